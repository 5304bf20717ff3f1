#include "agents/lstar/lstar_engine.hpp"

#include <fmt/format.h>

#include "agents/lstar/eager_actions.hpp"
#include "agents/lr/table.hpp"
#include "base/text/unicode.hpp"

namespace troupe::detail::lstar {
namespace {

using lr::Restraint;

std::unique_ptr<glr::Extension> make_actions(glr::Workspace& space) {
  return std::make_unique<EagerActions>(space);
}

std::string_view explain(Restraint restraint) {
  switch (restraint) {
    case Restraint::delayed:
      return "waits for the symbol after its head, since that head can begin with the rule itself";
    case Restraint::empty_head: return "is not reduced eagerly, since its head can be empty";
    case Restraint::hidden_loop:
      return "is not reduced eagerly, since its head leads back to it past symbols that can be "
             "empty";
    default: return "is not reduced eagerly, since it is on a cycle";
  }
}

}  // namespace

LstarMethod::LstarMethod(const Language& language, const Oracle* oracle)
    : GlrMethod(language, oracle, lr::Flags::with, make_actions) {}

std::vector<Finding> LstarMethod::findings() const {
  const Grammar& grammar = automaton().language().grammar;
  const lr::Eagerness& eagerness = *automaton().states()->eagerness();
  std::vector<Finding> found;
  for (const RuleId rule : grammar.rules()) {
    const Restraint restraint = eagerness.restraint(rule);
    if (restraint == Restraint::free) continue;
    found.push_back({restraint == Restraint::delayed ? "delayed" : "ordinary",
                     grammar.rule(rule).left, grammar.rule(rule).line, false,
                     fmt::format("{} {}", visible(lr::spell_item(grammar, rule, SIZE_MAX, true)),
                                 explain(restraint))});
  }
  return found;
}

Registered registration() {
  return {.name = "lstar",
          .compile = Registered::make<LstarMethod>,
          .has_table = true,
          .has_steps = true};
}

}  // namespace troupe::detail::lstar
