#include "agents/glr/glr_engine.hpp"

namespace troupe::detail::glr {

EngineEntry registration() {
  return {
      .name = "glr", .compile = EngineEntry::make<GlrEngine>, .has_table = true, .has_steps = true};
}

}  // namespace troupe::detail::glr
