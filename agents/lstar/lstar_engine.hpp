// L* behind the strategy interface: GLR's parser on states with flags, with the eager actions.

#pragma once

#include "agents/glr/glr_engine.hpp"

namespace troupe::detail::lstar {

class LstarMethod final : public glr::GlrMethod {
 public:
  LstarMethod(const Language& language, const Oracle* oracle);

  /// The rules that are less eager than their heads ask for.
  std::vector<Finding> findings() const override;
};

}  // namespace troupe::detail::lstar
