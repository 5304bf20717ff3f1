#include <doctest/doctest.h>

#include <nlohmann/json.hpp>

#include "tests/support/program.hpp"

using namespace troupe::testing;
using Json = nlohmann::json;

TEST_CASE_FIXTURE(Workspace, "parse prints trees, with an empty line after each sentence") {
  const Run result = run("troupe parse english.cfg", "I ran\n\n  \nran I\nI saw a man\n");
  CHECK(result.out ==
        "(S (NP I) (VP (V ran)))\n\n\n(S (NP I) (VP (V saw) (NP (Det a) (N man))))\n\n");
  CHECK(result.error ==
        "<stdin>:4: \"ran\" (word 1) cannot begin a sentence; expected \"I\", \"a\" or \"the\"\n"
        "  pieces: (VP (V ran) (NP I))\n");
  CHECK(result.status == 1);
}

TEST_CASE_FIXTURE(Workspace, "parse reads texts, then files, in order") {
  write("one", "I saw a girl with a telescope\n");
  const Run result = run("troupe parse english.cfg --text '' one - --format count", "I ran");
  CHECK(result.out == "0\n2\n1\n");
  CHECK(contains(result.error, "<text>:1: the empty sentence has no parse"));
}

TEST_CASE_FIXTURE(Workspace, "JSON tells complete, incomplete and dead") {
  const auto lines = lines_of(run("troupe parse english.cfg --format json --max-trees 1",
                                  "I saw a girl with a telescope\nI saw a\n\nI saw a gril\nI I\n")
                                  .out);
  REQUIRE(lines.size() == 4);
  const Json complete = Json::parse(lines[0]);
  CHECK(complete["status"] == "complete");
  CHECK(complete["count"] == "2");
  CHECK(complete["trees"].size() == 1);
  CHECK(complete["words"].size() == 7);
  CHECK(Json::parse(lines[1])["status"] == "incomplete");
  CHECK_FALSE(Json::parse(lines[1]).contains("error"));
  Json dead = Json::parse(lines[2]);
  CHECK(dead["line"] == 4);
  CHECK(dead["status"] == "dead");
  dead["error"].erase("message");
  CHECK(dead["error"] == Json::parse(R"({"at":3, "word":"gril", "unknown":true, "nearest":"girl",
                                         "expected":["girl","man","park","telescope"]})"));
  CHECK(Json::parse(lines[3])["error"]["unknown"] == false);
}

TEST_CASE_FIXTURE(Workspace, "all trees of a cyclic forest end, with a note") {
  write("g", "S -> S | 'a'");
  const Run result = run("troupe parse g --text a --max-trees 0");
  CHECK(result.out == "(S a)\n\n");
  CHECK(contains(result.error, "endless"));
  CHECK(lines_of(run("troupe parse g --text a").out).size() == 11);
}

TEST_CASE_FIXTURE(Workspace, "words stay text in every format") {
  write("g", "S -> '<b>&' '\"\\' '\x1b[2J'");
  write("s", "<b>& \"\\ \x1b[2J");
  CHECK(Json::parse(run("troupe parse g s --format json").out)["words"] ==
        Json{"<b>&", "\"\\", "\x1b[2J"});
  for (const char* command : {"troupe parse g s --format svg", "troupe draw g --format svg",
                              "troupe parse g s --format dot | dot -Tsvg"}) {
    const Run result = run(command);
    CHECK(result.error == "");
    CHECK(contains(result.out, "&lt;b&gt;&amp;"));
    CHECK(contains(result.out, "&quot;\\"));
    CHECK_FALSE(contains(result.out, "\x1b"));
  }
  CHECK_FALSE(contains(run("troupe parse g s --format pretty").out, "\x1b"));
  CHECK_FALSE(contains(run("troupe parse english.cfg", "\x1b[2J").error, "\x1b"));
}

TEST_CASE_FIXTURE(Workspace, "test names the lines that fail") {
  const Run result =
      run("troupe test english.cfg -",
          "# comment\n1 : I ran\nTrue: I ran\nFalse : ran\n0 :\n3 : I ran\ninf : I\n");
  CHECK(contains(result.out, "<stdin>:6: expected 3, got 1: I ran\n"));
  CHECK(contains(result.out, "<stdin>:7: expected inf, got 0: I\n  the sentence ends too early"));
  CHECK(result.out.ends_with("4 passed, 2 failed\n"));
  CHECK(result.status == 1);
}

TEST_CASE_FIXTURE(Workspace, "a malformed suite line is named, and the others still run") {
  const Run result = run("troupe test english.cfg -", "I ran\nmany : I ran\n1 : I ran\n");
  CHECK(contains(result.error, "<stdin>:2: \"many\" is not a count"));
  CHECK(result.out == "2 passed, 1 failed\n");
  CHECK(result.status == 2);
}

TEST_CASE_FIXTURE(Workspace, "a failure says what else could have come") {
  write("g", "S -> 'a' 'b' | 'a' | 'binocular' Loop\nLoop -> Loop");
  CHECK(contains(run("troupe parse g --text 'a a'").error, R"(expected "b", or the end)"));
  CHECK(contains(run("troupe parse g --text 'a bins'").error, R"(nearest known word is "b")"));
  CHECK(contains(run("troupe parse g --start Loop --text a").error, "has no sentences"));
  CHECK(run("troupe parse g --text= --format count").out == "0\n");
}

TEST_CASE_FIXTURE(Workspace, "a failed write ends the run at once") {
  const Run result = run("troupe parse english.cfg >/dev/full", repeated("I ran\n", 20000));
  CHECK(lines_of(result.error).size() == 1);
  CHECK(result.status == 2);
}

TEST_CASE_FIXTURE(Workspace, "the cases pass in every setup") {
  const Run result = run(R"(set -e
    for grammar in "$SOURCE"/tests/cases/*.cfg; do
      troupe test "$grammar" "${grammar%.cfg}.txt" --engine glrs
      if grep -q '||' "$grammar"; then continue; fi
      for placement in occurrence packed; do for prune in left-corner none; do for n in 1 2; do
        troupe test "$grammar" "${grammar%.cfg}.txt" --placement $placement --prune $prune --threads $n
      done; done; done
      for engine in glr lstar; do troupe test "$grammar" "${grammar%.cfg}.txt" --engine $engine; done
    done)");
  CHECK(result.status == 0);
  CHECK(lines_of(result.out).size() >= 100);
}

TEST_CASE_FIXTURE(Workspace, "check reports sizes and faults, and warnings leave status 0") {
  write("g", "S -> A 'x' B | \nA -> A\nC -> 'c'\n");
  const Run text = run("troupe check g");
  CHECK(text.status == 0);
  CHECK(contains(text.out, "start symbol  S (the left side of the first rule)"));
  CHECK(contains(text.out, "g:1: warning: B is undefined"));
  CHECK(contains(text.out, "g:3: warning: C is unreachable"));
  Json report = Json::parse(run("troupe check g --format json").out);
  report.erase("findings");
  CHECK(report == Json::parse(R"({"file":"g", "kind":"cfg", "start":"S", "rules":4,
      "nonterminals":4, "words":2, "agents":{"type1":4, "type2":3, "type3":2}, "undefined":["B"],
      "unreachable":["C"], "unproductive":["A"], "nullable":["S"], "cyclic":["A"]})"));
}

TEST_CASE_FIXTURE(Workspace, "a configuration file sets options, and flags win") {
  write("c.toml", "format = 'count'\nstart = 'NP'\nmax_trees = 1\nstats = true\nthreads = 3\n");
  const Run result = run("troupe parse english.cfg --config c.toml --text 'a man'");
  CHECK(result.out == "1\n");
  const Json stats = Json::parse(lines_of(result.error).back());
  CHECK(stats["threads"] == 3);
  for (const char* key : {"load_ms", "parse_ms", "actors", "messages"}) CHECK(stats[key] > 0);
  CHECK(run("troupe parse english.cfg --config c.toml --text I --format trees").out ==
        "(NP I)\n\n");
  CHECK(contains(run("troupe check english.cfg --config c.toml").out, "start symbol  NP"));
  CHECK(run(R"(troupe parse english.cfg --config "$SOURCE/configs/corpus.toml" --text 'I ran')")
            .out == "1\n");
}

TEST_CASE_FIXTURE(Workspace, "bad usage, grammars and files exit 2 with place and cause") {
  write("broken", "S -> 'a");
  write("key.toml", "\nthread = 2");
  write("value.toml", "placement = 'wide'");
  write("syntax.toml", "format = count");
  for (const auto& mistake : std::vector<std::pair<std::string, std::string>>{
           {"", "Usage: troupe"},
           {"prase g", R"(unknown command "prase"; did you mean "parse"?)"},
           {"parse", "GRAMMAR is required"},
           {"parse english.cfg --thread 2", R"(unknown option "--thread"; did you mean)"},
           {"parse english.cfg --threads 0", "--threads: \"0\" is not a whole number from 1"},
           {"parse english.cfg --max-trees -1", "--max-trees"},
           {"parse english.cfg --format xml", "\"xml\" is not one of trees, count"},
           {"parse english.cfg --start Np", "has no rules; did you mean \"NP\"?"},
           {"parse broken", "broken:1:6: 'a has no closing quote"},
           {"check nowhere", "nowhere: cannot open it: No such file"},
           {"check english.cfg more", "unexpected argument \"more\""},
           {"parse english.cfg nowhere", "nowhere: cannot open it"},
           {"--stats parse english.cfg", "--stats goes after the command"},
           {"parse english.cfg --config key.toml", "key.toml:2: no option is called \"thread\""},
           {"parse english.cfg --config value.toml", "value.toml:1: --placement: \"wide\""},
           {"parse english.cfg --config syntax.toml", "syntax.toml:1:10: "},
           {"parse english.cfg --text 'I ran' >/dev/full", "cannot write the output"},
       }) {
    const Run result = run("troupe " + mistake.first);
    CAPTURE(result.error);
    CHECK(result.status == 2);
    CHECK(result.out == "");
    CHECK(contains(result.error, mistake.second));
  }
}

TEST_CASE_FIXTURE(Workspace, "results before a bad line are not lost") {
  using namespace std::string_view_literals;
  const Run result = run("troupe parse english.cfg --format count", "I ran\nI ran\nx\0\n"sv);
  CHECK(result.out == "1\n1\n");
  CHECK(result.status == 2);
}

TEST_CASE_FIXTURE(Workspace, "help has examples, and the version is a number") {
  for (const std::string command : {"", "parse", "test", "check", "draw", "live"}) {
    CHECK(contains(run("troupe " + command + " --help").out, "Examples:\n  troupe " + command));
  }
  CHECK(run("troupe --version | grep -E '^troupe [0-9]+[.][0-9]+[.][0-9]+$'").status == 0);
}

TEST_CASE_FIXTURE(Workspace, "each answer comes before the next line is written") {
  const Run result = run(R"(coproc troupe parse english.cfg --format count
    for words in 'I ran' 'I saw a man in a park'; do
      echo "$words" >&"${COPROC[1]}"; read -r -t 60 count <&"${COPROC[0]}"; echo "$count"
    done)");
  CHECK(result.out == "1\n2\n");
}

TEST_CASE_FIXTURE(Workspace, "a closed pipe and Ctrl-C end it quietly") {
  write("g", "S -> S S | 'a'");
  write("many", repeated("a ", 40));
  const Run piped = run("troupe parse g many --max-trees 0 | head -n 3; exit ${PIPESTATUS[0]}");
  CHECK(lines_of(piped.out).size() == 3);
  CHECK(piped.error == "");
  CHECK(piped.status == 141);

  write("long", "a a a\n" + repeated("a ", 5000));
  const Run stopped = run(R"(coproc { exec troupe parse g long --format count; }
    child=$COPROC_PID; read -r count <&"${COPROC[0]}"; echo "$count"; kill -INT $child; wait $child)");
  CHECK(stopped.out == "2\n");
  CHECK(stopped.error == "");
  CHECK(stopped.status == 130);
}
