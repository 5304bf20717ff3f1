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

TEST_CASE_FIXTURE(Workspace, "what stands above a CSV log's header is skipped") {
  write("p.ptml", process_tree);
  for (const std::string above :
       {"sep=;\n\n", "Orders, 5\" wide;\n;;\n", "# by: us\n# on: 1.2.\n"}) {
    write("log.csv", above + "case;activity\nA;take order\nA;pack\nB;pack\n");
    const Run result = run("troupe parse p.ptml log.csv --format count");
    CHECK(result.out == "1\n0\n");
    CHECK(result.error.starts_with("log.csv:6: case \"B\""));
  }
  write("log.csv", "sep=;\n;\nwho;activity\nA;pack\n");
  CHECK(run("troupe parse p.ptml log.csv").error ==
        "log.csv:3: the header has no case column; --case-column takes one of \"who\", "
        "\"activity\"\n");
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
      if (contains(command, "intersect") && contains(grammar, "lcfrs")) continue;
      const Run result =
          run(fmt::format("troupe {} \"$SOURCE\"/configs/grammars/{}", command, grammar));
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
        troupe parse "$g" --text '{1}' --best 3 --format json $NODES
        {{ printf '{{"op":"push","word":"%s"}}\n' {1}; echo '{{"op":"trees"}}'; }} | troupe live "$g" $NODES | {2})",
                                             grammar, text, without_message_counts);
    const Run local = run(commands);
    CHECK((contains(local.out, R"("status":"complete")") && contains(local.out, "6=") &&
           local.error.empty()));
    CHECK(run("NODES='--nodes " + nodes.list() + "'\n" + commands).out == local.out);
  }
}

TEST_CASE_FIXTURE(Workspace, "times in other spellings, and in two columns") {
  write("g", "S -> 'a' 'b' | 'case' ',' 'event'");
  for (const auto& [earlier, later] :
       {std::pair{"Mon Apr  1 14:05:00 UTC 2024", "Wed Jan  1 09:00:00 UTC 2025"},
        {"30/Apr/2024:14:05:00 +0000", "01/May/2024:09:00:00 +0000"},
        {"2024-10-27 02:50:00 CEST", "2024-10-27 02:10:00 CET"},
        {"3/31/24 11:05 a.m.", "3/31/24 1:05 p.m."},
        {"31-12-2010:10.06", "02-01-2011:09.00"}}) {
    const Run result = run("troupe parse g --format count",
                           fmt::format("case,event,time\n1,b,{}\n1,a,{}\n", later, earlier));
    CHECK_MESSAGE(result.out == "1\n", result.error);
  }
  CHECK(run("troupe parse g --format count",
            "case,event,Date,Time\n1,b,2024-03-31,09:00\n1,a,2024-03-30,14:00\n")
            .out == "1\n");
  CHECK(run("troupe parse g", "case,event,time\n1,a,2024-02-30\n").status == 2);
  CHECK(run("troupe parse g --format count", "case , event\n").out == "1\n");
}

TEST_CASE_FIXTURE(Workspace, "an optional operand is the goal of its own name") {
  write("g", "S -> A || B? | B\nA -> 'a'\nB -> 'b' 'b'");
  CHECK(contains(
      run("troupe live g", "{\"op\":\"push\",\"word\":\"a\"}\n{\"op\":\"push\",\"word\":\"b\"}")
          .out,
      R"("goals":{"may":["B"],"must":["B"]})"));
}
