#include "agents/glr/glr_engine.hpp"

#include "agents/lr/table.hpp"

namespace troupe::detail::glr {

lr::ParseTable GlrEngine::table() const { return tabulate(automaton_); }

const lr::StateNumbering* GlrEngine::numbering() const {
  const std::optional<lr::StateNumbering>& known = numbering_.get(
      [&] { return lr::StateNumbering::chart(automaton_.states(), limits::numbered_states); });
  return known ? &*known : nullptr;
}

EngineEntry registration() {
  return {
      .name = "glr", .compile = EngineEntry::make<GlrEngine>, .has_table = true, .has_steps = true};
}

}  // namespace troupe::detail::glr
