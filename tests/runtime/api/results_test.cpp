// What a library user gets from a sentence: results, errors, trees and their renderings.

#include <doctest/doctest.h>

#include <cmath>
#include <nlohmann/json.hpp>
#include <string>
#include <vector>

#include "tests/support/program.hpp"
#include "troupe/troupe.hpp"

namespace results_test {

using namespace troupe;
using testing::contains;
using testing::repeated;
using testing::source_path;
using Strings = std::vector<std::string>;

Grammar english() { return Grammar::load(source_path("configs/grammars/english.cfg")); }

nlohmann::json json_of(const Result& result, const JsonOptions& options = {}) {
  std::string text;
  write_json(
      result, [&](std::string_view part) { text += part; }, options);
  return nlohmann::json::parse(text);
}

TEST_CASE("every engine tells why a sentence fails, from a text or from words") {
  for (const EngineInfo& engine : engines()) {
    CAPTURE(engine.name);
    const Parser parser(english(), {.threads = 1, .engine = std::string(engine.name)});
    const Result good = parser.analyse({.words = {"I", "ran"}});
    CHECK(good.status() == Status::complete);
    CHECK_FALSE(good.error());
    CHECK(good.forest().trees().at(0).str() == "(S (NP I) (VP (V ran)))");

    const Result early = parser.analyse({.text = "I saw a"});
    CHECK(early.status() == Status::incomplete);
    CHECK(early.next() == Strings{"girl", "man", "park", "telescope"});

    const Result wrong = parser.analyse(
        {.text = "I saw a gril", .source = "in.txt", .line = 7, .show_column = true});
    const ParseError error = wrong.error().value();
    CHECK(wrong.next().empty());
    CHECK((error.at == 3 && error.word == "gril" && error.unknown && error.nearest == "girl"));
    CHECK(error.expected == early.next());
    CHECK(error.report().starts_with("in.txt:7:9: no rule has the word \"gril\" (word 4)"));
    CHECK(error.excerpt == "  I saw a gril\n          ^");
  }
}

TEST_CASE("a list of words keeps its spaces, and its accents are composed") {
  const Parser parser(Grammar::from_text("S -> 'New York' 'caf\u00e9'"), {.threads = 1});
  const Result result = parser.analyse({.words = {"New York", "cafe\u0301"}});
  CHECK(result.forest().trees().at(0).children().at(0).label() == "New York");
  CHECK(result.words() == Strings{"New York", "caf\u00e9"});
}

TEST_CASE("a session's result has the error, also before a gap") {
  Session session = Parser(english(), {.threads = 1}).session();
  session.assign({"I", "girl"});
  const Result dead = session.ask({.error = true}).get();
  CHECK(dead.error().value().expected == Strings{"in", "ran", "saw", "with"});
  CHECK(dead.next().empty());
  CHECK_THROWS_AS(session.ask().get().error(), Error);
  session.apply({SessionEdit::Kind::put, "girl", 3});
  session.erase(1);
  CHECK(
      session.ask({.error = true}).get().error().value().message.starts_with("word 2 is missing"));
}

TEST_CASE("a forest answers what its query named, however the engine kept it") {
  const Grammar grammar = Grammar::from_text("S -> S S [0.4] | 'a' [0.6]");
  const Sentence dense{.text = repeated("a ", 60)};
  const Forest expected = Parser(grammar, {.engine = "glr"}).analyse(dense).forest();
  const Parser parser(grammar, {.placement = Placement::packed, .threads = 2});

  const Forest kept = parser.analyse(dense).forest();
  CHECK(kept.count() == expected.count());
  CHECK(to_listing(kept) == to_listing(expected));
  CHECK(kept.list({0, false}).next().value().str() == expected.trees(1).at(0).str());
  CHECK(kept.total_weight().log == expected.log_weight());

  const Forest best = parser.analyse(dense, {Query::Scope::trees, {3, true}, false}).forest();
  CHECK(best.best(2).at(1).str() == expected.best(2).at(1).str());
  CHECK_THROWS_AS(best.best(4), Error);
  CHECK_THROWS_AS(best.trees(1), Error);
  CHECK_THROWS_AS(best.count(), Error);
  CHECK_THROWS_AS(best.total_weight(), Error);
  CHECK_THROWS_AS(to_dot(parser.analyse(dense, {Query::Scope::count}).forest()), Error);
}

TEST_CASE("trees from a cursor stay valid while it goes on") {
  const Forest forest = Parser(Grammar::from_text("S -> S S | 'a'")).parse("a a a a");
  const std::vector<Tree> trees = forest.trees(0);
  REQUIRE(trees.size() == 5);
  CHECK(trees[0].str() != trees[4].str());
  CHECK(to_pretty(trees[0].children().at(0)) ==
        to_pretty(Parser(Grammar::from_text("S -> 'a'")).parse("a").trees().at(0)));
  CHECK(contains(to_svg(trees[0], "a < b"), "a &lt; b"));
}

TEST_CASE("lattices and patterns are parsed into one forest") {
  const Parser parser(english(), {.threads = 1, .engine = "intersect"});
  const Result matched = parser.match({{"I saw ? girl"}, true});
  CHECK(matched.fills() == std::vector<Strings>{{"a", "the"}});
  Strings sentences;
  matched.forest().sentences({0}, [&](const std::string& text) { sentences.push_back(text); });
  CHECK(sentences == Strings{"I saw a girl", "I saw the girl"});
  CHECK(Parser(Grammar::from_text(to_notation(matched.forest()))).parse("I saw the girl").count() ==
        "1");

  const Lattice lattice = Lattice::from_text("0 1 I I 1\n1 2 ran ran 2\n1 2 saw saw 0.5\n2\n");
  const Tree best = parser.intersect(lattice).forest().best().at(0);
  CHECK(best.str() == "(S (NP I) (VP (V saw)))");
  CHECK(best.log_weight() == doctest::Approx(-1.5));
  CHECK(parser.match({{"gril"}}).error().value().report().starts_with("<pattern>: no sentence"));
  CHECK_THROWS_AS(Parser(english(), {.engine = "glr"}).intersect(lattice).status(), Error);
}

TEST_CASE("recovery gives pieces and a repaired tree with its own spans") {
  const Parser parser(english(), {.threads = 1});
  const Sentence sentence{.text = "I saw saw a gril"};
  const Recovery recovery = parser.recover(sentence);
  CHECK(recovery.pieces.value().back().label() == "gril");
  const Recovery::Repair& repair = recovery.repair.value();
  CHECK(repair.words == Strings{"I", "saw", "a", "girl"});
  const Tree predicate = repair.tree.children().at(1);
  CHECK((predicate.from() == 1 && predicate.to() == 4));
  CHECK_FALSE(parser.recover(sentence, 1).repair);
  CHECK(json_of(parser.analyse(sentence), {.recovery = &recovery})["repair"]["edits"] == 2);
  CHECK(parser.recover({.text = "I ran"}).repair.value().edits == 0);
}

TEST_CASE("a repaired tree has the filter's values") {
  const Parser parser(english(), {.threads = 1},
                      {[](const Derivation&) -> std::optional<Value> { return "seen"; }});
  CHECK(parser.recover({.text = "I rann"}).repair.value().tree.value() == Value("seen"));
}

TEST_CASE("pieces that were not asked for are an error") {
  Session session = Parser(english(), {.threads = 1}).session();
  CHECK(session.pieces().empty());
  session.put(2, "I");
  CHECK_FALSE(session.pieces().empty());
  CHECK_THROWS_AS(session.ask().get().pieces(), Error);
}

TEST_CASE("grammars are checked, converted and drawn, and logs and restrictions are read") {
  const Grammar faulty = Grammar::from_text("S -> A | 'x'\nB -> 'b'");
  CHECK(faulty.summary().rules == 3);
  CHECK(faulty.check().at(0).kind == "undefined");
  CHECK(faulty.warnings().size() == 1);
  CHECK(Grammar::from_text(to_notation(english())).summary().rules == english().summary().rules);
  CHECK(draw_network(faulty).agents == network_agents(faulty).size() - 1);

  const Grammar kitchen = Grammar::load(source_path("configs/grammars/kitchen.cfg"));
  const std::vector<Sentence> cases = read_sentences(kitchen, source_path("configs/kitchen.csv"));
  CHECK(cases.at(0).case_name);
  CHECK(Parser(kitchen).analyse_all(cases).at(0).status() == Status::complete);

  const Grammar grammar = english();
  const Semantics restrictions =
      grammar.load_restrictions(source_path("configs/grammars/english.deny")).semantics;
  CHECK(Parser(grammar, {}, restrictions).parse("I saw a girl with a telescope").count() == "1");
  CHECK_THROWS_AS(Parser(english(), {}, restrictions), Error);
}

TEST_CASE("the library's messages name its options, and no flag") {
  const Grammar kitchen = Grammar::load(source_path("configs/grammars/kitchen.cfg"));
  CHECK_THROWS_WITH(kitchen.choose_engine("glr"), doctest::Contains("the option engine = glrs"));
  const Parser parser(english(), {.max_words = 2});
  CHECK(parser.analyse({.text = "i ran"})
            .error()
            .value()
            .message.ends_with("the option ignore_case takes it as it is."));
  CHECK_THROWS_WITH_AS(parser.parse("I saw I"), doctest::Contains("the option max_words"),
                       LengthError);
}

TEST_CASE("the simulator times edits and whole sentences in any order") {
  Simulator simulator(english(), {.scheduler = Scheduler::sequential, .plot = true, .trace = true});
  const std::vector<SessionEdit> typing{{SessionEdit::Kind::push, "I"},
                                        {SessionEdit::Kind::push, "ran"}};
  CHECK(simulator.edit("t", typing).sentences.at(0).count == "1");
  CHECK(simulator.time("I a").error.value().word == "a");
  const std::vector<SessionEdit> back{{SessionEdit::Kind::pop}};
  const Round round = simulator.edit("t", back);
  CHECK((round.sentences.at(0).length == 1 && round.total.cancellations > 0));
  CHECK(contains(simulator.plot(), "<svg"));
  CHECK(nlohmann::json::parse(simulator.trace())["traceEvents"].size() > 10);
}

}  // namespace results_test
