// The LR engines, their tables and their steps, from the command line.

#include <doctest/doctest.h>

#include <nlohmann/json.hpp>

#include "tests/support/nodes.hpp"
#include "tests/support/program.hpp"

using namespace troupe::testing;

namespace {

constexpr const char* park = R"( "$SOURCE/configs/grammars/park.cfg" )";

std::string on_park(const std::string& command, const std::string& options) {
  return "troupe " + command + park + options;
}

}  // namespace

TEST_CASE_FIXTURE(Workspace, "tables prints text, JSON and DOT") {
  write("g.cfg", "E -> ^E '<b>\"' E | 'a'");
  const Run text = run("troupe tables g.cfg --engine glr");
  CHECK(text.out.starts_with("SLR(1) table with 5 states\n"));
  CHECK(contains(text.out,
                 "1 conflict, which the parser follows all ways\n  state 4 on '<b>\"': s3, r1"));
  CHECK(run("troupe tables g.cfg").out == text.out);

  const auto table = nlohmann::json::parse(run("troupe tables g.cfg --format json").out);
  CHECK(table["states"] == 5);
  CHECK(table["conflicts"] == R"([{"state":4,"on":"'<b>\"'","actions":["s3","r1"]}])"_json);
  CHECK(table["table"][0] ==
        R"({"state":0,"items":["E' -> • E"],"actions":{"'a'":["s2"]},"gotos":{"E":["g1"]}})"_json);
  const auto eager =
      nlohmann::json::parse(run("troupe tables g.cfg --engine lstar --format json").out);
  CHECK(eager["classes"] == 5);
  CHECK(eager["table"][3]["actions"]["'a'"][0] == "e1-2");

  for (const std::string engine : {"glr", "lstar"}) {
    const Run picture = run("troupe tables g.cfg --format dot --engine " + engine + " | dot -Tsvg");
    CHECK((picture.error.empty() && contains(picture.out, "&lt;b&gt;&quot;")));
  }
  CHECK(run("troupe tables g.cfg --engine network").status == 2);
}

TEST_CASE_FIXTURE(Workspace, "a table past the limit is refused, and its grammar still parses") {
  const Run result = run(R"(
      for i in $(seq 18); do
        echo "S -> A$i"; echo "A$i -> 'end'"
        for j in $(seq 18); do [ $i = $j ] || echo "A$i -> 'w$j' A$i"; done
      done > g.cfg
      troupe parse g.cfg --engine glr --format count --text 'w1 w2 w3 end'
      troupe tables g.cfg)");
  CHECK(result.out == "15\n");
  CHECK(result.status == 3);
  CHECK(contains(result.error, "g.cfg: the table has more than 100000 states"));
}

TEST_CASE_FIXTURE(Workspace, "steps go to standard error, with the states of the table") {
  write("g.cfg", "E -> E '+' E | 'a'");
  const Run result = run("troupe parse g.cfg --engine glr --steps --format count", "a + a\na a\n");
  CHECK(result.out == "1\n0\n");
  CHECK(result.error == R"(<stdin>:1: steps
  shift    0:1    'a'                         0 'a' 2
  reduce   0:1    E -> 'a'                    0 E 1
  shift    1:2    '+'                         0 E 1 '+' 3
  shift    2:3    'a'                         0 E 1 '+' 3 'a' 2
  reduce   2:3    E -> 'a'                    0 E 1 '+' 3 E 4
  reduce   0:3    E -> E '+' E                0 E 1
  accept   0:3                                0 E 1
<stdin>:2: steps
  shift    0:1    'a'                         0 'a' 2  (stuck)
<stdin>:2: "a" (word 2) cannot come here; expected "+", or the end
)");
  const Run live = run("troupe live g.cfg --engine glr --steps", R"({"op":"push","word":"a"}
{"op":"pop"})");
  CHECK(lines_of(live.error).back().starts_with("  drop     0:1"));
  const Run many =
      run("troupe parse g.cfg --engine glr --steps --format count", repeated("a + ", 100) + "a");
  CHECK(contains(lines_of(many.error).back(), "more steps are past the limit of 100000"));
}

TEST_CASE_FIXTURE(Workspace, "options that belong to another engine say so") {
  for (const auto& [command, advice] :
       {std::pair{"parse --steps", "of --engine glr, lstar and glrs"},
        {"simulate --engine glr", "no other --engine"},
        {"parse --engine lstar --nodes 127.0.0.1:1 --split agents", "use --split sentences"}}) {
    const Run result = run(on_park(command, "--text John"));
    CHECK((result.status == 2 && contains(result.error, advice)));
  }
}

TEST_CASE_FIXTURE(Workspace, "check lists the rules that L* does not reduce at their heads") {
  write("g.cfg", "S -> ^S 'a' | 'b'\nS -> ^E 'c'\nE -> 'e' |");
  const Run text = run("troupe check g.cfg --engine lstar");
  CHECK(text.status == 0);
  CHECK(contains(text.out, "g.cfg:1: note: S -> ^S 'a' waits for the symbol after its head"));
  CHECK(contains(text.out, "g.cfg:2: note: S -> ^E 'c' is not reduced eagerly"));
  CHECK(!contains(run("troupe check g.cfg").out, "eagerly"));
}

TEST_CASE_FIXTURE(Workspace, "a cluster gives the same trees, steps and incomplete trees") {
  const Nodes nodes(1);
  const std::string requests = R"({"op":"push","word":"John"}
{"op":"push","word":"saw"}
{"op":"trees","max":1}
{"op":"pieces"})";
  for (const std::string engine : {"glr", "lstar"}) {
    const std::string options = "--steps --engine " + engine;
    const std::string parse = on_park("parse", options + " --text 'John saw a man in the park'");
    const Run here = run(parse);
    const Run there = run(parse + " --nodes " + nodes.list());
    CHECK(lines_of(here.out).size() == 3);
    CHECK((there.out == here.out && there.error == here.error));

    const Run live = run(on_park("live", options), requests);
    CHECK(run(on_park("live", options + " --nodes " + nodes.list()), requests).out == live.out);
    for (const std::size_t line : {2U, 3U}) {
      CHECK(contains(lines_of(live.out).at(line),
                     R"x("incomplete":["(S (NP (N John)) (VP (V saw) NP…))"])x") ==
            (engine == "lstar"));
    }
  }
}
