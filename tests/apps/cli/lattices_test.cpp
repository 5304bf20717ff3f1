// `troupe intersect` and `--repair`, on the examples of Grune and Jacobs.
#include <doctest/doctest.h>
#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "tests/support/program.hpp"

using namespace troupe::testing;

TEST_CASE_FIXTURE(Workspace, "the chapter's patterns, on both engines") {
  for (const char* engine : {"intersect", "network"}) {
    const auto match = [&](const char* pattern, const char* format) {
      return run(
          fmt::format("troupe intersect \"$SOURCE\"/configs/grammars/expressions.cfg --engine {} "
                      "--pattern '{}' --format {}",
                      engine, pattern, format));
    };
    CHECK(lines_of(match("( i + i ) × i", "grammar").out).size() == 1 + 11);
    CHECK(match("( i ? i ) × i", "count").out == "2\n");
    CHECK(match("( i ? ? i ) × i", "count").status == 1);
    CHECK(lines_of(match("( i ? ? ? i ) × i", "sentences --max-trees 0").out).size() == 6);
    CHECK(contains(match("? ( ?*", "json").out, R"("fills":[["("]])"));
    CHECK(match("?* + i ) ?*", "count").out == "inf\n");
    CHECK(lines_of(match("?*", "grammar").out).size() == 1 + 6);
    CHECK(match("?*", "sentences --max-trees 3").out == "i\n( i )\ni + i\n");
  }
}

TEST_CASE_FIXTURE(Workspace, "filters chain, and a quoted question mark is a word") {
  write("g", "S -> W S | W\nW -> 'a' | '?' | ~'[0-9]+'");
  CHECK(run("troupe intersect g --pattern \"?* '?'\" --format grammar | troupe intersect - "
            "--pattern '42 ?' --format sentences")
            .out == "42 ?\n");
  CHECK(run("troupe intersect g --pattern '?' --format sentences").out == "?\na\n~'[0-9]+'\n");
}

TEST_CASE_FIXTURE(Workspace,
                  "a lattice's best hypotheses are grammatical, and a bad one stops no other") {
  const std::string command = "troupe intersect \"$SOURCE\"/configs/grammars/home.cfg --lattice ";
  CHECK(run(command + "\"$SOURCE\"/configs/request.slf --best 2 --format sentences").out ==
        "lock the front door\nunlock the front door\n");
  write("cut", "N=2 L=2\nJ=0 S=0 E=1\n");
  const Run result = run(command + "cut --lattice \"$SOURCE\"/configs/request.slf --format count");
  CHECK((result.status == 2 && result.out == "?\n4\n" && result.error.starts_with("cut:2: ")));
}

TEST_CASE_FIXTURE(Workspace, "filters hold for patterns and repairs") {
  write("deny", "deny S -> NP VP : I ran");
  for (const std::string engine : {"intersect", "network"}) {
    CHECK(run("troupe intersect english.cfg --pattern 'I ?' --filter deny --format sentences "
              "--engine " +
              engine)
              .out == "I saw\n");
  }
  CHECK(contains(run("troupe parse english.cfg --text 'I ran' --filter deny --repair").error,
                 "I [-ran-] {+saw+}"));
}

TEST_CASE_FIXTURE(Workspace, "a repair is marked up, has its tree, and has a limit") {
  const Run sum = run(
      "troupe parse \"$SOURCE\"/configs/grammars/expressions.cfg --text '( i + i ) + × i' --repair "
      "--format json");
  const auto result = nlohmann::json::parse(sum.out);
  CHECK((sum.status == 1 && result["repair"]["edits"] == 1 && result["pieces"].size() == 4));
  const Run slip = run("troupe parse english.cfg --text 'I saw a telescop' --repair");
  CHECK(contains(slip.error, "repair with 1 edit: I saw a [-telescop-] {+telescope+}"));
  CHECK(slip.out == "(S (NP I) (VP (V saw) (NP (Det a) (N telescope))))\n\n");
  CHECK(contains(run("troupe parse english.cfg --text '' --repair --max-edits 1").error,
                 "no repair with up to 1 edit"));
}

TEST_CASE_FIXTURE(Workspace, "a parse-forest grammar is one text, and says what it leaves out") {
  const std::string command = "troupe intersect english.cfg --format grammar ";
  const Run own = run(command + "--pattern '? ? ? ? ? ? ?'");
  CHECK((own.status == 0 &&
         run(command + "--pattern '? ? ? ? ? ? ?' --engine network").out == own.out));
  write("l", "0 1 I 3\n1 2 ran\n2\n");
  CHECK(contains(run(command + "--lattice l").error, "leaves out the lattice's scores"));
  CHECK(run(command + "--lattice l --lattice l").status == 2);
}
