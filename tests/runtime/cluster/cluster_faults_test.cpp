// Nodes that die, freeze or are cut off change no output.

#include <doctest/doctest.h>
#include <fmt/format.h>

#include "tests/support/grammars.hpp"
#include "tests/support/nodes.hpp"
#include "tests/support/program.hpp"

using namespace troupe::testing;

namespace {

struct Faults : Workspace {
  Faults() {
    write("g.cfg", "S -> S S | 'a' | 'b' T | 'c'\nT -> 'a' S | S T |\n");
    Random random(1);
    std::string sentences;
    for (int i = 0; i < 200; ++i) {
      for (std::size_t words = 1 + random.below(20); words > 0; --words)
        sentences += random.chance(80) ? "a " : "b ";
      sentences += '\n';
    }
    write("parse.in", sentences);
    write("live.in", random_script(1, 200));
  }

  /// Runs `fault` when `point` lines have come out. The input's last part comes only after that.
  static std::string with_fault(const std::string& command, const std::string& options,
                                std::size_t point, const std::string& fault) {
    return fmt::format(R"(
        rm -f go; mkfifo go
        {{ head -n 150 {0}.in; read -r < go; tail -n +151 {0}.in; }} |
          troupe {0} g.cfg {1} {2} |
          {{ for ((i = 0; i < {3}; ++i)); do read -r line; echo "$line"; done; {4}; echo > go; cat; }} | {5}
        exit ${{PIPESTATUS[1]}})",
                       command, command == "parse" ? "--format json --max-trees 1" : "", options,
                       point, fault, without_message_counts);
  }

  std::string expected(const std::string& command) const {
    return run(with_fault(command, "", 1, ":")).out;
  }

  void survives(const std::string& command, const std::string& split, const char* signal,
                unsigned seed) const {
    Random random(seed);
    const Nodes nodes(3);
    const std::size_t victim = random.below(3);
    const std::string options = fmt::format("--nodes {} --split {} --placement {}", nodes.list(),
                                            split, random.chance(50) ? "packed" : "occurrence");
    CAPTURE(command);
    CAPTURE(options);
    const Run result = run(with_fault(command, options, 1 + random.below(100),
                                      fmt::format("kill -{} {}", signal, nodes.process(victim))));
    CHECK(result.status == 0);
    CHECK(result.out == expected(command));
    CHECK(lines_of(result.error).size() == 1);
    CHECK_MESSAGE(contains(result.error, "warning: node " + nodes.address(victim) + " is dropped"),
                  result.error);
  }
};

}  // namespace

TEST_CASE_FIXTURE(Faults, "killing a node changes no output") {
  unsigned seed = 0;
  for (const std::string command : {"parse", "live"}) {
    for (const std::string split : {"sentences", "agents"}) {
      for (int i = 0; i < 3; ++i) survives(command, split, "KILL", ++seed);
    }
  }
  for (int i = 0; i < 3; ++i) survives("parse", "positions", "KILL", ++seed);
}

TEST_CASE_FIXTURE(Faults, "freezing a node changes no output") {
  survives("parse", "agents", "STOP", 1);
  survives("parse", "positions", "STOP", 4);
  survives("live", "agents", "STOP", 2);
  survives("live", "sentences", "STOP", 3);
}

TEST_CASE_FIXTURE(Faults, "nodes that stand still hold no sentence up") {
  write("parse.in", repeated("a a\na\n", 100));
  const Nodes nodes(3);
  const Run result =
      run(with_fault("parse", "--placement packed --nodes " + nodes.list(), 1,
                     fmt::format("kill -STOP {} {}", nodes.process(0), nodes.process(1))));
  CHECK(result.out == expected("parse"));
  // Their sentences were done by the third before they were dropped.
  CHECK(result.error.empty());
}

TEST_CASE_FIXTURE(Faults, "with no node left, the finished results are out") {
  for (const std::string command : {"parse", "live"}) {
    const Nodes nodes(2);
    const Run result =
        run(with_fault(command, "--node-wait 0.2 --split agents --nodes " + nodes.list(), 40,
                       fmt::format("kill -9 {} {}", nodes.process(0), nodes.process(1))));
    CHECK(result.status == 3);
    CHECK(lines_of(result.out).size() >= 40);
    CHECK(expected(command).starts_with(result.out));
    CHECK(result.error.ends_with("no node is left\n"));
  }
}

TEST_CASE_FIXTURE(Workspace, "a node that cannot be reached is named") {
  Nodes nodes(2);
  REQUIRE(nodes.stops_cleanly(1));
  const std::string parse =
      "troupe parse english.cfg --text 'I ran' --format count --split agents --nodes ";
  const Run some = run(parse + nodes.list() + ',' + nodes.address(0));
  CHECK(some.out == "1\n");
  CHECK(contains(some.error, nodes.address(1) + " cannot be reached: Connection refused"));
  CHECK(contains(some.error, "it is the same as " + nodes.address(0)));
  CHECK(run(parse + nodes.address(1)).status == 3);
  CHECK(run(parse + "localhost:port").status == 2);
}

TEST_CASE_FIXTURE(Faults, "cutting a link changes no output") {
  if (run("unshare -rn ip link add name near0 type veth peer name far0").status != 0) {
    MESSAGE("not run: network namespaces cannot be made here");
    return;
  }
  // The client and one node share a namespace, and a cable leads to the other node's.
  write("cut.sh", R"(
      ip link set lo up
      mkfifo near far
      unshare -n troupe node --listen 0.0.0.0:7002 --insecure > far & far=$!
      trap 'kill $far $near' EXIT
      read -r < far
      ip link add name near0 type veth peer name far0 netns $far
      ip address add 10.0.0.1/24 dev near0
      ip link set near0 up
      nsenter -t $far -n sh -c 'ip address add 10.0.0.2/24 dev far0; ip link set far0 up'
      troupe node --listen 10.0.0.1:7001 --insecure > near & near=$!
      read -r < near
      )" + with_fault("parse", "--split agents --nodes 10.0.0.1:7001,10.0.0.2:7002", 30,
                      "nsenter -t $far -n ip address flush dev far0"));
  const Run result = run("unshare -rn bash cut.sh");
  CHECK(result.out == expected("parse"));
  CHECK_MESSAGE(contains(result.error, "warning: node 10.0.0.2:7002 is dropped"), result.error);
}
