// Clusters of real processes give what one process does.

#include <doctest/doctest.h>
#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "tests/support/denials.hpp"
#include "tests/support/nodes.hpp"
#include "tests/support/program.hpp"

using namespace troupe::testing;
using Json = nlohmann::json;

namespace {

struct Client : Workspace {
  Json nodes_of(const std::string& command) const {
    return Json::parse(lines_of(run(command + " --stats").error).back())["nodes"];
  }
};

}  // namespace

TEST_CASE_FIXTURE(Client, "random grammars and edit scripts equal the local result") {
  Nodes nodes(3, "--threads 2 --cache 2");
  std::size_t parsed = 0;
  for (unsigned seed = 0; seed < 80; ++seed) {
    Random random(seed);
    const std::string text = random.grammar();
    const auto language = language_of(text);
    std::string sentences;
    for (int i = 0; i < 8; ++i) sentences += joined(random.sentence(language->grammar, 6)) + '\n';
    write("g.cfg", text);
    write("g.deny", RandomDenials(random, language->grammar).text());
    const std::string options = fmt::format(
        "g.cfg --placement {} --prune {} {}", random.chance(50) ? "packed" : "occurrence",
        random.chance(70) ? "left-corner" : "none", random.chance(40) ? "--filter g.deny" : "");
    const std::string remote = fmt::format(
        " --nodes {} --split {} --partition {}", nodes.list(2 + random.below(2)),
        std::array{"sentences", "agents", "positions", "agents", "positions"}.at(seed % 5),
        random.chance(70) ? "random" : "least-cut");
    CAPTURE(text);
    CAPTURE(options);
    CAPTURE(remote);

    const std::string parse =
        std::array{"troupe parse --format json ", "troupe parse --format json --best 3 ",
                   "troupe parse --format forest "}
            .at(seed % 3) +
        options;
    const Run expected = run(parse, sentences);
    const Run found = run(parse + remote, sentences);
    REQUIRE(found.out == expected.out);
    REQUIRE(found.error == expected.error);
    REQUIRE(found.status == expected.status);
    if (contains(found.out, "\"complete\"") || contains(found.out, " -> ")) ++parsed;

    const std::string script = random_script(seed, 40);
    const auto live = [&](const std::string& more) {
      return run(fmt::format("troupe live {}{} | {}", options, more, without_message_counts),
                 script)
          .out;
    };
    const std::string replies = live("");
    REQUIRE(lines_of(replies).size() == lines_of(script).size());
    REQUIRE(live(remote) == replies);
  }
  CHECK(parsed > 33);
  for (std::size_t node = 0; node < 3; ++node) CHECK(nodes.stops_cleanly(node));
}

TEST_CASE_FIXTURE(Client, "split agents are all somewhere, and few messages cross") {
  const Nodes nodes(2);
  const std::string command =
      R"(troupe parse "$SOURCE"/configs/{grammars/study.cfg,study.txt} --prune none --split agents --nodes )" +
      nodes.list();
  const Json cut = nodes_of(command);
  const Json random = nodes_of(command + " --partition random");
  const auto sum = [](const Json& both, const char* key) {
    return both[0][key].get<int>() + both[1][key].get<int>();
  };
  CHECK(sum(cut, "agents") == 1541);
  CHECK(std::abs(cut[0]["agents"].get<int>() - 770) < 40);
  CHECK(sum(cut, "sentences") == 40);
  CHECK(sum(cut, "messages") == sum(random, "messages"));
  CHECK(sum(cut, "crossing") > 0);
  CHECK(2 * sum(cut, "crossing") < sum(random, "crossing"));
  CHECK(2 * sum(cut, "posts") < sum(cut, "crossing"));
}

TEST_CASE_FIXTURE(Client, "a node keeps the grammars that were used last") {
  const Nodes nodes(1, "--cache 2");
  std::string hits;
  for (const std::string start : {"S", "S", "NP", "S", "VP", "S", "NP"}) {
    const Json told = nodes_of(fmt::format(
        "troupe parse english.cfg --text I --start {} --nodes {}", start, nodes.list()));
    hits += told[0]["cached"] == true ? 'y' : 'n';
  }
  CHECK(hits == "nynynyn");
}

TEST_CASE_FIXTURE(Client, "a node serves several clients, and frees one that vanishes") {
  Nodes nodes(2);
  write("hard.cfg", "S -> S S | 'a'");
  write("hard.txt", "a\n" + repeated("a ", 3000));
  const Run result = run(fmt::format(R"(
      clients() {{ troupe parse english.cfg --text 'I ran' --nodes {0} --stats 2>&1 | grep -o '"clients":[0-9]*' | sort -u; }}
      troupe parse hard.cfg hard.txt --nodes {0} --split agents > /dev/null & victim=$!
      until [[ $(clients) == '"clients":2' ]]; do kill -0 $victim || exit 1; done
      kill -9 $victim
      until [[ $(clients) == '"clients":1' ]]; do ((SECONDS < 60)) || exit 2; done)",
                                     nodes.list()));
  CHECK(result.status == 0);
  CHECK(nodes.stops_cleanly(0));
}
