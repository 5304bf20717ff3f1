// Intersection behind the strategy interface. agents/intersect/chart.hpp tells how it works.
#pragma once

#include <memory>

#include "agents/intersect/chart.hpp"
#include "agents/engine/engine.hpp"

namespace troupe::detail::intersect {

class IntersectMethod final : public Method {
 public:
  /// Both must outlive it. `oracle` may be null.
  IntersectMethod(const Language& language, const Oracle* oracle)
      : rules_(language), oracle_(oracle) {}

  std::unique_ptr<Strategy> make_strategy(bool with_steps) const override;

 private:
  Rules rules_;
  const Oracle* oracle_;
};

}  // namespace troupe::detail::intersect
