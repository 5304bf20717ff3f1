// Grammars from rules and from texts in memory, and trees that are saved and restored.

#include <doctest/doctest.h>

#include <cmath>
#include <random>

#include "tests/support/program.hpp"
#include "troupe/troupe.hpp"

namespace sources_test {

using namespace troupe;

/// Each of them would mean something in some notation.
std::vector<std::string> odd_names() {
  return {"a b",  "''", "\"'", "#",     "%%",   "->",     "\n",      "\r\n",   "\\",   "~'a'",
          "A(x)", "|",  "ε",   "[0.5]", "x\ty", "\uFEFF", "e\u0301", "\u2028", {'\0'}, "😀"};
}

TEST_CASE("rules take any names, and mean the same on a node and from their files") {
  const std::vector<std::string> names = odd_names();
  std::vector<GrammarRule> rules{{"%start"}};
  for (const std::string& name : names) {
    rules.front().right.push_back({name});
    rules.push_back({name, {{name, true}, {"empty one"}}, 0.5});
  }
  rules.push_back({"empty one"});
  const Grammar grammar = Grammar::from_rules(rules);
  const Node node({.listen = "127.0.0.1:0", .threads = 1});
  for (const Parser& parser : {Parser(grammar), Parser(Grammar::from_files(grammar.files())),
                               Parser(grammar.with_start("%start")),
                               Parser(grammar, {.cluster = {.nodes = {node.address()}}})}) {
    const Forest forest = parser.analyse({.words = names}).forest();
    REQUIRE(forest.count() == "1");
    const Tree tree = forest.trees().front();
    CHECK(tree.log_weight() == doctest::Approx(20 * std::log(0.5)));
    for (std::size_t i = 0; const Tree& child : tree.children()) {
      CHECK(child.label() == (names[i] == "e\u0301" ? "\u00e9" : names[i]));
      CHECK(child.rule_line() == ++i + 1);
    }
  }
}

TEST_CASE("a bad rule is refused with its number") {
  const auto make = [](const GrammarRule& second) {
    return Grammar::from_rules(std::vector<GrammarRule>{{"S"}, second});
  };
  CHECK_THROWS_WITH_AS(make({"S", {{"", true}}}), doctest::Contains("<rules>:2: a name"), Error);
  CHECK_THROWS_WITH_AS(make({"S", {}, -1}), doctest::Contains("<rules>:2: -1 is not"), Error);
  CHECK_THROWS_AS(make({"S", {}, NAN}), Error);
  CHECK_THROWS_AS(Grammar::from_rules({}), Error);
}

TEST_CASE("a grammar's files have those that it imports") {
  const GrammarFiles files{"main.lark",
                           "%import .words.NAME\r\nstart: NAME\r\n",
                           {{"words.lark", "NAME: \"ann\"\r\n"}, {"unused", ""}}};
  const GrammarFiles again = Grammar::from_files(files).files();
  CHECK(again.siblings.size() == 1);
  CHECK(Parser(Grammar::from_files(again, {.ignore_case = true})).parse("ANN").count() == "1");
  CHECK_THROWS_WITH_AS(Grammar::from_files({files.name, files.text}),
                       doctest::Contains("main.lark:1"), Error);
}

std::string ast_of(const Tree& tree) {
  std::string text;
  write_ast(tree, [&](std::string_view piece) { text += piece; });
  return text;
}

void check_same(const Tree& restored, const Tree& tree) {
  CHECK(restored.str() == tree.str());
  CHECK(ast_of(restored) == ast_of(tree));
  CHECK(to_svg(restored) == to_svg(tree));
  CHECK(to_pretty(restored) == to_pretty(tree));
  CHECK(restored.text() == tree.text());
  CHECK(restored.value() == tree.value());
  CHECK(restored.category() == tree.category());
  CHECK(restored.log_weight() == tree.log_weight());
  CHECK(restored.rule_line() == tree.rule_line());
  CHECK(restored.tags(true).size() == tree.tags(true).size());
  CHECK(restored.save() == tree.save());
}

void check_each_part(const Tree& restored, const Tree& tree) {
  check_same(restored, tree);
  check_same(Tree::restore(tree.save()), tree);
  REQUIRE(restored.children().size() == tree.children().size());
  for (std::size_t i = 0; i < tree.children().size(); ++i)
    check_each_part(restored.children()[i], tree.children()[i]);
}

std::vector<Tree> sample_trees() {
  const auto first = [](std::string_view rules, const std::string& text, const Query& query = {}) {
    return Parser(Grammar::from_text(rules))
        .analyse({.text = text, .line = 7}, query)
        .forest()
        .trees(1)
        .at(0);
  };
  const Filter valued = [](const Derivation& made) -> Value {
    if (made.to == 1) return std::int64_t{-3};
    return made.from == 1 ? Value(0.25) : Value("top");
  };
  const Parser filtered(Grammar::from_text("S -> A A [0.3]\nA -> 'a' [0]"), {}, {valued});
  return {first("%tokens lex\nS -> W+ E\nW -> ~'\\pL+' [0.5]\nE ->", "é e\u0301x\r\n  yz w"),
          first("S -> '(' 'a' ')' S | '.'", "( a ( a ) b b .", {.recover = true}),
          first("S -> A || A\nA -> 'a' 'b' | 'c' 'd'", "a c b d"),
          first("S(x y z) -> A(x, z) B(y)\nA('a', 'c') ->\nB('b') ->", "a b c"),
          first("S[N=?n, SEM=<\\x.dog(x)>] -> A[N=?n]/B\nA[N='s g']/B -> 'a'", "a"),
          first("#JSGF V1.0;\ngrammar g;\npublic <s> = (a <t>) {outer};\n<t> = b {inner};", "a b"),
          first("%tokens all\nS -> 'ab' 'c'", "abc"),
          filtered.parse("a a").trees().at(0),
          Parser(Grammar::from_text("S -> 'a' 'b'"))
              .intersect(Lattice::from_text("0 1 a 0.5\n1 2 b 2\n2\n"))
              .forest()
              .trees()
              .at(0)};
}

TEST_CASE("a restored tree, and each of its parts, tells all that the first one did") {
  for (const Tree& tree : sample_trees()) {
    CAPTURE(tree.str());
    check_each_part(Tree::restore(tree.save()), tree);
  }
}

TEST_CASE("damaged bytes are refused, or give some tree that can be drawn") {
  std::mt19937 random(1);
  std::size_t refused = 0;
  for (const Tree& tree : sample_trees()) {
    const std::string bytes = tree.save();
    CHECK_THROWS_AS(Tree::restore(bytes.substr(0, bytes.size() - 1)), Error);
    for (int round = 0; round < 300; ++round) {
      std::string damaged = bytes;
      damaged[random() % bytes.size()] = static_cast<char>(random() % (round % 2 == 0 ? 4 : 256));
      try {
        const Tree restored = Tree::restore(damaged);
        CHECK(to_svg(restored).size() > restored.str().size());
        CHECK(ast_of(restored).starts_with('{'));
      } catch (const Error&) {
        ++refused;
      }
    }
  }
  CHECK(refused > 300);
}

}  // namespace sources_test
