#include <doctest/doctest.h>

#include <algorithm>
#include <set>

#include "forest/queries/counter.hpp"
#include "forest/render/brackets.hpp"
#include "forest/render/listing.hpp"
#include "forest/render/pretty.hpp"
#include "tests/support/parsed.hpp"
#include "tests/support/program.hpp"

using namespace troupe::testing;

TEST_CASE("counts are exact across the 63 and 64 bit marks") {
  for (const auto& [length, count] :
       std::vector<std::pair<std::size_t, std::string>>{{62, "4611686018427387904"},
                                                        {63, "9223372036854775808"},
                                                        {64, "18446744073709551616"},
                                                        {100, "1267650600228229401496703205376"}}) {
    const Parsed parsed("S -> S A |\nA -> 'a' | B\nB -> 'a'", repeated("a ", length));
    CHECK(TreeCounter().count(parsed.forest) == count);
  }
}

TEST_CASE("the first trees of 10^23 come at once") {
  const Parsed parsed("S -> S S | 'a'", repeated("a ", 45));
  CHECK(TreeCounter().count(parsed.forest) == "583300119592996693088040");
  const Words trees = listed(parsed.grammar, parsed.forest, Cycles::absent, 10);
  CHECK(std::set(trees.begin(), trees.end()).size() == 10);
}

TEST_CASE("a cyclic forest lists the trees without a cycle first") {
  const Parsed parsed("S -> S | 'a'", "a");
  CHECK(listed(parsed.grammar, parsed.forest, Cycles::skip, 5) == Words{"(S a)"});
  CHECK(listed(parsed.grammar, parsed.forest, Cycles::unroll, 2) == Words{"(S a)", "(S (S a))"});
}

TEST_CASE("a tree goes round a long cycle as far as it can be finished") {
  constexpr int size = 20'000;
  std::string text;
  for (int i = 0; i < size; ++i) {
    text += "N" + std::to_string(i) + " -> N" + std::to_string((i + 1) % size);
    text += i % 5000 == 0 ? " | 'a'\n" : "\n";
  }
  const Parsed parsed(text, "a");
  std::multiset<std::ptrdiff_t> depths;
  for (const std::string& tree : listed(parsed.grammar, parsed.forest, Cycles::skip, 10))
    depths.insert(std::ranges::count(tree, '('));
  CHECK(depths == std::multiset<std::ptrdiff_t>{1, 5001, 10'001, 15'001});
}

TEST_CASE("the second round of a cyclic forest has the reference's trees, each once") {
  int compared = 0;
  for (unsigned seed = 0; seed < scaled(600); ++seed) {
    Random random(seed);
    const std::string text = random.grammar();
    const auto language = language_of(text);
    const Words words = random.sentence(language->grammar, 3);
    Reference reference(language->grammar, words);
    const auto trees = reference.count() == "inf" ? reference.trees(2) : std::nullopt;
    if (!trees) continue;
    CAPTURE(text);
    Words expected;
    for (const auto& tree : *trees) expected.push_back(reference.brackets(tree));
    const Parsed parsed(text, joined(words));
    Words found = listed(parsed.grammar, parsed.forest, Cycles::unroll, expected.size() + 3);
    CHECK(std::set(found.begin(), found.end()).size() == expected.size() + 3);
    found.resize(expected.size());
    CHECK(std::ranges::is_permutation(found, expected));
    ++compared;
  }
  CHECK(compared > scaled(40));
}

TEST_CASE("nothing recurses over the depth of a tree") {
  constexpr std::size_t length = 100'000;
  for (const char* text : {"S -> S 'a' |", "S -> 'a' S |"}) {
    const Parsed parsed(text, repeated("a ", length));
    CHECK(TreeCounter().count(parsed.forest) == "1");
    CHECK(brackets(parsed.grammar, parsed.first_tree()).size() == 6 * length + 4);
    CHECK(parsed.messages < 12 * length);
  }
}

TEST_CASE("brackets show empty nodes and bracket words as NLTK needs them") {
  const Parsed parsed("S -> O '(' 'f(x)' O\nO ->", "( f(x)");
  CHECK(brackets(parsed.grammar, parsed.first_tree()) == "(S (O ) -LRB- f-LRB-x-RRB- (O ))");
}

TEST_CASE("a bracketed word loses its white space and keeps its other characters") {
  CHECK(bracketed_word("\"é (日本)\"") == "\"é_-LRB-日本-RRB-\"");
  CHECK(bracketed_word("\ta\u3000b\u00a0") == "_a_b_");
}

TEST_CASE("a tree is drawn from the top, or as an outline where that is too wide") {
  const Parsed parsed("S -> Subject 'ran' O\nSubject -> '日本'\nO ->", "日本 ran");
  CHECK(pretty(parsed.grammar, parsed.first_tree(), 80) ==
        "        S\n"
        "   ┌────┴─┬───┐\n"
        "Subject   │   O\n"
        "   │      │   │\n"
        "  日本   ran  ε\n");
  CHECK(pretty(parsed.grammar, parsed.first_tree(), 10) ==
        "S\n"
        "├─ Subject ─ 日本\n"
        "├─ ran\n"
        "└─ O ─ ε\n");
}

TEST_CASE("a listing names a part of a rule only where it is ambiguous") {
  const Parsed parsed("S -> A A 'x' 'y'\nA -> 'a' |", "a x y");
  CHECK(ForestListing(parsed.grammar, parsed.forest).text() ==
        "S[0:3] -> S…[0:1] 'x'[1:2] 'y'[2:3]\n"
        "S…[0:1] -> A[0:0] A[0:1]\n"
        "S…[0:1] -> A[0:1] A[1:1]\n"
        "A[0:0] ->\n"
        "A[0:1] -> 'a'[0:1]\n"
        "A[1:1] ->\n");
}

TEST_CASE("a listing writes out a control character on both sides of an arrow") {
  const Parsed parsed("S -> @'A\\x1b'\n@'A\\x1b' -> 'a'", "a");
  CHECK(ForestListing(Labels(parsed.grammar), parsed.forest).text() ==
        "S[0:1] -> A\\x1b[0:1]\nA\\x1b[0:1] -> 'a'[0:1]\n");
}
