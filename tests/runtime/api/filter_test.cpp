// Filters and weights, through the library and the program.

#include <doctest/doctest.h>

#include <cmath>
#include <nlohmann/json.hpp>

#include <set>
#include "tests/support/program.hpp"
#include "tests/support/setups.hpp"
#include "troupe/troupe.hpp"

using namespace troupe;
using nlohmann::json;
using testing::contains;
using testing::Run;
using testing::Workspace;

namespace {

std::int64_t number(const Value& value) { return std::get<std::int64_t>(value); }

std::optional<Value> calculate(const Derivation& made) {
  if (made.children.size() == 1) return std::stoll(std::get<std::string>(made.children[0].value));
  const std::int64_t left = number(made.children[0].value);
  const std::int64_t right = number(made.children[2].value);
  if (made.rule == "E -> E '-' E") return left - right;
  if (right == 0) throw std::domain_error("division by zero");
  return left % right == 0 ? std::optional<Value>(left / right) : std::nullopt;
}

Grammar arithmetic() {
  return Grammar::from_text("E -> E '-' E | E '/' E | '0' | '1' | '2' | '8'");
}

std::multiset<std::int64_t> values_of(const Forest& forest) {
  std::multiset<std::int64_t> values;
  for (const Tree& tree : forest.trees(0)) values.insert(number(tree.value()));
  return values;
}

}  // namespace

TEST_CASE("a filter attaches values and rejects, and trees of one value stay packed") {
  for (const Options& options : testing::all_setups(2, true)) {
    const Parser parser(arithmetic(), options, {calculate});
    CHECK(values_of(parser.parse("8 - 2 - 1")) == std::multiset<std::int64_t>{5, 7});
    CHECK(values_of(parser.parse("8 - 1 / 8")).empty());
    CHECK(parser.parse("8 - 2").trees().at(0).children().at(1).value() == Value("-"));
    CHECK(parser.parse(testing::repeated("0 - ", 40) + "0").count() == "2622127042276492108820");
  }
}

TEST_CASE("a filter is asked only about its symbols, and sees spans that edits have moved") {
  const Filter spans = [](const Derivation& made) -> std::optional<Value> {
    if (made.symbol != "A" || made.rule_index != 2 || made.head != 0) throw Error("not mine");
    return static_cast<std::int64_t>(made.from * 10 + made.to);
  };
  const Grammar grammar = Grammar::from_text("S -> 'x' S | A\nA -> ^'a' 'b'");
  CHECK_THROWS_WITH_AS(Parser(grammar, {}, {spans, {"B"}}), doctest::Contains("\"B\""), Error);
  for (const Options& options : testing::all_setups(2, true)) {
    std::multiset<Value> seen;
    Session session = Parser(grammar, options, {spans, {"A"}}).session([&](const TreeEvent& event) {
      if (event.symbol != "A") return;
      event.appeared ? static_cast<void>(seen.insert(event.value))
                     : static_cast<void>(seen.extract(event.value));
    });
    session.push("a");
    session.push("b");
    CHECK(session.trees().at(0).value() == Value());
    session.insert(0, "x");
    session.insert(0, "x");
    session.remove(1);
    CHECK(session.trees().at(0).children().at(1).children().at(0).value() == Value(13));
    CHECK(seen == std::multiset<Value>{13});
  }
}

TEST_CASE("an exception in a filter fails that sentence alone") {
  for (const Options& options : testing::all_setups(2, true)) {
    const Parser parser(arithmetic(), options, {calculate});
    CHECK_THROWS_WITH_AS(parser.parse("1 / 0"),
                         "the filter failed on E -> E '/' E over words 0 to 3: division by zero",
                         Error);
    Session session = parser.session();
    for (const char* word : {"8", "/", "0"}) session.push(word);
    CHECK_THROWS_WITH_AS(session.state(), doctest::Contains("division by zero"), Error);
    for (int i = 0; i < 50; ++i) {
      session.put(2, "0");
      session.put(2, "2");
      REQUIRE(values_of(session.forest()) == std::multiset<std::int64_t>{4});
    }
    const Parser odd(arithmetic(), options,
                     {[](const Derivation&) -> std::optional<Value> { throw 1; }});
    CHECK_THROWS_AS(odd.parse("1"), Error);
  }
}

TEST_CASE("values that grow round a cycle meet a limit, and those that stop do not") {
  const Grammar grammar = Grammar::from_text("S -> S | 'a'");
  const auto depth = [](std::int64_t most) -> Filter {
    return [most](const Derivation& made) -> std::optional<Value> {
      const std::int64_t below = made.children[0].is_word ? 0 : number(made.children[0].value);
      return below < most ? std::optional<Value>(below + 1) : std::nullopt;
    };
  };
  const Filter doubling = [](const Derivation& made) -> std::optional<Value> {
    return testing::repeated(std::get<std::string>(made.children[0].value), 2);
  };
  for (const Options& options : testing::all_setups(2, true)) {
    CHECK(Parser(grammar, options, {depth(1000)}).parse("a").count() == "1000");
    CHECK(Parser(grammar, options, {[](const Derivation&) { return NAN; }}).parse("a").count() ==
          "inf");
    for (const Filter& endless : {depth(INT64_MAX), doubling}) {
      CHECK_THROWS_WITH_AS(Parser(grammar, options, {endless}).parse("a"),
                           doctest::Contains("the cyclic symbol S keep growing"), LimitError);
    }
  }
}

TEST_CASE("a forest gives its best trees and its total weight") {
  const Parser parser(
      Grammar::from_text("S -> A [0.25] | B [0.5] | C\nA -> 'a'\nB -> 'a'\nC -> C | 'c'"));
  const Forest forest = parser.parse("a");
  CHECK(forest.best().at(0).str() == "(S (B a))");
  CHECK(forest.best(5).size() == 2);
  CHECK(forest.best(5).at(1).log_weight() == std::log(0.25));
  CHECK(forest.log_weight() == doctest::Approx(std::log(0.75)));
  CHECK(parser.parse("z").best().empty());
  CHECK_THROWS_WITH_AS(parser.parse("c").log_weight(), doctest::Contains("cycles of C"), Error);
}

TEST_CASE_FIXTURE(Workspace, "parse, test and live take restrictions") {
  write("x.deny", "deny NP -> NP PP : * with|in\ndeny VP -> V NP : ran *\n");
  CHECK(run("troupe parse english.cfg --filter x.deny", "I saw a girl with a telescope").out ==
        "(S (NP I) (VP (VP (V saw) (NP (Det a) (N girl))) (PP (P with) (NP (Det a) (N "
        "telescope)))))\n\n");
  const Run refused = run("troupe parse english.cfg --filter x.deny --text 'I ran a park'");
  CHECK(refused.status == 1);
  CHECK(refused.error.starts_with("<text>:1: the filter rejects every parse\n"));
  CHECK(run("mkdir in; mv x.deny in; echo 'filter = \"x.deny\"' > in/c.toml\n"
            "troupe test english.cfg - --config in/c.toml",
            "1 : I saw a man in a park")
            .status == 0);

  const auto replies = testing::lines_of(
      run("troupe live english.cfg --filter in/x.deny", R"({"op":"push","word":"I"}
{"op":"push","word":"ran"}
{"op":"push","word":"I"}
{"op":"put","at":1,"word":"saw"})")
          .out);
  REQUIRE(replies.size() == 4);
  const json denied = json::parse(replies[2]);
  CHECK(denied["count"] == "0");
  CHECK(denied["rejected"] == 1);
  CHECK(denied["next"] == json{"in", "with"});
  CHECK(json::parse(replies[3])["count"] == "1");

  const Run bad = run("echo 'deny S -> VP : *' > x.deny; troupe live english.cfg --filter x.deny");
  CHECK(bad.status == 2);
  CHECK(contains(bad.error, "x.deny:1: english.cfg has no rule S -> VP"));
}

TEST_CASE_FIXTURE(Workspace,
                  "--best prints the heaviest trees, and a diverging sentence fails alone") {
  write("w.cfg", "S -> A [0.25] | B [0.5] | C [0.25]\nA -> 'a'\nB -> 'a'\nC -> C [2] | 'c'");
  CHECK(run("troupe parse w.cfg --best 1 --text a").out == "(S (B a))\n\n");
  const Run result = run("troupe parse w.cfg --best 3 --format json", "c\na\n");
  CHECK(result.status == 2);
  CHECK(contains(result.error, "a cycle through C (w.cfg:4)"));
  const json second = json::parse(testing::lines_of(result.out).at(1));
  CHECK(second["log_weights"] == json{std::log(0.5), std::log(0.25)});
  CHECK(second["log_total_weight"].get<double>() == doctest::Approx(std::log(0.75)));
  CHECK(json::parse(run("troupe parse w.cfg --format json --text c").out)["diverges"] == "C");
  CHECK(contains(run("troupe live w.cfg", R"({"op":"push","word":"a"})"
                                          "\n"
                                          R"({"op":"trees","best":1})")
                     .out,
                 R"x("trees":["(S (B a))"],"log_weights":[-0.69)x"));
  CHECK(run("troupe parse w.cfg --best 0").status == 2);
}

TEST_CASE_FIXTURE(Workspace, "the calculator and agreement examples run") {
  const Run sums =
      run(R"("$BUILD/examples/calculator")", "2 * (30 + 4) - 1.5\n1 / 0\n1 +\n-8 - 2 - 1\n");
  CHECK_MESSAGE(sums.out == "66.5\n-11\n", sums.error);
  CHECK(contains(sums.error, "division by zero"));
  CHECK(run(R"("$BUILD/examples/agreement")",
            "the dogs near the cat bark\nthe dogs near the cat barks\nthe sheep bark\n")
            .out == "agrees (plural)\ndoes not agree\nagrees (plural)\n");
}
