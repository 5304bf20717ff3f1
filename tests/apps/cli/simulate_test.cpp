// `troupe simulate`, as a user runs it.

#include <doctest/doctest.h>

#include <nlohmann/json.hpp>

#include "tests/support/program.hpp"

using namespace troupe::testing;
using Json = nlohmann::json;

namespace {

struct Simulation : Workspace {
  Simulation() {
    write("ab.cfg", "S -> A B\nA -> 'a'\nB -> 'b'\n");
    write("in.txt", "I saw a girl with a telescope\nI ran\n");
  }

  std::vector<Json> results(const std::string& arguments) const {
    std::vector<Json> objects;
    for (const std::string& line :
         lines_of(run("troupe simulate --format json " + arguments).out)) {
      objects.push_back(Json::parse(line));
    }
    return objects;
  }
};

}  // namespace

TEST_CASE_FIXTURE(Simulation, "only the kernel's own figures depend on the scheduler") {
  const auto committed = [&](const std::string& options) {
    auto objects =
        results(R"("$SOURCE"/configs/{grammars/study.cfg,study.txt} --trees each )" + options);
    for (Json& object : objects)
      CHECK(object.erase("events_rolled_back") + object.erase("anti_messages") == 2);
    return Json(objects).dump();
  };
  for (const std::string sharing : {"", "--overlap "}) {
    const std::string expected = committed(sharing + "--scheduler sequential");
    CHECK(Json::parse(expected).size() == 40);
    CHECK_FALSE(contains(expected, R"("count":"0")"));
    for (const std::string options : {"--threads 1", "--threads 3", "--scheduler rollback-check"}) {
      CHECK(committed(sharing + options) == expected);
    }
  }
}

TEST_CASE_FIXTURE(Simulation, "a machine file sets the machine, and flags win") {
  const auto first = [&](const std::string& options) {
    return results("ab.cfg --text 'a b' --trees each " + options)
        .at(0)["first_tree_time"]
        .get<int>();
  };
  CHECK(first(R"(--machine "$SOURCE"/configs/machines/paper.toml)") == 11);
  write("m.toml", "word_delay = 100\nhandle_cost = 2\nmanager_cost = 1\n");
  CHECK(first("--machine m.toml") == 113);
  CHECK(first("--machine m.toml --word-delay 0") == 16);
  CHECK(first("--eliminate-type1") == 7);
  CHECK(
      run(R"(for m in "$SOURCE"/configs/machines/*; do troupe simulate english.cfg in.txt --machine "$m" || exit; done)")
          .status == 0);

  for (const auto& [text, message] : std::vector<std::pair<std::string, std::string>>{
           {"procesors = 4",
            R"(m.toml:1: a machine has no key "procesors"; did you mean "processors"?)"},
           {"\nprocessors = 0", "m.toml:2: processors: \"0\" is not a whole number from 1"},
           {"hop_cost = -1", "hop_cost"},
           {"handle_cost = 1.5", "handle_cost"},
           {"topology = 'ring'", "topology: \"ring\" is not one of full, mesh"},
           {"width = 4", "width: only a mesh or a torus"},
           {"send_cost = []", "send_cost: it takes one value"},
           {"[my_costs]\nhop = 1", "my_costs"}}) {
    write("m.toml", text);
    const Run refused = run("troupe simulate ab.cfg --text 'a b' --machine m.toml");
    CHECK(refused.status == 2);
    CHECK_MESSAGE(contains(refused.error, message), refused.error);
  }
}

TEST_CASE_FIXTURE(Simulation, "a sentence that fails keeps its place") {
  write("c.cfg", "S -> S S | 'a' | L\nL -> L | 'b'\n");
  const Run result = run("troupe simulate c.cfg --trees each --format json --max-messages 500",
                         "b\na a a a a a a a\nz\na a\n");
  CHECK(result.status == 3);
  CHECK(contains(result.error, ":1: L (c.cfg:2) derives itself"));
  CHECK(contains(result.error, "limit of 500 messages"));
  CHECK(contains(result.error, R"(:3: no rule has the word "z")"));
  const auto lines = lines_of(result.out);
  REQUIRE(lines.size() == 4);
  CHECK(Json::parse(lines[2])["first_tree_time"].is_null());
  CHECK(Json::parse(lines[3])["count"] == "1");
  CHECK(results("c.cfg --text b").at(0)["count"] == "inf");
  CHECK(run("troupe simulate c.cfg --text z").status == 1);
}

TEST_CASE_FIXTURE(Simulation, "a script times a backspace") {
  write("s.jsonl", R"({"op":"push","word":"a"}
{"op":"push","word":"b"}
{"op":"pop","tag":"other"}
{"op":"pop"}
{"op":"reset"}
{"op":"pop"})");
  const auto replies = results("ab.cfg --script s.jsonl");
  REQUIRE(replies.size() == 6);
  CHECK(replies[1]["count"] == "1");
  CHECK(replies[1]["finish_time"] == 9);
  CHECK(replies[2].contains("failure"));
  CHECK(replies[3]["count"] == "0");
  CHECK(replies[3]["cancellations"] == 5);
  CHECK(replies[3]["finish_time"] == 9);
  CHECK(replies[5].contains("failure"));

  write("c.cfg", "S -> S 'a' | 'a' | L\nL -> L | 'b'\n");
  write("s.jsonl", R"({"op":"push","word":"a"}
{"op":"push","word":"b","tag":2}
{"op":"push","word":"a"}
{"op":"put","at":0,"word":"a","tag":2})");
  const auto after_limit = results("c.cfg --script s.jsonl --trees each");
  REQUIRE(after_limit.size() == 4);
  CHECK(after_limit[1].contains("failure"));
  CHECK(after_limit[2]["count"] == "1");
  CHECK(after_limit[3]["count"] == "1");
}

TEST_CASE_FIXTURE(Simulation, "words stay text in CSV, plots and traces") {
  write("odd.cfg", "S -> '=1+1' '<b>\",'\n");
  write("<&.txt", "=1+1 <b>\",\n");
  const Run result =
      run("troupe simulate odd.cfg '<&.txt' --format csv --plot p.svg --trace t.json");
  REQUIRE(result.status == 0);
  CHECK(contains(result.out, R"("<&.txt",1,"'=1+1 <b>"",",2,"1",7,1,7,)"));
  CHECK(contains(read("p.svg"), "&lt;&amp;.txt:1"));
  const Json events = Json::parse(read("t.json"))["traceEvents"];
  CHECK(std::ranges::count_if(events, [](const Json& event) { return event["ph"] == "X"; }) == 6);

  CHECK(run("troupe simulate ab.cfg in.txt --plot ./in.txt").status == 2);
  CHECK(run("troupe simulate ab.cfg --plot in.txt < in.txt").status == 2);
  write("c.toml", "trees = 'each'");
  CHECK(run("troupe simulate ab.cfg in.txt --config c.toml --trace c.toml").status == 2);
  CHECK(contains(read("in.txt"), "I ran"));
  CHECK(contains(run("troupe simulate ab.cfg in.txt --trace no/t.json").error,
                 "no/t.json: cannot write"));
}
