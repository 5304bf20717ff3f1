// The intersection engine on grammars with arguments. Its patterns and lattices are in
// tests/apps/cli/treebanks_test.py.
#include <map>

#include <doctest/doctest.h>

#include "forest/queries/answers.hpp"
#include "tests/support/discontinuous_check.hpp"

using namespace troupe::testing;

TEST_CASE("the chart for an LCFRS equals the reference on random grammars") {
  std::map<std::string, int> seen;
  for (unsigned seed = 0; seed < scaled(600); ++seed) {
    Random random(60'000 + seed);
    const std::string text = random.lcfrs_grammar();
    CAPTURE(text);
    const DiscontinuousCheck sentences(text);
    DiscontinuousCheck trial(text, "intersect");
    for (int i = 0; i < 3; ++i) {
      const std::string count = trial.check(sentences.sentence(random, 5));
      ++seen[count == "0" || count == "1" || count == "inf" ? count : "several"];
    }
  }
  for (const char* kind : {"0", "1", "several", "inf"}) CHECK(seen[kind] > scaled(60));
}

TEST_CASE("the chart for an LCFRS follows random edit scripts, with exact next words") {
  for (unsigned seed = 0; seed < scaled(120); ++seed) {
    Random random(65'000 + seed);
    const std::string text = random.lcfrs_grammar();
    CAPTURE(text);
    DiscontinuousCheck(text, "intersect").check_edits(random);
  }
}

TEST_CASE("the chart's best trees, from few derivations, weigh as those of the whole forest") {
  std::size_t compared = 0;
  for (unsigned seed = 0; seed < scaled(400); ++seed) {
    Random random(66'000 + seed);
    const std::string text = random.lcfrs_grammar();
    CAPTURE(text);
    const DiscontinuousCheck trial(text, "intersect");
    const Words words = DiscontinuousCheck(text).sentence(random, 6);
    const auto parser = trial.typed(words);
    const Demand demand{Demand::Trees::best, 1 + random.below(3), false};
    parser->as<ChartAnswering>()->expect(demand);
    const std::optional<Answers> found = parser->as<ChartAnswering>()->take_answers();
    if (!found) continue;
    REQUIRE(found->log_weights ==
            answers_from(trial.grammar(), parser->copy_forest(), demand).log_weights);
    compared += found->log_weights.size();
  }
  CHECK(compared > scaled(200));
}

TEST_CASE("an LCFRS goes to the chart by default from 201 rules with a nonterminal child") {
  std::string text = "S('a') ->\n";
  for (int i = 0; i < 200; ++i) text += "S(x 'w" + std::to_string(i) + "') -> S(x)\n";
  CHECK(choose_engine("", language_of(text)->grammar).name == "lcfrs");
  CHECK(choose_engine("", language_of(text + "S(x y) -> S(x) S(y)")->grammar).name == "intersect");
}
