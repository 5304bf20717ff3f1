// Sentences that prove heavy: on several threads, on nodes, and behind the library's handles.

#include <doctest/doctest.h>
#include <fmt/format.h>

#include <cmath>
#include <future>
#include <nlohmann/json.hpp>

#include "tests/support/nodes.hpp"
#include "tests/support/program.hpp"
#include "troupe/troupe.hpp"

using troupe::testing::contains;
using troupe::testing::lines_of;
using troupe::testing::Nodes;
using troupe::testing::repeated;
using troupe::testing::Run;
using troupe::testing::Workspace;

namespace {

/// Every stretch of words has trees of every symbol, and many are equally heavy.
constexpr const char* dense_rules = R"(
    S -> S S [0.2] | A B [0.1] | S A S [0.05] | 'a' [0.3] | 'b' [0.1]
    A -> B S [0.25] | A A [0.25] | S [0.125] | 'a' [0.1]
    B -> S B [0.3] | A [0.2] | 'b' [0.4]
)";

std::string dense_words(std::size_t length) {
  std::string text;
  for (std::size_t at = 0; at < length; ++at) text += at * at % 7 < 3 ? "a " : "b ";
  return text;
}

struct Heavy : Workspace {
  Heavy() {
    write("finite.cfg", dense_rules);
    write("cyclic.cfg", std::string(dense_rules) + "S -> B [0.1]\nTop -> S 'end'\n");
    write("long.txt", dense_words(90) + '\n');
  }

  nlohmann::json stats_of(const std::string& command) const {
    return nlohmann::json::parse(lines_of(run(command + " --stats").error).back());
  }
};

}  // namespace

TEST_CASE_FIXTURE(Heavy, "a heavy sentence gives the same on any threads, nodes and placement") {
  Nodes nodes(3, "--threads 2");
  for (const std::string task :
       {"finite.cfg --format json --best 4", "cyclic.cfg --format json --max-trees 3",
        "cyclic.cfg --best 20", "cyclic.cfg --start Top --format json"}) {
    const std::string command = "troupe parse " + task + " long.txt ";
    CAPTURE(command);
    const Run expected = run(command + "--placement packed --threads 1");
    REQUIRE(expected.status == (contains(task, "Top") ? 1 : 0));
    for (const std::string& host : std::vector<std::string>{
             "--placement packed --threads 2", "--placement packed --threads 4 --prune none",
             "--threads 2", "--split positions --nodes " + nodes.list(1),
             "--split positions --nodes " + nodes.list(3),
             "--placement packed --nodes " + nodes.list(2)}) {
      CAPTURE(host);
      const Run found = run(command + host);
      CHECK(found.out == expected.out);
      CHECK(found.error == expected.error);
    }
  }
  for (std::size_t node = 0; node < 3; ++node) CHECK(nodes.stops_cleanly(node));
}

TEST_CASE_FIXTURE(Heavy, "only a heavy sentence spreads over idle workers") {
  const std::string command =
      "troupe parse finite.cfg --format count --placement packed --threads 3 ";
  CHECK(stats_of(command + "--text 'a b a b'")["actors"] == 1);
  write("longer.txt", dense_words(200));
  CHECK(stats_of(command + "longer.txt")["actors"] > 1);
}

TEST_CASE_FIXTURE(Heavy, "a long text with local ambiguities stays in one shard, and is counted") {
  write("text.cfg", "D -> D T | T\nT -> E ';' | 'if' E ';' D 'end'\nE -> E '+' E | 'a'");
  for (const std::size_t operators : {13U, 45U}) {
    write("text.txt", repeated("a" + repeated(" + a", operators) + " ; ", 60));
    const std::string command = "troupe parse text.cfg text.txt --format count --threads 2 ";
    CHECK(stats_of(command + "--placement packed")["actors"] == 1);
    CHECK(run(command + "--placement packed").out == run(command + "--engine glr").out);
  }
}

TEST_CASE_FIXTURE(Heavy, "trees that grow with their rank are listed from the forest") {
  // One bracketing is far the heaviest, so each further tree goes round once more.
  write("round.cfg", "S -> E | S [0.9999]\nE -> E E [0.01] | E 'a' [0.5] | 'a' [0.3]");
  write("round.txt", repeated("a ", 56));
  const std::string command = "troupe parse round.cfg round.txt --best 2100 ";
  const std::string expected = run(command + "--engine glr | wc -lc").out;
  CHECK(contains(expected, " 2101 "));
  CHECK(run(command + "--placement packed | wc -lc").out == expected);
}

TEST_CASE_FIXTURE(Heavy, "nodes that split positions each do a part, and send only trees") {
  const Nodes nodes(2);
  const auto stats = stats_of(
      "troupe parse finite.cfg long.txt --best 1 --split positions --nodes " + nodes.list());
  const auto& told = stats["nodes"];
  for (const auto& node : told)
    CHECK(node["messages"].get<int>() > stats["messages"].get<int>() / 5);
  CHECK(told[0]["messages"].get<int>() + told[1]["messages"].get<int>() == stats["messages"]);
  // The trees of three symbols cross twice: in the chart, and with their bounds.
  const int crossing = told[0]["crossing"].get<int>() + told[1]["crossing"].get<int>();
  CHECK((crossing > 0 && crossing <= 2 * 3 * 90 * 91 / 2));
  CHECK(contains(
      run("troupe parse finite.cfg long.txt --engine glr --split positions --nodes " + nodes.list())
          .error,
      "--split positions divides the network"));
}

TEST_CASE_FIXTURE(Heavy, "a node that dies under a heavy sentence changes no output") {
  write("many.txt", repeated(dense_words(80) + '\n', 12));
  const std::string command = "troupe parse finite.cfg many.txt --format json --best 2 ";
  const Nodes nodes(3);
  const Run result = run(fmt::format(
      R"({} --split positions --nodes {} | {{ read -r line; echo "$line"; kill -9 {}; cat; }})",
      command, nodes.list(), nodes.process(1)));
  CHECK(result.out == run(command + "--placement packed").out);
}

#ifndef TROUPE_SANITIZED
TEST_CASE_FIXTURE(Heavy, "cubically many derivations fit in quadratic memory") {
  write("sum.cfg", "E -> E '+' E [0.4] | 'a' [0.6]");
  write("sum.txt", "a" + repeated(" + a", 300));
  // Its 4.5 million derivations would take 54 MB in a forest alone, and all its trees are equally
  // heavy.
  for (const char* placement : {"packed", "occurrence"}) {
    const Run result =
        run(fmt::format("troupe parse sum.cfg sum.txt --format json --best 2 --threads 2 "
                        "--max-memory 90 --placement {}",
                        placement));
    REQUIRE_MESSAGE(result.status == 0, result.error);
    const auto answer = nlohmann::json::parse(result.out);
    const std::string count = answer["count"];
    CHECK((count.size() == 177 &&
           count.starts_with("448863594671741755862042783981742625904431712455792292112842929")));
    CHECK(answer["log_weights"][1].get<double>() ==
          doctest::Approx(300 * std::log(0.4) + 301 * std::log(0.6)));
  }
}
#endif

TEST_CASE_FIXTURE(Heavy, "a slow run on a terminal is told of the packed placement, once") {
  write("endless.txt", repeated("a ", 6000));
  const auto on_terminal = [&](const std::string& options) {
    return run(fmt::format(
                   "script -qec 'troupe parse finite.cfg endless.txt --timeout 3 {}' /dev/null",
                   options))
        .out;
  };
  const std::string hint = "--placement packed is quicker";
  const std::string shown = on_terminal("");
  CHECK((contains(shown, hint) && shown.find(hint) == shown.rfind(hint)));
  CHECK(!contains(on_terminal("--placement packed"), hint));
}

TEST_CASE(
    "a forest of a heavy sentence answers on demand, on any thread, after its parser has gone") {
  const auto grammar = troupe::Grammar::from_text(dense_rules);
  const auto parse = [&](const troupe::Options& options) {
    return troupe::Parser(grammar, options).parse(dense_words(70));
  };
  const auto told = [](const troupe::Forest& forest) {
    return fmt::format("{} {:a} {} {}", forest.best(3).back().str(), forest.log_weight(),
                       forest.count(), forest.trees(2).back().str());
  };
  const std::string expected = told(parse({.engine = "glr"}));
  for (const troupe::Placement placement :
       {troupe::Placement::packed, troupe::Placement::occurrence}) {
    const troupe::Forest forest = parse({.placement = placement, .threads = 3});
    auto other = std::async(std::launch::async, told, forest);
    CHECK(told(forest) == expected);
    CHECK(other.get() == expected);
    CHECK(forest.best(0).empty());
  }
}
