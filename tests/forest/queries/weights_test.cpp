#include <doctest/doctest.h>

#include <cmath>
#include <numeric>

#include "base/limits/budget.hpp"
#include "forest/queries/inside.hpp"
#include "forest/queries/ranker.hpp"
#include "forest/queries/tree_selection.hpp"
#include "forest/render/brackets.hpp"
#include "grammar/model/findings.hpp"
#include "tests/support/parsed.hpp"
#include "tests/support/program.hpp"
#include "troupe/error.hpp"

using namespace troupe::testing;

namespace {

using Ranked = std::vector<std::pair<double, std::string>>;

double weight_of(const Grammar& grammar,
                 const Reference::Tree& tree) {  // NOLINT(misc-no-recursion)
  double weight = tree.rule == none<RuleId> ? 1 : grammar.rule(tree.rule).weight;
  for (const auto& child : tree.children) weight *= weight_of(grammar, child);
  return weight;
}

Ranked best_of(const Parsed& parsed, std::size_t most) {
  Ranked ranked;
  TreeRanker ranker(parsed.grammar, parsed.forest);
  while (ranked.size() < most) {
    const Tree* const tree = ranker.next();
    if (tree == nullptr) break;
    ranked.emplace_back(ranker.log_weight(), brackets(parsed.grammar, *tree));
  }
  return ranked;
}

TotalWeight total_of(std::string_view grammar, std::string_view sentence) {
  const Parsed parsed(grammar, sentence);
  return total_weight(parsed.grammar, parsed.forest);
}

/// Sums ever taller trees, until that adds nothing.
double iterated_total(const Parsed& parsed) {
  const Forest& forest = parsed.forest;
  Table<NodeId, double> sums(forest.node_count());
  for (int round = 0; round < 600; ++round) {
    for (const NodeId id : forest.ids()) {
      double sum = forest.node(id).is_word() ? 1 : 0;
      for (const auto& [rule, parts] : forest.packed_nodes(id)) {
        double product = rule == none<RuleId> ? 1 : parsed.grammar.rule(rule).weight;
        for (const NodeId part : parts) product *= part == none<NodeId> ? 1 : sums[part];
        sum += product;
      }
      sums[id] = sum;
    }
  }
  return sums[forest.roots.front()];
}

}  // namespace

TEST_CASE("the best trees are the sorted enumeration, and the total is its sum") {
  std::map<bool, int> compared;
  for (unsigned seed = 0; seed < scaled(1500); ++seed) {
    Random random(seed);
    const std::string text = random.grammar();
    const Words words = random.sentence(language_of(text)->grammar, 5);
    CAPTURE(text);
    CAPTURE(joined(words));
    const Parsed parsed(text, joined(words));
    Reference reference(parsed.grammar, words);
    const bool endless = reference.count() == "inf";
    // A round of a cycle makes a tree lighter, so the k best have no span more than k times.
    const auto trees = reference.trees(3);
    if (!trees || trees->empty()) continue;
    ++compared[endless];
    std::map<std::string, double> weights;
    std::vector<double> sorted;
    for (const auto& tree : *trees) {
      sorted.push_back(weights[reference.brackets(tree)] = weight_of(parsed.grammar, tree));
    }
    std::ranges::sort(sorted, std::greater());
    const double total =
        endless ? iterated_total(parsed) : std::reduce(sorted.begin(), sorted.end());
    REQUIRE(total_weight(parsed.grammar, parsed.forest).log ==
            doctest::Approx(std::log(total)).epsilon(1e-9));

    const Ranked best = best_of(parsed, endless ? 3 : sorted.size() + 1);
    REQUIRE(best.size() == (endless ? 3 : sorted.size()));
    for (std::size_t i = 0; i < best.size(); ++i) {
      REQUIRE(best[i].first == doctest::Approx(std::log(sorted[i])).epsilon(1e-12));
      REQUIRE(best[i].first ==
              doctest::Approx(std::log(weights.at(best[i].second))).epsilon(1e-12));
      weights.erase(best[i].second);
    }
  }
  CHECK(compared[false] > scaled(300));
  CHECK(compared[true] > scaled(80));
}

TEST_CASE("weights far below the smallest double are exact") {
  const Parsed parsed("S -> S 'a' [0.001] | 'a' [0.5]", repeated("a ", 100'000));
  const double expected = 99'999 * std::log(0.001) + std::log(0.5);
  CHECK(best_of(parsed, 2).size() == 1);
  CHECK(best_of(parsed, 1).front().first == doctest::Approx(expected).epsilon(1e-13));
  CHECK(total_weight(parsed.grammar, parsed.forest).log ==
        doctest::Approx(expected).epsilon(1e-10));
}

TEST_CASE("the total of a cycle is its limit, or is refused by name") {
  CHECK(total_of("S -> S [0.75] | 'a' [0.5]", "a").log == doctest::Approx(std::log(2)));
  CHECK(total_of("S -> S S [0.6] | [0.4]", "").log == doctest::Approx(std::log(2.0 / 3)));
  CHECK(total_of("S -> S S [0.5] | [0.5]", "").log == doctest::Approx(0).epsilon(1e-6));
  CHECK(total_of("S -> A [0] | 'a' [0.5]\nA -> A | 'a'", "a").log ==
        doctest::Approx(std::log(0.5)));
  CHECK(total_of("S -> 'a'", "b").log == -INFINITY);
  for (const char* rules : {"A -> A |", "A -> A A [0.51] | [0.5]", "A -> A [2] | [0.1]"}) {
    CHECK(total_of(std::string("S -> 'a' A\n") + rules, "a").diverges == "A");
  }
}

TEST_CASE("cycles of weight 1 are ranked by size, and heavier ones are refused by name") {
  CHECK(best_of(Parsed("S -> S | 'a'", "a"), 3) ==
        Ranked{{0, "(S a)"}, {0, "(S (S a))"}, {0, "(S (S (S a)))"}});
  CHECK(best_of(Parsed("S -> A [0.1] | 'a'\nA -> S [10]", "a"), 2).back().second ==
        "(S (A (S a)))");
  CHECK(best_of(Parsed("S -> A [0] | 'a' [3]\nA -> 'a'", "a"), 3) ==
        Ranked{{std::log(3), "(S a)"}, {-INFINITY, "(S (A a))"}});
  for (const char* rules : {"A -> A [1.01] |", "A -> A A [0.5] | [2.5]"}) {
    CHECK_THROWS_WITH_AS(best_of(Parsed(std::string("S -> 'a' A\n") + rules, "a"), 1),
                         doctest::Contains("a cycle through A (test.cfg:2)"), troupe::Error);
  }
}

TEST_CASE("a weighted nonterminal whose rules do not sum to 1 earns a warning") {
  const auto language = language_of(
      "S -> A [0.33333] | B [0.33333] | C [0.33333]\nA -> 'a' | 'b'\n"
      "B -> 'a' [0.5] | 'b' [0.4]\nC -> 'a' [0.5] | 'b'");
  const auto findings = inspect(language->analysis);
  REQUIRE(findings.size() == 2);
  CHECK(findings[0].message == "B is unnormalised: its rules' weights sum to 0.9, not to 1");
  CHECK(findings[0].warning);
  CHECK(findings[1].line == 4);
}

TEST_CASE("the best tree gives way to the first only if the weights diverge") {
  const Parsed cyclic("S -> S [2] | 'a' [1]", "a");
  CHECK(best_tree(cyclic.grammar, cyclic.forest).size() == 2);

  const Parsed parsed("S -> S S | 'a'", "a a a");
  std::stop_source source;
  const Budget::Limits limits{.stop = source.get_token()};
  const ScopedBudget budget(limits);
  source.request_stop();
  meter.polls_left = 0;  // so the ranker's first poll is the only one that checks the budget
  CHECK_THROWS_AS(best_tree(parsed.grammar, parsed.forest), troupe::CancelledError);
}
