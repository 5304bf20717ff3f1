// The LCFRS parser behind the strategy interface. agents/lcfrs/level_builder.hpp tells how it works.
#pragma once

#include <memory>
#include <mutex>

#include "agents/lcfrs/item_lookahead.hpp"
#include "agents/lcfrs/states.hpp"
#include "agents/engine/engine.hpp"
#include "grammar/model/language.hpp"

namespace troupe::detail::lcfrs {

class LcfrsMethod final : public Method {
 public:
  /// `language` must outlive it. It takes no filter.
  LcfrsMethod(const Language& language, const Oracle* /*oracle*/) : language_(language) {}

  std::unique_ptr<Strategy> make_strategy(bool with_steps) const override;
  lr::Sheet table() const override;

 private:
  class LcfrsCourse;

  /// Once the states are past their bound, later sentences start afresh.
  std::shared_ptr<States> states() const;

  const Language& language_;
  const NormalForm form_{language_.analysis};
  const Sights sights_{form_, language_.lexicon};
  mutable std::mutex mutex_;
  mutable std::shared_ptr<States> states_;
};

}  // namespace troupe::detail::lcfrs
