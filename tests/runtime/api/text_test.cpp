// Raw text through the public API: places in trees, tags, all ways to cut, and precedence with
// filters and sessions.

#include <doctest/doctest.h>

#include <nlohmann/json.hpp>
#include <random>

#include "tests/support/program.hpp"
#include "tests/support/setups.hpp"
#include "troupe/troupe.hpp"

namespace text_test {

using namespace troupe;
using Strings = std::vector<std::string>;

Tree only_tree(const Parser& parser, Sentence sentence) {
  return parser.analyse(std::move(sentence)).forest().trees().at(0);
}

std::string place(const Tree& tree) {
  return std::to_string(tree.line()) + ':' + std::to_string(tree.column()) + ' ' +
         std::to_string(tree.start()) + '-' + std::to_string(tree.end());
}

const char* const lists = R"(%tokens lex
%skip ~'\s+' ~'#.*'
List -> Mark '(' (List | Name)* Mark ')'
Mark -> '!'?
Name -> ~'\pL+')";

TEST_CASE("each node knows its bytes, its line and its column, in every engine") {
  for (const Options& options : testing::all_setups(1)) {
    const Parser parser(Grammar::from_text(lists), options);
    const Tree tree = only_tree(parser, {.text = "# é\n (éa # x\n\t( b ) )  ", .line = 5});
    const std::vector<Tree> parts = tree.children();
    CHECK(place(tree) == "6:2 6-23");
    CHECK(place(parts.at(0)) == "6:2 6-6");
    CHECK(place(parts.at(2)) == "6:3 7-10");
    CHECK(parts.at(3).text() == "( b )");
    CHECK(place(parts.at(3)) == "7:2 16-21");
    CHECK(place(parts.at(4)) == "7:7 21-21");
  }
}

TEST_CASE("places are in the text as it was typed, with its own accents and line ends") {
  const Grammar grammar = Grammar::from_text(lists);
  const Parser parser(grammar);
  const std::string typed = "(e\u0301\r\n\u1112\u1161\u11AB\r x\r\n)\r\n";
  const testing::Workspace folder;
  const Sentence read =
      read_sentences(grammar, folder.write("t.txt", typed), {.whole = true}).at(0);
  for (const Sentence& sentence : {read, Sentence{.text = typed}}) {
    const std::vector<Tree> parts = only_tree(parser, sentence).children();
    CHECK(parts.at(2).str() == "(Name é)");
    CHECK(parts.at(2).text() == "e\u0301");
    CHECK(place(parts.at(3)) == "2:1 6-15");
    CHECK(place(parts.at(4)) == "3:2 17-18");
    CHECK(place(parts.back()) == "4:1 20-21");
  }
  CHECK(place(only_tree(parser, {.words = {"(", "ab", "c", ")"}}).children().at(3)) == "1:6 5-6");
}

TEST_CASE("a tree of any depth is written as JSON") {
  const std::size_t depth = 50'000;
  const Parser parser(Grammar::from_text(lists), {.engine = "glr"});
  std::string json;
  write_ast(only_tree(parser, {std::string(depth, '(') + std::string(depth, ')')}),
            [&](std::string_view part) { json += part; });
  CHECK(nlohmann::json::accept(json));
  CHECK(json.ends_with(R"("start":99999,"end":100000,"line":1,"column":100000}]})"));
}

TEST_CASE("JSGF's tags have their words, and change no tree") {
  const Parser parser(Grammar::from_text(R"(#JSGF V1.0;
grammar g;
public <cmd> = (switch on {A} | start) {ON} {B} <thing> {IT}+ [now] {WHEN} (switch on | start);
<thing> = fan {F \} } | lamp;)"));
  const Tree tree = only_tree(parser, {"switch on fan lamp switch on"});
  CHECK(tree.str() == "(cmd switch on (thing fan) (thing lamp) switch on)");
  Strings found;
  for (const Tag& tag : tree.tags(true))
    found.push_back(tag.text + ' ' + std::to_string(tag.from) + std::to_string(tag.to));
  CHECK(found == Strings{"A 12", "ON 02", "B 02", "F } 23", "IT 23", "IT 34", "WHEN 44"});
  CHECK(tree.tags().size() == 6);
  CHECK(tree.children().at(2).tags().at(0).start == 10);
}

/// The ways to write `text` as words of `S -> (A | B)*`, counted by hand.
std::size_t cuts_of(std::string_view text) {
  if (text.starts_with(' ')) return cuts_of(text.substr(1));
  std::size_t count = text.empty() ? 1 : 0;
  for (std::size_t size = 1; size <= text.size(); ++size) {
    const std::string_view word = text.substr(0, size);
    const bool only_a = word.find_first_not_of('a') == std::string_view::npos;
    const std::size_t ways =
        (only_a ? 1U : 0U) + (word == "a" || word == "ab" || word == "b a" ? 1U : 0U);
    if (ways > 0) count += ways * cuts_of(text.substr(size));
  }
  return count;
}

TEST_CASE("all ways to cut a text are counted") {
  const Grammar grammar =
      Grammar::from_text("%tokens all\nS -> (A | B)*\nA -> ~'a+'\nB -> 'a' | 'ab' | 'b a'");
  for (const Options& options :
       {Options{}, Options{.placement = Placement::packed}, Options{.engine = "intersect"}}) {
    const Parser parser(grammar, options);
    std::mt19937 random(1);
    std::vector<Sentence> sentences(60);
    for (Sentence& sentence : sentences) {
      for (std::size_t i = random() % 9; i > 0; --i) sentence.text += "aaaab "[random() % 6];
    }
    for (const Result& result : parser.analyse_all(sentences)) {
      CAPTURE(result.sentence().text);
      CHECK(result.forest().count() == std::to_string(cuts_of(result.sentence().text)));
    }
    for (const Tree& tree : parser.parse(" aab a").trees(0)) {
      CHECK(tree.text() == "aab a");
      CHECK(tree.to() == tree.children().size());
      for (const Tree& part : tree.children()) CHECK(part.children().at(0).label() == part.text());
    }
  }
  CHECK_THROWS_AS(Parser(grammar, {.engine = "glr"}).parse("a"), Error);
}

TEST_CASE("a text that no cut parses fails where the best one does") {
  const Parser parser(Grammar::from_text("%tokens all\nS -> '<' Text '>' '.'\nText -> ~'[a-z ]+'"));
  const Result dead = parser.analyse({"<a b>;"});
  CHECK(dead.status() == Status::dead);
  CHECK((dead.error()->word == ";" && dead.error()->column == 6));
  CHECK(parser.analyse({"<a b> "}).next() == Strings{"."});
  CHECK(parser.analyse({"<"}).next_labels() == Strings{"Text"});
}

const char* const arithmetic = "%left '-'\n%right '^'\nE -> E '-' E | E '^' E | ~'[0-9]'";

TEST_CASE("a filter and restrictions see the rules as they are written") {
  const Grammar grammar = Grammar::from_text(arithmetic);
  const auto evaluate = [](const Derivation& step) -> std::optional<Value> {
    const auto number = [&](std::size_t i) {
      return std::get<std::int64_t>(step.children[i].value);
    };
    if (step.rule_index == 2) return std::stol(std::get<std::string>(step.children[0].value));
    return step.rule == "E -> E '-' E" ? number(0) - number(2) : number(0) * 10 + number(2);
  };
  for (const Options& options : testing::all_setups(1, true)) {
    const Parser parser(grammar, options, {evaluate, {"E"}});
    CHECK(only_tree(parser, {"9 - 2 - 1 ^ 2 ^ 3"}).value() == Value(std::int64_t{-26}));
    const Parser denying(grammar, options,
                         grammar.restrictions_from_text("deny E -> E '-' E : * * 2").semantics);
    CHECK(denying.parse("1 - 2").count() == "0");
    CHECK(denying.parse("1 - 2 ^ 3").count() == "1");
  }
}

TEST_CASE("nodes give the same trees and errors, with precedence or without") {
  const Node node({.listen = "127.0.0.1:0"});
  const testing::Workspace folder;
  folder.write("parts.lark", "?sum: DIGIT | sum \"-\" DIGIT -> minus\n%import common.DIGIT");
  for (const std::string& path : {folder.write("g.cfg", "%tokens lex\n" + std::string(arithmetic)),
                                  folder.write("g.lark", "%import .parts.sum\n?start: sum")}) {
    for (const bool precedence : {true, false}) {
      const Grammar grammar = Grammar::read(path, {.precedence = precedence});
      const Parser local(grammar);
      const Parser remote(grammar, {.cluster = {.nodes = {node.address()}}});
      for (const char* const text : {"1-2-3", "1-2 3-"}) {
        Strings found(2);
        for (std::size_t i = 0; i < 2; ++i) {
          write_json((i == 0 ? local : remote).analyse({text}, {.recover = true}),
                     [&](std::string_view part) { found[i] += part; }, {.ast = true});
        }
        CHECK(found[0] == found[1]);
      }
    }
  }
}

TEST_CASE("an observer hears of a phrase once, whatever may follow it") {
  for (const Options& options : testing::all_setups(1)) {
    int shown = 0;
    Session session =
        Parser(Grammar::from_text(arithmetic), options).session([&](const TreeEvent& event) {
          shown += event.appeared ? 1 : -1;
        });
    session.push("1");
    CHECK(session.state().next == Strings{"-", "^"});
    CHECK(shown == 1);
    session.pop();
    session.state();
    CHECK(shown == 0);
  }
}

}  // namespace text_test
