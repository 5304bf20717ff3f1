// Text as people type it, and sentences that run away.
#include <doctest/doctest.h>
#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "agents/engine/engine.hpp"
#include "tests/support/nodes.hpp"
#include "tests/support/program.hpp"

using namespace troupe::testing;

namespace {

std::vector<std::string> engine_options() {
  std::vector<std::string> all{"--placement packed"};
  for (const auto& engine : troupe::detail::registry())
    all.push_back("--engine " + std::string(engine.name));
  return all;
}

}  // namespace

TEST_CASE_FIXTURE(Workspace, "a capital and a full stop get hints") {
  const std::string command =
      "troupe parse english.cfg --text 'The girl saw a telescope.' --format count";
  const std::string hints = run(command).error;
  CHECK((contains(hints, "--ignore-case") && contains(hints, "--tokens lex")));
  const std::string further = run(command + " --ignore-case --tokens lex").error;
  CHECK((further.starts_with("<text>:1:25: no rule has the word \".\"") &&
         further.ends_with(std::string(26, ' ') + "^\n")));
}

TEST_CASE_FIXTURE(Workspace, "every engine parses JSON files, and points at what is broken") {
  write("good",
        "\xEF\xBB\xBF{\"a b\": [1, -2.5e+3, true, null, {}, []],\r\n\t\"\\u00e9\\\"\": \"é\"}");
  write("bad", "[1,\n 2,]\n");
  for (const std::string& option : engine_options()) {
    const Run result = run(
        "troupe parse \"$SOURCE\"/configs/grammars/json.cfg good bad --tokens lex --whole --format "
        "count " +
        option);
    CHECK(result.out == "1\n0\n");
    CHECK((result.error.starts_with("bad:2:4: \"]\"") &&
           result.error.ends_with("\n   2,]\n     ^\n")));
  }
  const Run broken =
      run("troupe parse \"$SOURCE\"/configs/grammars/json.cfg --tokens lex --format count",
          "01\n1.\n+1\n[1 2]\n{\"a\"}\n{a:1}\n\"\\x\"\n\"a\tb\"\n'a'\ntru\nNaN\n[\n1 1\n");
  CHECK(broken.out == repeated("0\n", 13));
}

TEST_CASE_FIXTURE(Workspace, "awkward words stay text in every format") {
  write("g", "S -> ~'.+'+");
  write("in", "\"q\" a\\ <b>&x; =1+1 \x1b[2J (\n");
  const Run result = run(R"(set -e
    for c in "parse g in" "parse g in --engine glr"; do
      troupe $c --format dot | dot -Tsvg > a.svg
      troupe $c --format svg > b.svg
      troupe $c --format pretty > pretty; troupe $c --format forest > forest
      /usr/bin/python3 -c 'import xml.dom.minidom as x; x.parse("a.svg"); x.parse("b.svg")'
      if grep -l $'\x1b' a.svg b.svg pretty forest; then exit 1; fi
    done
    troupe parse g in --format json)");
  REQUIRE(result.status == 0);
  CHECK(nlohmann::json::parse(result.out)["words"] ==
        nlohmann::json{"\"q\"", "a\\", "<b>&x;", "=1+1", "\x1b[2J", "("});
  CHECK(contains(read("b.svg"), "&lt;b&gt;&amp;x;"));
}

TEST_CASE_FIXTURE(Workspace, "a runaway sentence stops at either limit, and the next is parsed") {
  write("g", "E -> E E | 'a'");
  write("in", "a a\n" + repeated("a ", 5000) + "\na a a\n");
  const Nodes nodes(2);
  std::vector<std::string> options = engine_options();
  for (const char* split : {"sentences", "agents", "positions"})
    options.push_back("--nodes " + nodes.list() + " --split " + split);
  for (const std::string& option : options) {
    for (const auto& [limit, cause] :
         {std::pair{"--timeout 0.5", "time limit"}, {"--max-memory 12", "memory limit"}}) {
      const Run result = run(fmt::format("troupe parse g in --format count {} {}", limit, option));
      CHECK_MESSAGE(
          (result.status == 3 && result.out == "1\n?\n2\n" && contains(result.error, cause)),
          option, result.out, result.error);
    }
  }
}

TEST_CASE_FIXTURE(Workspace, "shuffles and arguments that blow up stop at their own limits") {
  std::string shuffle = "S -> A";
  for (int i = 0; i < 40; ++i) shuffle += " || A";
  write("shuffle", shuffle + "\nA -> 'a' 'a' |");
  write("lcfrs",
        "S(x y z w) -> A(x, y, z, w)\nA(a e, b f, c g, d h) -> A(a, b, c, d) A(e, f, g, h)\nA('a', "
        "'', '', '') ->\nA('', 'a', '', '') ->\nA('', '', 'a', '') ->\nA('', '', '', 'a') ->");
  for (const std::string grammar : {"shuffle", "lcfrs"}) {
    const Run result = run("troupe parse --format count " + grammar, repeated("a ", 60) + "\nb\n");
    CHECK_MESSAGE((result.status == 3 && result.out == "?\n0\n" &&
                   contains(result.error, "past the limit of")),
                  result.error);
  }
}

TEST_CASE_FIXTURE(Workspace, "listing trees stops at either limit, and the output stays whole") {
  write("g", "E -> E E | 'a'");
  write("in", repeated("a ", 40) + "\na a\n");
  for (const auto& [wish, cause] : {std::pair{"--max-trees 0 --timeout 0.3", "time limit"},
                                    {"--best 100000000 --max-memory 10", "memory limit"}}) {
    const Run result = run(std::string("troupe parse g in --engine glr --format json ") + wish);
    const auto lines = lines_of(result.out);
    REQUIRE((result.status == 3 && lines.size() == 2));
    CHECK(contains(nlohmann::json::parse(lines[0]).value("failure", ""), cause));
    CHECK(nlohmann::json::parse(lines[1])["count"] == "1");
  }
}

TEST_CASE_FIXTURE(Workspace, "a line end is a word where the grammar names it") {
  write("calc.y", "%token N\n%%\nall: %empty | all sum '\\n';\nsum: N | sum '+' N;");
  write("in", "N + N\r\nN");
  for (const std::string way : {"lex", "chars"}) {
    CHECK(run("troupe convert calc.y > g; for g in calc.y g; do troupe parse $g in --whole "
              "--format count --tokens " +
              way + "; done")
              .out == "1\n1\n");
  }
  CHECK(contains(run("troupe check calc.y").out, "no warnings"));
}

TEST_CASE_FIXTURE(Workspace, "encodings that a file declares, or that only its line ends show") {
  const Run result = run(R"(set -e
    for e in ISO8859-5 SJIS; do
      printf '#JSGF V1.0 %s ru;\ngrammar x;\npublic <a> = да;\n' $e > saved-as-utf-8
      iconv -f UTF-8 -t $e saved-as-utf-8 > g
      for g in g saved-as-utf-8; do troupe parse $g --text да --format count; done
    done
    echo "S -> 'да' | '猫' '犬'" > g
    for e in UTF-16LE UTF-16BE; do for s in да '猫 犬'; do
      echo "$s" | iconv -f UTF-8 -t $e > in; troupe parse g in --format count
    done; done)");
  CHECK_MESSAGE(result.out == repeated("1\n", 8), result.error);
  write("log.xes",
        "<?xml version='1.0' encoding='ISO-8859-2'?>\n<log><trace><event><string "
        "key='concept:name' value='\xB3'/></event></trace></log>");
  CHECK(contains(run("troupe parse g log.xes --format json").out, "[\"ł\"]"));
}

TEST_CASE_FIXTURE(Workspace, "apostrophes get their hint, however many there are") {
  for (const char* rule : {"V -> 'don't'", "V -> 'don't' | 'won't'", R"(V -> 'don\'t' | 'won\'t')"})
    CHECK(contains(run("troupe check -", rule).error, "write \"don't\""));
  CHECK(run("troupe parse - --text 'a b c' --format count", "S -> 'a'B'c'\nB -> 'b'").out == "1\n");
}

TEST_CASE_FIXTURE(Workspace, "check and incomplete trees speak of the rules as they are written") {
  const auto report =
      nlohmann::json::parse(run("troupe check - --format json", "S -> ('a'?)* Things+").out);
  CHECK((report["rules"] == 1 && report["nonterminals"] == 2));
  CHECK(report["cyclic"] == nlohmann::json{"S"});
  CHECK(!contains(report.dump(), "did you mean"));
  write("g", "S -> ^'a' ('b' | 'c') (^'d' 'e') 'f' | ^S 'g'");
  CHECK(contains(run(R"({ printf '{"op":"push","word":"%s"}\n' a b d; echo '{"op":"trees"}'; } |
                        troupe live g --engine lstar)")
                     .out,
                 R"x("incomplete":["(S a b d e… f…)"])x"));
}
