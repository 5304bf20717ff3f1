// GLR-S behind the strategy interface. agents/glrs/shifter.hpp tells how it works.
#pragma once

#include <memory>

#include "agents/glrs/nesting.hpp"
#include "agents/engine/engine.hpp"
#include "agents/lr/automaton.hpp"

namespace troupe::detail::glrs {

class GlrsMethod final : public Method {
 public:
  /// Both must outlive it. `oracle` must be null if the grammar has shuffles.
  GlrsMethod(const Language& language, const Oracle* oracle)
      : automaton_(language, lr::Flags::without), nesting_(language), oracle_(oracle) {}

  std::unique_ptr<Strategy> make_strategy(bool with_steps) const override;
  lr::Sheet table() const override;

 private:
  lr::Automaton automaton_;
  Nesting nesting_;
  const Oracle* oracle_;
};

}  // namespace troupe::detail::glrs
