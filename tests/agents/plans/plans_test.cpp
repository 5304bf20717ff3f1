// Alignments, repairs, deviations and the probabilities of goals, against references that deal
// every subset of the events to a rule's children in every way.
#include <doctest/doctest.h>

#include <bit>
#include <cmath>
#include <map>

#include "agents/plans/alignment_chart.hpp"
#include "agents/plans/alignment_search.hpp"
#include "agents/plans/alignment_subsets.hpp"
#include "agents/plans/plan_recognizer.hpp"
#include "tests/support/subset_reference.hpp"

using namespace troupe::testing;

namespace {

using EventSet = unsigned;
using Deal = std::vector<EventSet>;

bool ends_before(const Grammar& grammar, RuleId rule, std::uint32_t first, std::uint32_t second) {
  return grammar.rule(rule).shuffle ? grammar.order(rule).precedes(first, second) : first < second;
}

std::vector<Deal> deals_of(const Grammar& grammar, RuleId rule, EventSet events) {
  std::vector<Deal> deals{Deal(grammar.rule(rule).length)};
  for (; events != 0; events &= events - 1) {
    for (const Deal& deal : std::exchange(deals, {})) {
      for (std::uint32_t child = 0; child < deal.size(); ++child) {
        bool is_late = false;
        for (std::uint32_t other = 0; other < deal.size(); ++other)
          is_late = is_late || (deal[other] != 0 && ends_before(grammar, rule, child, other));
        if (!is_late) deals.emplace_back(deal)[child] |= events & -events;
      }
    }
  }
  return deals;
}

bool is_event(const Grammar& grammar, Symbol word, const Words& trace, EventSet events) {
  return std::has_single_bit(events) &&
         trace[static_cast<std::size_t>(std::countr_zero(events))] == grammar.name(word);
}

constexpr std::size_t no_alignment = 1'000'000;

/// Finds for each symbol and subset the cheapest sentence in which just those events have a word.
std::size_t least_cost(const Grammar& grammar, const Words& trace, bool replaces) {
  std::vector<Table<Symbol, std::size_t>> costs;
  std::size_t least = no_alignment;
  for (EventSet events = 0; events < 1U << trace.size(); ++events) {
    costs.emplace_back(grammar.symbol_count(), no_alignment);
    for (const Symbol word : grammar.words()) {
      if (events == 0 || (replaces && std::has_single_bit(events))) costs[events][word] = 1;
      if (is_event(grammar, word, trace, events)) costs[events][word] = 0;
    }
    for (std::size_t round = 0; round < grammar.nonterminal_count(); ++round) {
      for (const RuleId rule : grammar.rules()) {
        std::size_t& known = costs[events][grammar.rule(rule).left];
        for (const Deal& deal : deals_of(grammar, rule, events)) {
          std::size_t sum = 0;
          for (std::size_t i = 0; i < deal.size(); ++i)
            sum += costs[deal[i]][grammar.right(rule)[i]];
          known = std::min(known, sum);
        }
      }
    }
    const std::size_t skipped = trace.size() - static_cast<std::size_t>(std::popcount(events));
    least = std::min(least, costs[events][grammar.start()] + skipped);
  }
  return least;
}

/// Sums the explanations by their definition.
class ExplanationSum {
 public:
  ExplanationSum(const Language& language, const Words& trace, Symbol without)
      : grammar_(language.grammar), without_(without) {
    for (EventSet events = 0; events < 1U << trace.size() && converges; ++events) {
      for (const bool open : {false, true}) {
        weights_.emplace_back(grammar_.symbol_count());
        for (const Symbol symbol : weights_.back().ids()) {
          const bool is_leaf = open && events == 0 ? language.analysis.productive(symbol)
                                                   : grammar_.is_word(symbol) &&
                                                         is_event(grammar_, symbol, trace, events);
          weights_.back()[symbol] = is_leaf && symbol != without ? 1 : 0;
        }
        if (!open || events != 0) iterate(events, open);
      }
    }
    total = weights_.back()[grammar_.start()];
  }

  bool converges = true;
  double total;

 private:
  double product(RuleId rule, const Deal& deal, bool open) const {
    double weight = grammar_.rule(rule).weight;
    for (std::uint32_t child = 0; child < deal.size(); ++child) {
      bool is_open = open;
      for (std::uint32_t other = 0; other < deal.size(); ++other)
        is_open = is_open && !(deal[other] != 0 && ends_before(grammar_, rule, child, other));
      weight *= weights_[2 * deal[child] + (is_open ? 1 : 0)][grammar_.right(rule)[child]];
    }
    return weight;
  }

  void iterate(EventSet events, bool open) {
    std::vector<std::pair<RuleId, Deal>> ways;
    for (const RuleId rule : grammar_.rules()) {
      if (grammar_.rule(rule).left == without_) continue;
      for (const Deal& deal : deals_of(grammar_, rule, events)) ways.emplace_back(rule, deal);
    }
    for (int round = 0; round < 400; ++round) {
      Table<Symbol, double> sums = weights_.back();
      std::fill_n(sums.begin(), grammar_.nonterminal_count(), 0);
      for (const auto& [rule, deal] : ways)
        sums[grammar_.rule(rule).left] += product(rule, deal, open);
      const auto is_near = [](double a, double b) { return a < 1e9 && a - b <= a * 1e-12; };
      const bool settled = std::ranges::equal(sums, weights_.back(), is_near);
      weights_.back() = sums;
      if (settled) return;
    }
    converges = false;
  }

  const Grammar& grammar_;
  Symbol without_;
  std::vector<Table<Symbol, double>> weights_;  // for each subset, complete and then open
};

/// Checks that the log side is `trace`, and returns the model side.
Words checked_sides(const Grammar& grammar, const plans::Moves& moves, const Words& trace) {
  using enum plans::Move::Kind;
  Words model;
  std::size_t at = 0;
  for (const auto& [kind, word] : moves) {
    if (kind != skip) model.push_back(grammar.name(word));
    if (kind == match) CHECK(trace.at(at) == model.back());
    if (kind != insert) ++at;
  }
  CHECK(at == trace.size());
  return model;
}

void check_alignment(const Grammar& grammar, const plans::Moves& moves, const Words& trace,
                     std::size_t least) {
  CHECK(cost_of(moves) == least);
  const Words model = checked_sides(grammar, moves, trace);
  CAPTURE(joined(model));
  if (model.size() <= 6) CHECK(SubsetReference(grammar, model).count() != "0");
}

/// Of the three kinds in turn. In half of them no two places have the same word.
std::string grammar_of_any_kind(Random& random, unsigned seed) {
  std::string text = seed % 3 == 0   ? random.grammar()
                     : seed % 3 == 1 ? random.shuffle_grammar()
                                     : random.ordered_grammar();
  int number = 0;
  for (std::size_t at = 0; seed % 2 == 0 && (at = text.find('\'', at)) < text.size(); at += 3)
    text[at + 1] = static_cast<char>('a' + number++ % 26);
  return text;
}

Words noisy_trace(Random& random, const Grammar& grammar, std::size_t longest) {
  Words trace = random.sentence(grammar, longest);
  while (trace.size() < longest && grammar.word_count() > 0 && random.chance(60)) {
    const auto word =
        id_at<Symbol>(grammar.nonterminal_count() + random.below(grammar.word_count()));
    trace.insert(trace.begin() + static_cast<std::ptrdiff_t>(random.below(trace.size() + 1)),
                 grammar.name(word));
  }
  trace.resize(std::min(trace.size(), longest));
  return trace;
}

void for_random_traces(unsigned seeds, std::size_t longest, const auto& check) {
  for (unsigned seed = 0; seed < scaled(seeds); ++seed) {
    Random random(90'000 + seed);
    const std::string text = grammar_of_any_kind(random, seed);
    CAPTURE(text);
    const auto language = language_of(text);
    for (int i = 0; i < 2 && language->analysis.productive(language->grammar.start()); ++i) {
      const Words trace = noisy_trace(random, language->grammar, longest);
      CAPTURE(joined(trace));
      check(*language, trace);
    }
  }
}

/// Whether so many deletions and insertions make a viable prefix.
// NOLINTNEXTLINE(misc-no-recursion): once for each edit
bool is_near_prefix(const Grammar& grammar, const Words& trace, std::size_t edits) {
  if (edits == 0) return SubsetReference::viable(grammar, trace);
  for (std::size_t at = 0; at < trace.size(); ++at) {
    Words edited = trace;
    edited.erase(edited.begin() + static_cast<std::ptrdiff_t>(at));
    if (is_near_prefix(grammar, edited, edits - 1)) return true;
    for (const Symbol word : grammar.words()) {
      edited = trace;
      edited.insert(edited.begin() + static_cast<std::ptrdiff_t>(at), grammar.name(word));
      if (is_near_prefix(grammar, edited, edits - 1)) return true;
    }
  }
  return false;
}

}  // namespace

TEST_CASE("alignments and repairs cost what the reference finds, by each of the three methods") {
  std::map<std::string, unsigned> seen;
  for_random_traces(600, 5, [&](const Language& language, const Words& trace) {
    const Grammar& grammar = language.grammar;
    const std::vector<Token> tokens = tokens_of(language, trace);
    const std::size_t least = least_cost(grammar, trace, false);
    const plans::Aligner aligner(language);
    check_alignment(grammar, aligner.align(tokens), trace, least);

    const plans::OperatorGraph graph(language);
    const std::size_t edits = least_cost(grammar, trace, true);
    const plans::LeftCorners corners(graph);
    for (const bool replaces : {false, true}) {
      const std::size_t cost = replaces ? edits : least;
      check_alignment(grammar, plans::SubsetAligner(graph, tokens, replaces).align(), trace, cost);
      check_alignment(grammar,
                      align_by_search(graph, corners, tokens, {.replaces = replaces}).value(),
                      trace, cost);
    }
    const bool by_chart = align_by_chart(graph, tokens).moves.has_value();
    bool needs_search = false;
    for (const Token own : tokens) needs_search = needs_search || graph.uses(own).is_shared;
    for (const plans::OperatorId id : graph.ids())
      needs_search = needs_search || graph[id].kind == plans::Operator::Kind::ordered;
    CHECK((by_chart || needs_search));
    ++seen[!by_chart ? "search" : grammar.kind() == GrammarKind::cfg ? "plain" : "shuffle"];

    const std::optional<plans::Moves> repair = aligner.repair(tokens, 3);
    CHECK(repair.has_value() == (edits <= 3));
    if (repair) check_alignment(grammar, *repair, trace, edits);
    if (edits < least) ++seen["replaced"];
  });
  for (const char* kind : {"search", "plain", "shuffle", "replaced"})
    CHECK(seen[kind] > scaled(60));
}

TEST_CASE("a short trace is aligned although recursive shuffles are too much for the search") {
  const auto language = language_of(R"(
      S -> B 'a' | 'b' | S B S 'c'
      A -> A || S || S {2<1, 2<3} | 'd' || B | S || A || 'e' {3<2, 1<2} | A || B {2<1}
      B -> | 'f' || B || A || 'g' {3<4, 1<4, 1<2})");
  const Words trace{"f", "f", "d", "f", "f"};
  const std::vector<Token> tokens = tokens_of(*language, trace);
  const plans::OperatorGraph graph(*language);
  CHECK_THROWS_AS(align_by_search(graph, plans::LeftCorners(graph), tokens, {.states = 20'000}),
                  plans::SearchLimitError);
  check_alignment(language->grammar, plans::Aligner(*language).align(tokens), trace,
                  least_cost(language->grammar, trace, false));
}

TEST_CASE("deviations lead to a viable prefix, and no fewer do") {
  unsigned deviating = 0;
  for_random_traces(240, 3, [&](const Language& language, const Words& trace) {
    const plans::Moves moves = plans::PlanRecognizer(language).align(tokens_of(language, trace));
    CHECK(SubsetReference::viable(language.grammar, checked_sides(language.grammar, moves, trace)));
    for (std::size_t edits = 0; edits < std::min<std::size_t>(cost_of(moves), 2); ++edits)
      CHECK_FALSE(is_near_prefix(language.grammar, trace, edits));
    if (cost_of(moves) > 0) ++deviating;
  });
  CHECK(deviating > scaled(80));
}

TEST_CASE("the probabilities of goals are the reference's shares of the explanations") {
  unsigned uncertain = 0;
  for_random_traces(900, 3, [&](const Language& language, const Words& trace) {
    const Grammar& grammar = language.grammar;
    troupe::GoalQuestion question{Words(), 4};
    for (const Symbol goal : grammar.nonterminals()) question.of->push_back(grammar.name(goal));
    const troupe::Recognition found =
        plans::PlanRecognizer(language).recognise(tokens_of(language, trace), {}, question);
    const ExplanationSum all(language, trace, none<Symbol>);
    if (trace.empty() || !all.converges) return;
    CHECK_FALSE(found.normalised);
    REQUIRE(found.probabilities.empty() == (all.total == 0));
    if (all.total == 0) return;
    for (const Symbol goal : grammar.nonterminals()) {
      const double share = 1 - ExplanationSum(language, trace, goal).total / all.total;
      CHECK(found.probabilities.at(grammar.name(goal)) == doctest::Approx(share).epsilon(1e-6));
      if (share > 0.001 && share < 0.999) ++uncertain;
    }
    double sum = 0;
    for (const auto& plan : found.plans) sum += plan.probability;
    CHECK((found.plans.size() < 4 ? std::abs(sum - 1) : sum - 1) < 1e-6);
  });
  CHECK(uncertain > scaled(100));
}
