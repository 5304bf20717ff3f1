#include "grammar/formats/reader.hpp"

#include <doctest/doctest.h>

#include "tests/support/grammar_lines.hpp"
#include "tests/support/grammars.hpp"
#include "troupe/error.hpp"

using namespace troupe::testing;

namespace {

Grammar read(std::string_view text, std::string_view start = {}) {
  return read_grammar(LineReader::of_text(text, "g.cfg"), start);
}

Words rules_in(std::string_view text) {
  const Grammar grammar = read(text);
  Words rules;
  for (const RuleId rule : grammar.rules()) rules.push_back(grammar.spell(rule));
  return rules;
}

}  // namespace

TEST_CASE("alternatives, quotes, comments and continued lines") {
  CHECK(rules_in("# top\nS -> A 'a' | \"it's\" '#' # rest\n\n  A -> | '' 'x|y'") ==
        Words{"S -> A 'a'", "S -> \"it's\" '#'", "A ->", "A -> 'x|y'"});
  CHECK(rules_in("S -> 'a' \\\n# between\n  | 'b' \\  \n 'c'\nT -> '\\'") ==
        Words{"S -> 'a'", "S -> 'b' 'c'", "T -> '\\'"});
  CHECK(rules_in("S -> 'a' |") == Words{"S -> 'a'", "S ->"});
}

TEST_CASE("every arrow works, with or without spaces") {
  CHECK(rules_in("A->B\nB-->C\nC→D\nD::='d'\nE\t-->\tA") ==
        Words{"A -> B", "B -> C", "C -> D", "D -> 'd'", "E -> A"});
}

TEST_CASE("names are NLTK's, and a word may share one") {
  CHECK(rules_in("S/NP -> NP^S VP<a-b> Größe 2x a 'a'") ==
        Words{"S/NP -> NP^S VP<a-b> Größe 2x a 'a'"});
  const Grammar grammar = read("a -> 'a'");
  CHECK(grammar.find_word("a") != grammar.find_nonterminal("a"));
}

TEST_CASE("heads and weights") {
  const Grammar grammar = read("S -> ^A B [0.25] | A ^'b' B | A B A [ 1e-3 ] | [.5]");
  const auto rule = [&](unsigned index) { return grammar.rule(RuleId{index}); };
  CHECK(std::tuple(rule(0).head, rule(1).head, rule(2).head) == std::tuple(0, 1, 2));
  CHECK(std::tuple(rule(0).weight, rule(1).weight, rule(2).weight, rule(3).weight) ==
        std::tuple(0.25, 1, 1e-3, 0.5));
}

TEST_CASE("a rule written twice counts once") {
  const Grammar grammar = read("S -> 'a' | 'a'\nS -> 'a' [0.5]\nT -> 'a'");
  CHECK(grammar.rule_count() == 2);
  REQUIRE(grammar.repeats().size() == 2);
  CHECK_FALSE(grammar.repeats()[0].differs);
  CHECK(grammar.repeats()[1].differs);
}

TEST_CASE("the start symbol is the option, else the directive, else the first left side") {
  const auto start = [](const Grammar& grammar) { return grammar.name(grammar.start()); };
  CHECK(start(read("A -> B\nB -> 'b'")) == "A");
  CHECK(start(read("A -> B\n% start B\nB -> 'b'")) == "B");
  CHECK(start(read("%start B\nA -> B\nB -> 'b'", "A")) == "A");
}

TEST_CASE("a mistake is named with its line and column") {
  const std::vector<std::pair<const char*, const char*>> mistakes{
      {"S -> A\nN -> 'é' 'girl", "g.cfg:2:10: 'girl has no closing quote"},
      {"S NP VP", "g.cfg:1:3: expected an arrow after S"},
      {"-> A", "g.cfg:1:1: the rule has no left side"},
      {"'a' -> A", "g.cfg:1:1: a left side is a nonterminal"},
      {"S -> A\n | B", "g.cfg:2:2: a rule cannot begin with |"},
      {"S -> A -> B", "g.cfg:1:8: a second arrow"},
      {"S -> A , B", "g.cfg:1:8: unexpected \",\""},
      {"S -> A [0.5", "g.cfg:1:8: the weight has no closing ]"},
      {"S -> A [x]", "g.cfg:1:8: \"x\" is not a weight"},
      {"S -> A [-1]", "g.cfg:1:8: \"-1\" is not a weight"},
      {"S -> A [nan]", "is not a weight"},
      {"S -> A [0,5]", "decimal comma"},
      {"S -> A [1] B [1]", "g.cfg:1:14: this alternative already has a weight"},
      {"S -> ^A ^B", "g.cfg:1:9: this alternative already has a head"},
      {"S -> A ^", "g.cfg:1:9: ^ must stand before a symbol"},
      {"S -> ‘a’", "g.cfg:1:6: ‘ is a typographic quote"},
      {"S -> 'don\\'t'", "words have no escapes"},
      {"%begin S", "g.cfg:1:2: unknown directive"},
      {"%start\nS -> 'a'", "g.cfg:1:7: %start needs a nonterminal"},
      {"Top -> 'a'\n%start top", "g.cfg:2: the start symbol \"top\" has no rules; did you mean"},
      {"# nothing", "g.cfg: the grammar has no rules"},
  };
  for (const auto& mistake : mistakes) {
    CHECK_THROWS_WITH_AS(read(mistake.first), doctest::Contains(mistake.second), troupe::Error);
  }
}

TEST_CASE("what is quoted does not make a grammar an RCG") {
  CHECK(read("@'S1([0])' -> 'a'").word_count() == 1);
  CHECK(read("S('a([0])') ->").word_count() == 1);
}

TEST_CASE("a Lark file may end in a backslash without a line feed") {
  const auto imported = [](const std::string&) {
    return std::optional<std::string>(R"(B: "b" \)");
  };
  const Grammar grammar =
      read_grammar("g.lark", "start: \"a\" B\n%import .other.B\n", {}, imported, true, false);
  CHECK(grammar.word_count() == 2);
}
