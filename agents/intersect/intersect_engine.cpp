// The intersection engine, and its parser of sentences and graphs. agents/intersect/chart.hpp
// explains the algorithm, and lcfrs_chart.hpp that for a grammar with arguments.

#include <algorithm>

#include "agents/engine/capabilities.hpp"
#include "agents/engine/engine.hpp"
#include "agents/engine/left_to_right_parser.hpp"
#include "agents/intersect/chart.hpp"
#include "agents/intersect/lcfrs_parser.hpp"

namespace troupe::detail::intersect {
namespace {

/// A level is a state of the sentence's automaton.
class IntersectParser final : public LeftToRightParser, public GraphParsing {
 public:
  IntersectParser(const Rules& rules, const Oracle* oracle)
      : LeftToRightParser(rules.language, oracle), rules_(rules), chart_(rules) {}

  void parse_graph(const WordGraph& graph) override {
    parse({});
    chart_.add_graph(graph);
    on_graph_ = true;
  }
  Progress advance() override {
    if (!on_graph_) return LeftToRightParser::advance();
    if (!chart_.run(actions_per_turn)) return Progress::busy;
    forest().roots = chart_.roots();
    return Progress::done;
  }
  Forest& forest() override { return chart_.forest; }

 private:
  std::unique_ptr<LeftToRightParser> make_assistant() const override {
    return std::make_unique<IntersectParser>(rules_, nullptr);
  }
  void prepare() override {
    on_graph_ = false;
    chart_.prepare(checker(), mode() == Mode::pieces);
  }
  std::size_t levels() const override { return chart_.state_count(); }
  bool accepts(Token word) override {
    return std::ranges::any_of(rules_.language.lexicon.words_of(word),
                               [&](Symbol symbol) { return chart_.wants(symbol); });
  }
  void add_level(Token word, Token lookahead) override {
    // Where every symbol is wanted everywhere, only the next word keeps the chart small.
    if (mode() == Mode::pieces)
      lookahead = levels() < tokens().size() ? tokens()[levels()] : Token::nothing;
    chart_.add_state(word, lookahead);
    chart_.run(UINT64_MAX);
  }
  void drop_levels(std::size_t kept) override { chart_.truncate(kept); }
  void conclude(bool at_end) override {
    if (at_end) forest().roots = chart_.roots();
    forest().sort_roots();
  }
  ViablePrefix top_prefix() override {
    return {levels() - 1, chart_.wanted_words(), !chart_.roots().empty()};
  }
  ActionCounter& actions() override { return chart_.actions; }

  const Rules& rules_;
  Chart chart_;
  bool on_graph_ = false;
};

class IntersectEngine final : public Engine {
 public:
  explicit IntersectEngine(const EngineSetup& setup)
      : rules_(setup.language), oracle_(setup.oracle) {}

  std::unique_ptr<SentenceParser> make_parser(const Waker& /*wake*/) const override {
    return std::make_unique<IntersectParser>(rules_, oracle_);
  }

 private:
  Rules rules_;
  const Oracle* oracle_;
};

class LcfrsIntersectEngine final : public Engine {
 public:
  explicit LcfrsIntersectEngine(const EngineSetup& setup) : rules_(setup.language) {}

  std::unique_ptr<SentenceParser> make_parser(const Waker& /*wake*/) const override {
    return make_lcfrs_parser(rules_);
  }

 private:
  BinaryLcfrs rules_;
};

std::unique_ptr<Engine> compile_for_kind(const EngineSetup& setup) {
  return setup.language.grammar.kind() == GrammarKind::lcfrs
             ? EngineEntry::make<LcfrsIntersectEngine>(setup)
             : EngineEntry::make<IntersectEngine>(setup);
}

}  // namespace

EngineEntry registration() {
  return {.name = "intersect",
          .compile = compile_for_kind,
          .kind = GrammarKind::lcfrs,
          .takes_graphs = true};
}

}  // namespace troupe::detail::intersect
