// The L* engine: GLR on states with attachment flags, extended by eager reductions.
// agents/lstar/eager_actions.hpp explains the algorithm.

#include <fmt/format.h>

#include "agents/glr/glr_engine.hpp"
#include "agents/lr/table.hpp"
#include "agents/lstar/eager_actions.hpp"
#include "base/text/unicode.hpp"

namespace troupe::detail::lstar {
namespace {

using lr::EagernessLimit;

std::unique_ptr<glr::ActionExtension> make_actions(glr::SharedState& shared) {
  return std::make_unique<EagerActions>(shared);
}

std::string_view explain(EagernessLimit limit) {
  switch (limit) {
    case EagernessLimit::delayed:
      return "waits for the symbol after its head, since that head can begin with the rule itself";
    case EagernessLimit::empty_head: return "is not reduced eagerly, since its head can be empty";
    case EagernessLimit::hidden_loop:
      return "is not reduced eagerly, since its head leads back to it past symbols that can be "
             "empty";
    default: return "is not reduced eagerly, since it is on a cycle";
  }
}

class LstarParser final : public glr::GlrParser, public IncompleteTreeListing {
 public:
  LstarParser(const lr::Automaton& automaton, const Oracle* oracle)
      : GlrParser(automaton, oracle, make_actions) {}

  std::vector<std::string> incomplete_trees(std::size_t most) override {
    if (levels() <= tokens().size()) return {};
    return dynamic_cast<const EagerActions&>(extension()).incomplete_trees(most);
  }
};

class LstarEngine final : public glr::GlrEngine, public GrammarChecking {
 public:
  explicit LstarEngine(const EngineSetup& setup) : GlrEngine(setup, lr::AttachmentFlags::with) {}

  std::unique_ptr<SentenceParser> make_parser(const Waker& /*wake*/) const override {
    return make<LstarParser>();
  }
  /// The rules that are less eager than their heads ask for.
  std::vector<Finding> findings() const override;
};

std::vector<Finding> LstarEngine::findings() const {
  const Grammar& grammar = automaton().language().grammar;
  const lr::EagerReductionPoints& eagerness = *automaton().states()->eagerness();
  std::vector<Finding> found;
  for (const RuleId rule : grammar.rules()) {
    const EagernessLimit limit = eagerness.limit(rule);
    if (limit == EagernessLimit::free) continue;
    found.push_back({limit == EagernessLimit::delayed ? "delayed" : "ordinary",
                     grammar.rule(rule).left, grammar.rule(rule).line, false,
                     fmt::format("{} {}", visible(lr::spell_item(grammar, rule, SIZE_MAX, true)),
                                 explain(limit))});
  }
  return found;
}

}  // namespace

EngineEntry registration() {
  return {.name = "lstar",
          .compile = EngineEntry::make<LstarEngine>,
          .has_table = true,
          .has_steps = true};
}

}  // namespace troupe::detail::lstar
