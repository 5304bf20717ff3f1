// What a page needs of a sentence's readings: any one by its index, its picture, and those that the
// filter has taken.

#include <doctest/doctest.h>

#include <set>

#include "tests/support/grammars.hpp"
#include "tests/support/program.hpp"
#include "tests/support/setups.hpp"
#include "troupe/troupe.hpp"

namespace readings_test {

using namespace troupe;
using Place = std::tuple<std::string, std::size_t, std::size_t>;

TEST_CASE("the tree at an index is the one that is listed there") {
  std::size_t counted = 0;
  for (unsigned seed = 0; seed < 600 && (seed < testing::scaled(600) || counted < 20); ++seed) {
    testing::Random random(seed);
    const std::string text = seed % 4 == 0   ? random.shuffle_grammar()
                             : seed % 4 == 1 ? random.lcfrs_grammar()
                                             : random.grammar();
    const testing::Words words =
        random.sentence(testing::language_of(text)->grammar, seed % 4 == 0 ? 5 : 7);
    const std::vector<Options> setups = testing::all_setups(1);
    const Options options = seed % 4 < 2 ? Options{.threads = 1} : setups[seed / 4 % setups.size()];
    CAPTURE(text);
    CAPTURE(testing::joined(words));
    const Forest forest =
        Parser(Grammar::from_text(text), options).analyse({.words = words}).forest();
    const std::vector<Tree> trees = forest.trees(forest.count() == "inf" ? 20 : 200);
    for (std::size_t i = trees.size(); i-- > 0; i -= i / 8) {
      CHECK(forest.tree_at(std::to_string(i)).value().str() == trees[i].str());
      counted += i >= 16 && forest.count() != "inf" ? 1U : 0U;
    }
    if (forest.count() != "inf") CHECK_FALSE(forest.tree_at(forest.count()));
  }
  CHECK(counted > testing::scaled(100));
}

TEST_CASE("an index may be past 64 bits, also in a heavy sentence") {
  const std::string sentence = testing::repeated("a ", 150);
  std::string leaning_left = "(S a)";
  for (int word = 1; word < 150; ++word) leaning_left.insert(0, "(S ").append(" (S a))");
  for (const Options& options : testing::all_setups(2)) {
    const Forest forest = Parser(Grammar::from_text("S -> S S | 'a'"), options).parse(sentence);
    std::string last = forest.count();
    const std::size_t digit = last.find_last_not_of('0');
    --last[digit];
    std::fill(last.begin() + static_cast<std::ptrdiff_t>(digit) + 1, last.end(), '9');
    CHECK(forest.tree_at("00" + last).value().str() == leaning_left);
    CHECK_FALSE(forest.tree_at(last + "0"));
  }
}

TEST_CASE("the best trees have an index too, up to a limit") {
  const Parser parser(Grammar::from_text("S -> S S [0.2] | S S S [0.3] | 'a' [0.5]"));
  const Forest forest = parser.parse(testing::repeated("a ", 20));
  CHECK(forest.tree_at("30", true).value().str() == forest.best(31).back().str());
  CHECK_THROWS_AS(forest.tree_at("1000000", true), LimitError);
  CHECK(forest.tree_at("1000000"));
  for (const char* index : {"", "-1", "1e3", " 1"}) CHECK_THROWS_AS(forest.tree_at(index), Error);
}

TEST_CASE("an annotated picture numbers the nodes in preorder, and has their rules' lines") {
  Session session = Parser(Grammar::from_text("S -> E A\nE ->\nA -> '<a>'")).session();
  session.edit(0, 0, "<a>");
  const Tree tree = session.trees().at(0);
  const std::string picture = to_annotated_svg(tree);
  for (const char* part : {R"(<g data-node="1" data-rule-line="2">)", "ε", "&lt;a&gt;",
                           R"(<g data-node="2" data-rule-line="3">)", R"(<g data-node="3">)"})
    CHECK(testing::contains(picture, part));
  CHECK(testing::contains(to_annotated_svg(tree.children()[1]),
                          R"(<g data-node="0" data-rule-line="3">)"));
  session.edit(3, 3, " stray");
  CHECK(testing::contains(to_annotated_svg(session.pieces().at(1)), ">stray</text>"));
}

std::optional<std::int64_t> judge(std::size_t from, std::size_t to, std::int64_t children) {
  const auto value = (children + static_cast<std::int64_t>(to)) % 3;
  return (value + static_cast<std::int64_t>(from)) % 4 == 3 ? std::nullopt : std::optional(value);
}

/// Nothing if the tree or a part of it is refused. The lowest such parts go into `refused`.
std::optional<std::int64_t> judge_tree(const Tree& tree, std::set<Place>& refused) {
  if (tree.is_word()) return 0;
  std::optional<std::int64_t> sum = 0;
  for (const Tree& child : tree.children()) {
    const std::optional<std::int64_t> own = judge_tree(child, refused);
    sum = sum && own ? std::optional(*sum + *own) : std::nullopt;
  }
  const std::optional<std::int64_t> value = sum ? judge(tree.from(), tree.to(), *sum) : sum;
  if (sum && !value) refused.emplace(tree.label(), tree.from(), tree.to());
  return value;
}

TEST_CASE("the refusals are the lowest rejected phrases of the grammar's own trees") {
  const Filter filter = [](const Derivation& made) -> std::optional<Value> {
    std::int64_t sum = 0;
    for (const Derivation::Child& child : made.children)
      sum += child.is_word ? 0 : std::get<std::int64_t>(child.value);
    const std::optional<std::int64_t> value = judge(made.from, made.to, sum);
    return value ? std::optional<Value>(*value) : std::nullopt;
  };
  std::size_t refusals = 0;
  for (unsigned seed = 0; seed < testing::scaled(1600); ++seed) {
    testing::Random random(seed);
    const std::string text = random.grammar();
    const testing::Words words = random.sentence(testing::language_of(text)->grammar, 6);
    const Grammar grammar = Grammar::from_text(text);
    const Forest all = Parser(grammar, {.threads = 1}).analyse({.words = words}).forest();
    if (all.count() == "inf" || all.count().size() > 3) continue;
    std::set<Place> expected;
    for (const Tree& tree : all.trees(0)) judge_tree(tree, expected);
    Session session = Parser(grammar, {.threads = 1}, {filter}).session();
    session.assign(words);
    std::set<Place> found;
    for (const Refusal& refusal : session.refusals())
      found.emplace(refusal.rule.substr(0, refusal.rule.find(' ')), refusal.from, refusal.to);
    CAPTURE(text);
    CAPTURE(testing::joined(words));
    CHECK(found == expected);
    refusals += found.size();
  }
  CHECK(refusals > testing::scaled(80));
}

TEST_CASE("a refusal names its restriction and its bytes, also with precedence or features") {
  for (const std::string rules : {"S -> ^N V\nN -> 'é' | 'o'\nV -> 'v'",
                                  "S -> ^N V | S '+' S\n%left '+'\nN -> 'é' | 'o'\nV -> 'v'",
                                  "S -> N[F=?f] V[F=?f]\nN[F=1] -> 'é' | 'o'\nV[F=1] -> 'v'"}) {
    CAPTURE(rules);
    const Grammar grammar = Grammar::from_text(rules);
    const Parser parser(grammar, {},
                        grammar.restrictions_from_text("\ndeny S -> N V : é *  ").semantics);
    Session session = parser.session();
    session.edit(0, 0, " é  v ");
    CHECK(session.refusals() ==
          std::vector<Refusal>{{"S -> N V", 1, 0, 2, 1, 6, "deny S -> N V : é *", 2}});
    session.edit(1, 3, "o");
    CHECK(session.refusals().empty());
  }
}

}  // namespace readings_test
