#include "agents/glr/glr_engine.hpp"

#include "agents/glr/glr_parser.hpp"
#include "agents/lr/table.hpp"

namespace troupe::detail::glr {

std::unique_ptr<Strategy> GlrMethod::make_strategy(bool with_steps) const {
  return make_course_strategy(automaton_.language(), oracle_, [this, with_steps](bool main) {
    auto course = std::make_unique<GlrCourse>(automaton_, main ? extend_ : nullptr);
    if (main && with_steps) course->record_steps(atlas());
    return course;
  });
}

lr::Sheet GlrMethod::table() const { return tabulate(automaton_); }

const lr::Atlas* GlrMethod::atlas() const {
  const std::optional<lr::Atlas>& known =
      atlas_.get([&] { return lr::Atlas::chart(automaton_.states(), limits::numbered_states); });
  return known ? &*known : nullptr;
}

Registered registration() {
  return {
      .name = "glr", .compile = Registered::make<GlrMethod>, .has_table = true, .has_steps = true};
}

}  // namespace troupe::detail::glr
