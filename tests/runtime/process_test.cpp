// Shuffle grammars, process trees and event logs, as the program takes them.
#include <doctest/doctest.h>
#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "tests/support/nodes.hpp"
#include "tests/support/program.hpp"

using namespace troupe::testing;

namespace {

constexpr const char* process_tree = R"(<?xml version="1.0" encoding="UTF-8"?>
<ptml><processTree id="t" root="1">
<sequence id="1"/><manualTask id="2" name="take order"/><and id="3"/>
<manualTask id="4" name="pack"/><xor id="5"/><manualTask id="6" name="bill"/><automaticTask id="7" name=""/>
<parentsNode sourceId="1" targetId="2"/><parentsNode sourceId="1" targetId="3"/>
<parentsNode sourceId="3" targetId="4"/><parentsNode sourceId="3" targetId="5"/>
<parentsNode sourceId="5" targetId="6"/><parentsNode sourceId="5" targetId="7"/>
</processTree></ptml>)";

}  // namespace

TEST_CASE_FIXTURE(Workspace, "a CSV log is sorted by time, and the deviating event is named") {
  write("p.ptml", process_tree);
  for (const char* log :
       {"Case ID,Activity,Timestamp\nA,pack,2024-01-02 09:00\nB,take order,2024-01-01 08:00\n"
        "A,take order,2024-01-01T10:00:00+01:00\nB,take order,2024-01-03 08:00\n",
        "\xEF\xBB\xBF"
        "CASE ID;activity;timestamp\r\nA;pack;13.02.2024 09:00\r\nB;\"take order\";01.01.2024 "
        "08:00\r\n"
        "A;take order;31.01.2024 10:00\r\nB;take order;03.01.2024 08:00"}) {
    write("log.csv", log);
    const Run result = run("troupe parse p.ptml log.csv --format count");
    CHECK((result.status == 1 && result.out == "1\n0\n"));
    CHECK(result.error.starts_with(
        "log.csv:5: case \"B\": \"take order\" (event 2) cannot come here"));
  }
  write("log.csv", "n\twhat\tstamp\n1\tpack\t2\n1\ttake order\t1\n");
  CHECK(run("troupe parse p.ptml log.csv --format count --case-column n --activity-column what "
            "--time-column stamp")
            .out == "1\n");
  CHECK(run("troupe parse p.ptml log.csv --case-column none").status == 2);
}

TEST_CASE_FIXTURE(Workspace, "an XES log has a sentence for each trace") {
  write("p.ptml", process_tree);
  const auto event = [](const char* name) {
    return fmt::format(R"(<event><string key="concept:name" value="{}"/></event>)", name);
  };
  write("log.xes",
        R"(<?xml version="1.0"?><log><trace><string key="concept:name" value="c&amp;1"/>)" +
            event("take order") + event("bill") + event("pack") + "</trace></log>");
  const auto result = nlohmann::json::parse(run("troupe parse p.ptml log.xes --format json").out);
  CHECK((result["case"] == "c&1" && result["count"] == "1" && result["words"][0] == "take order"));
  write("cut.xes", "<?xml version=\"1.0\"?>\n<log><trace>");
  CHECK(run("troupe parse p.ptml cut.xes").error.starts_with("cut.xes:2"));
}

TEST_CASE_FIXTURE(Workspace, "other engines say which one takes a grammar") {
  for (const auto& [grammar, advice] :
       {std::pair{"kitchen.cfg", "--engine glrs"}, {"dutch.lcfrs", "--engine lcfrs"}}) {
    for (const char* command :
         {"parse --engine glr", "parse --engine network", "simulate", "intersect --pattern a"}) {
      const Run result =
          run(fmt::format("troupe {} $SOURCE/configs/grammars/{}", command, grammar));
      CHECK((result.status == 2 && contains(result.error, advice)));
    }
  }
}

TEST_CASE_FIXTURE(Workspace,
                  "shuffles and arguments give the same best trees and replies on a cluster") {
  const Nodes nodes(2);
  for (const auto& [grammar, text] :
       {std::pair{"kitchen.cfg", "fill_kettle fill_pot boil boil peel get_teabag pour"},
        {"dutch.lcfrs", "dat Jan Piet Marie zag helpen zwemmen"}}) {
    const std::string commands = fmt::format(R"(g=$SOURCE/configs/grammars/{0}
        troupe parse $g --text '{1}' --best 3 --format json $NODES
        {{ printf '{{"op":"push","word":"%s"}}\n' {1}; echo '{{"op":"trees"}}'; }} | troupe live $g $NODES | {2})",
                                             grammar, text, without_traffic);
    const Run local = run(commands);
    CHECK((contains(local.out, R"("status":"complete")") && contains(local.out, "6=") &&
           local.error.empty()));
    CHECK(run("NODES='--nodes " + nodes.list() + "'\n" + commands).out == local.out);
  }
}
