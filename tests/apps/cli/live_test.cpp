#include <doctest/doctest.h>

#include <nlohmann/json.hpp>

#include "tests/support/program.hpp"

using namespace troupe::testing;
using Json = nlohmann::json;

namespace {

std::vector<Json> replies(const Workspace& workspace, const std::string& requests) {
  const Run result = workspace.run("troupe live english.cfg", requests);
  CHECK(result.status == 0);
  std::vector<Json> parsed;
  for (const auto& line : lines_of(result.out)) parsed.push_back(Json::parse(line));
  return parsed;
}

/// Types into `command` in tmux. `expect TEXT` waits until the screen shows it.
std::string terminal(const std::string& command = "troupe live english.cfg") {
  return R"(set -e
  export LC_ALL=C.UTF-8
  tmux() { command tmux -S "$PWD/socket" -f /dev/null "$@"; }
  trap 'tmux kill-server' EXIT
  keys() { tmux send-keys "$@"; }
  expect() {
    for _ in $(seq 1200); do tmux capture-pane -p | grep -qE "$1" && return; sleep 0.05; done
    tmux capture-pane -p; echo "never saw $1"; exit 1
  }
  tmux new-session -d -x 70 -y 20 "trap : INT; stty -g >before; )" +
         command + R"(;
    status=\$?; stty -g >after; echo status \$status; cat"
)";
}

}  // namespace

TEST_CASE_FIXTURE(Workspace, "live answers every kind of request") {
  const auto all = replies(*this, R"({"op":"put","at":1,"word":"ran"}
    {"op":"put","at":0,"word":"I"}
    {"op":"push","word":"the","tag":7}

    {"op":"trees","max":5}
    {"op":"insert","at":1,"word":"a"}
    {"op":"pieces"}
    {"op":"delete","at":1}
    {"op":"erase","at":0}
    {"op":"pop"}
    {"op":"reset","tag":7}
    {"op":"pop","tag":7})");
  REQUIRE(all.size() == 11);
  std::string summary;
  for (std::size_t i = 0; i < 10; ++i) {
    summary += all[i]["status"].get<std::string>().substr(0, 1) + all[i]["length"].dump() + ' ';
  }
  CHECK(summary == "i2 c2 i1 c2 d3 d3 c2 i2 i0 i0 ");
  CHECK(all[0]["next"] == Json{"I", "a", "the"});
  CHECK(all[0]["count"] == "0");
  CHECK(all[1]["messages"] > 0);
  CHECK(all[2]["tag"] == 7);
  CHECK(all[3]["trees"] == Json{"(S (NP I) (VP (V ran)))"});
  CHECK(all[3]["messages"] == 0);
  CHECK(all[4]["next"].empty());
  CHECK(all[5]["pieces"] == Json{"(NP I)", "(Det a)", "(VP (V ran))"});
  CHECK(all[7]["anti_messages"] > 0);
  CHECK(all[10].contains("error"));
}

TEST_CASE_FIXTURE(Workspace, "a bad request gets an error, and changes nothing") {
  using namespace std::string_literals;
  const std::vector<std::string> bad{
      "nonsense",
      "[1]",
      "{}",
      R"({"op":"fly"})",
      R"({"op":"push"})",
      R"({"op":"push","word":3})",
      R"({"op":"push","word":""})",
      R"({"op":"push","word":"a b"})",
      R"({"op":"push","word":"a","tag":[]})",
      R"({"op":"put","at":-1,"word":"a"})",
      R"({"op":"put","at":1.5,"word":"a"})",
      R"({"op":"put","at":1e999,"word":"a"})",
      R"({"op":"insert","at":1000000,"word":"a"})",
      R"({"op":"erase","at":1})",
      R"({"op":"delete"})",
      R"({"op":"trees","max":"all"})",
      R"({"op":"pop","tag":"other"})",
      "{\"op\":\"pop\"}\0"s,
      "{\"tag\":" + repeated("[", 100000) + repeated("]", 100000) + "}"};
  std::string requests = R"({"op":"push","word":"I"})";
  for (const auto& line : bad) requests += '\n' + line;
  const auto all = replies(*this, requests + "\n{\"op\":\"push\",\"word\":\"ran\"}");
  REQUIRE(all.size() == bad.size() + 2);
  for (std::size_t i = 1; i <= bad.size(); ++i) CHECK(all[i].contains("error"));
  CHECK(all.back()["count"] == "1");
}

TEST_CASE_FIXTURE(Workspace, "live replies before the next request is written") {
  const Run result = run(R"(coproc troupe live english.cfg
    for word in I ran; do
      echo '{"op":"push","word":"'$word'"}' >&"${COPROC[1]}"
      read -r -t 60 reply <&"${COPROC[0]}"; echo "$reply"
    done)");
  CHECK(Json::parse(lines_of(result.out).at(1))["status"] == "complete");
}

TEST_CASE_FIXTURE(Workspace,
                  "live edits a text, completes in it, and gives the nodes over an offset") {
  const auto all = replies(*this, R"({"op":"edit","start":0,"end":0,"text":"I saw a g"}
    {"op":"complete"}
    {"op":"edit","start":9,"end":9,"text":"irl"}
    {"op":"trees","format":"ast","at":2}
    {"op":"trees","format":"ast"}
    {"op":"edit","start":0,"end":13,"text":""}
    {"op":"push","word":"I"}
    {"op":"push","word":"I","tag":1}
    {"op":"complete","tag":1}
    {"op":"trees","format":"xml"}
    {"op":"complete","at":5})");
  REQUIRE(all.size() == 11);
  CHECK(all[0]["status"] == "incomplete");
  CHECK((all[0]["errors"][0]["start"] == 8 && all[0]["errors"][0]["end"] == 9));
  CHECK(all[1]["completions"] == Json{"girl"});
  CHECK(all[1]["replace_from"] == 8);
  CHECK(all[1]["symbols"] == Json{"N"});
  CHECK((all[2]["count"] == "1" && all[2]["errors"] == Json::array()));
  CHECK(all[3]["path"].size() == 4);
  CHECK(all[3]["path"][3] ==
        Json::parse(R"({"text":"saw","from":1,"to":2,"start":2,"end":5,"line":1,"column":3})"));
  CHECK(all[4]["trees"][0]["children"][1]["end"] == 12);
  CHECK(all[5]["error"] == "there is no offset 13 in a text of 12 bytes");
  CHECK(all[6]["error"] == "the session holds a text, and takes words only after a reset");
  CHECK((all[8]["completions"] == all[7]["next"] && !all[8].contains("errors")));
  CHECK(all[9]["error"] == R"("format" must be json or ast)");
  CHECK(all[10]["completions"] == Json{"saw"});
}

TEST_CASE_FIXTURE(Workspace, "on a terminal, each key updates the panel") {
  const Run result = run(terminal() + R"(
    expect '^next +I  a  the$'
    keys 'I saw a te';  expect '^here +telescope$'; expect '^incomplete'
    keys Tab;           expect '^> I saw a telescope$'; expect '^complete +1 parse$'
    tmux capture-pane -p -e | grep -q '32m'
    keys C-a M-f M-f ' a man with';  expect '^complete +2 parses$'
    keys C-e x;         expect '^dead.*"x"'; expect '^pieces +\(S '
    keys BSpace Enter;  expect '^next +I  a  the$'; expect '^tree 1 +\(S '
    keys C-d;           expect 'status 0'
    cmp before after)");
  CHECK(result.out == "");
  CHECK(result.status == 0);
}

TEST_CASE_FIXTURE(Workspace, "the terminal shows the goals' probabilities and the likeliest plan") {
  write("day.cfg",
        "Day -> Tea [0.9] | Soup [0.1]\nTea -> 'boil' 'steep'\nSoup -> 'boil' 'stir' 'eat'");
  const Run result = run(terminal("troupe live day.cfg") + R"(
    keys 'boil st';  expect '^here +steep  stir$'; expect '^goals +Tea 0.9  Soup 0.1$'
    keys 'ir';       expect '^goals +Soup 1  Tea 0$'; expect '^plan +\(Day \(Soup boil stir eat…'
    keys C-u C-d;    expect 'status 0')");
  CHECK(result.out == "");
  CHECK(result.status == 0);
}

TEST_CASE_FIXTURE(Workspace, "the terminal completes raw text, in any case and after errors") {
  const std::string sql = source_path("configs/grammars/sql.cfg");
  const Run result = run(terminal("troupe live --ignore-case " + sql) + R"(
    expect '^next +delete  insert  select  update$'
    keys SEL Tab 'a<';          expect '^> SELect a<$'; expect '^here +<  <=  <>$'
    keys ';upd' Tab 't s';     expect '^dead.*";"'; expect '^here +set$'
    keys C-a M-f M-f Right é;   expect '^> SELect a<é;update t s$'; expect '^incomplete'
    keys C-e Tab 'b=1\;';       expect '^complete +1 parse$'
    keys Enter C-d;             expect 'status 0')");
  CHECK(result.out == "");
  CHECK(result.status == 0);
}

TEST_CASE_FIXTURE(Workspace, "the example query box completes keywords, tables and columns") {
  const std::string command = "/usr/bin/python3 -B " + source_path("examples/query_box.py") +
                              " troupe " + source_path("configs/grammars/sql.cfg");
  const Run result = run(terminal(command) + R"(
    expect '^sql>$'
    keys sel Tab "'é' fr" Tab Tab;  expect '^customers +orders'
    keys o Tab wh Tab p Tab '>1\;';  expect "^sql> select 'é' from orders where price >1;$"
    keys Enter;                     expect '^\(Script \(Statement \(Select select'
    keys 'delete form t\;' Enter;   expect '^ {12}\^{4} "form" \(word 2\) cannot come here'
    keys C-d;                       expect 'status 0')");
  CHECK(result.out == "");
  CHECK(result.status == 0);
}

TEST_CASE_FIXTURE(Workspace, "NO_COLOR is respected, and Ctrl-C restores the terminal") {
  const Run result = run("export NO_COLOR=1\n" + terminal() + R"(
    keys 'I ran';  expect '^complete'
    if tmux capture-pane -p -e | grep -q $'\e'; then echo colored; fi
    keys C-c;      expect 'status 130'
    cmp before after)");
  CHECK(result.out == "");
  CHECK(result.status == 0);
}
