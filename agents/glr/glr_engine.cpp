#include "agents/glr/glr_engine.hpp"

#include "agents/lr/table.hpp"

namespace troupe::detail::glr {

lr::ParseTable GlrEngine::table() const { return tabulate(automaton_); }

EngineEntry registration() {
  return {
      .name = "glr", .compile = EngineEntry::make<GlrEngine>, .has_table = true, .has_steps = true};
}

}  // namespace troupe::detail::glr
