// Text as people type it, and sentences that run away.
#include <doctest/doctest.h>
#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "agents/method.hpp"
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
    const Run result =
        run("troupe parse $SOURCE/configs/grammars/json.cfg good bad --tokens lex --whole --format "
            "count " +
            option);
    CHECK(result.out == "1\n0\n");
    CHECK((result.error.starts_with("bad:2:4: \"]\"") &&
           result.error.ends_with("\n   2,]\n     ^\n")));
  }
  const Run broken =
      run("troupe parse $SOURCE/configs/grammars/json.cfg --tokens lex --format count",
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
  for (const char* split : {"sentences", "agents"})
    options.push_back("--nodes " + nodes.list() + " --split " + split);
  for (const std::string& option : options) {
    for (const auto& [limit, cause] :
         {std::pair{"--timeout 0.5", "time limit"}, {"--max-memory 100", "memory limit"}}) {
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
