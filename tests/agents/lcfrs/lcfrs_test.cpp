// The LCFRS engine on grammars with arguments. On plain ones it is in engines_test.cpp.
#include <map>

#include <doctest/doctest.h>

#include "base/text/line_reader.hpp"
#include "tests/support/gapped_trial.hpp"
#include "tests/support/program.hpp"

using namespace troupe::testing;

namespace {

DiscontinuousCheck example(const std::string& name) {
  return DiscontinuousCheck(
      LineReader::open(source_path("configs/grammars/" + name + ".lcfrs")).rest());
}

std::size_t conflicts_in(const lr::ParseTable& table) {
  std::size_t conflicts = 0;
  for (std::size_t state = 0; state < table.states; ++state) {
    for (const auto& cell : table.row(state).cells) conflicts += cell.conflict ? 1 : 0;
  }
  return conflicts;
}

}  // namespace

TEST_CASE("the LCFRS engine equals the reference on random grammars") {
  std::map<std::string, int> seen;
  for (unsigned seed = 0; seed < scaled(900); ++seed) {
    Random random(80'000 + seed);
    const std::string text = random.lcfrs_grammar();
    CAPTURE(text);
    DiscontinuousCheck trial(text);
    for (int i = 0; i < 3; ++i) {
      const std::string count = trial.check(trial.sentence(random, 5));
      ++seen[count == "0" || count == "1" || count == "inf" ? count : "several"];
    }
  }
  for (const char* kind : {"0", "1", "several", "inf"}) CHECK(seen[kind] > scaled(100));
}

TEST_CASE("the LCFRS engine follows random edit scripts, with exact next words") {
  for (unsigned seed = 0; seed < scaled(250); ++seed) {
    Random random(90'000 + seed);
    const std::string text = random.lcfrs_grammar();
    CAPTURE(text);
    DiscontinuousCheck(text).check_edits(random);
  }
}

TEST_CASE("figure 5 has 9 states") {
  DiscontinuousCheck trial = example("wrapping");
  CHECK(trial.engine().as<TableSource>()->table().states == 9);
  CHECK(trial.parse(words_of("a a b a")).trees == Words{"(S (A 0=a (A 1=a 2=b) 3=a))"});
  CHECK(trial.parse(words_of("a a b")).next == Words{"a"});
}

TEST_CASE("figure 16 has 18 states, and no conflict with lookahead") {
  DiscontinuousCheck trial = example("crossing");
  const lr::ParseTable table = trial.engine().as<TableSource>()->table();
  CHECK(table.states == 18);
  CHECK(conflicts_in(table) == 0);
  CHECK(table.row(0).items == Words{"ε: • S", "ε: S(• x0 x1 x2 x3) -> A(x0, x2) B(x1, x3)",
                                    "1+: A(• x0 'a', x1 'a') -> A(x0, x1)",
                                    "1+: A(• 'a', 'a') ->"});
  CHECK(trial.parse(words_of("a a b a a b")).count == "1");
  CHECK(trial.parse(words_of("a a b a b")).viable == 4);
}

TEST_CASE("figure 4's language needs three arguments") {
  DiscontinuousCheck trial = example("threefold");
  CHECK(trial.parse(words_of("a a b a a b a a")).count == "1");
  CHECK(trial.parse(words_of("a a b a a b a")).count == "0");
}

TEST_CASE("Dutch verbs pair off with their nouns") {
  DiscontinuousCheck trial = example("dutch");
  CHECK(trial.parse(words_of("dat Jan Piet Marie zag helpen zwemmen")).count == "1");
  CHECK(trial.parse(words_of("dat Jan Piet zag")).next == Words{"lezen", "zwemmen"});
}

TEST_CASE("work is linear in the length, also when phrases with gaps follow each other") {
  const auto work = [](const DiscontinuousCheck& trial, const std::string& text) {
    const auto parser = trial.typed(words_of(text));
    REQUIRE(parser->forest().roots.size() == 1);
    return parser->take_message_counts().messages;
  };
  const DiscontinuousCheck crossing = example("crossing");
  const auto crossed = [](std::size_t n) {
    return repeated(repeated("a ", n) + repeated("b ", n), 2);
  };
  CHECK(work(crossing, crossed(1000)) < 11 * work(crossing, crossed(100)));
  const DiscontinuousCheck list("S(s x 'b' y) -> S(s) A(x, y)\nS('c') ->\nA('a', 'a') ->");
  CHECK(work(list, "c " + repeated("a b a ", 1000)) <
        11 * work(list, "c " + repeated("a b a ", 100)));
}
