// Alignments, goals and deviations through the public interface, as docs/library.md shows them.

#include <doctest/doctest.h>

#include "tests/support/program.hpp"
#include "troupe/troupe.hpp"

namespace plans_test {

using namespace troupe;

Parser kitchen_parser() {
  return Parser(Grammar::load(testing::source_path("configs/grammars/kitchen.cfg")));
}

TEST_CASE("a parser aligns, and a result of that has no parse to ask for") {
  const Parser kitchen = kitchen_parser();
  CHECK(kitchen.align({.text = "slice butter"}).moves ==
        std::vector<Move>{{"slice", "slice"}, {{}, "toast"}, {"butter", "butter"}});
  const std::vector<Sentence> log{{.text = "slice butter"}, {.text = "slice butter"}, {}};
  LogSummary summary;
  for (const Result& result : kitchen.analyse_all(log, {Query::Scope::alignment})) {
    summary.add(result);
    CHECK_THROWS_AS(result.status(), Error);
  }
  CHECK(summary.cost() == 5);
  CHECK(summary.fitness() == doctest::Approx(1 - 5.0 / 13));
  CHECK_THROWS_AS(summary.add(kitchen.analyse({.text = "slice"})), Error);
  CHECK(summary.cases() == 3);
}

TEST_CASE("a session's goals and deviations are those of the words before its first gap") {
  Session morning = kitchen_parser().session();
  morning.push("fill_kettle");
  morning.put(2, "peel");
  CHECK(morning.recognise({.of = {{"Tea"}}}).probabilities.at("Tea") == doctest::Approx(0.7));
  CHECK(morning.deviations().cost == 0);
  CHECK_THROWS_AS(morning.recognise({.of = {{"Lunch"}}}), Error);
  morning.put(1, "boil");
  CHECK(morning.deviations().cost == 1);
  CHECK(morning.recognise().probabilities.empty());
}

}  // namespace plans_test
