// Intersection with patterns, lattices and edits. On plain sentences it is in engines_test.cpp.
#include <cmath>
#include <map>
#include <set>

#include <doctest/doctest.h>
#include <fmt/format.h>

#include "agents/engine/capabilities.hpp"
#include "agents/engine/engine.hpp"
#include "agents/intersect/lattice_graph.hpp"
#include "agents/intersect/repair.hpp"
#include "agents/network/network_parser.hpp"
#include "agents/network/queue_transport.hpp"
#include "forest/queries/counter.hpp"
#include "forest/queries/ranker.hpp"
#include "forest/queries/yields.hpp"
#include "forest/render/brackets.hpp"
#include "forest/render/forest_grammar.hpp"
#include "forest/render/listing.hpp"
#include "grammar/lattices/patterns.hpp"
#include "tests/support/answers.hpp"
#include "tests/support/lattice_reference.hpp"
#include "tests/support/reference.hpp"

using namespace troupe::testing;

namespace {

/// The forest of `paths`, which the network must find too.
Forest crossed(const Language& language, const LatticeGraph& paths) {
  const auto run = [&](const std::unique_ptr<SentenceParser>& parser) {
    parser->as<GraphParsing>()->parse_graph(paths.graph());
    run_to_end(*parser);
    return paths.restore(parser->forest());
  };
  const Labels labels(language.grammar, paths.texts());
  Forest forest =
      run((*choose_engine("intersect", language.grammar).compile({language})).make_parser({}));
  for (const auto shape : {network::Wiring::Shape::fused, network::Wiring::Shape::occurrences}) {
    const network::Wiring wiring(language, shape);
    for (const bool pruned : {true, false}) {
      const Forest other = run(network::make_parser({.wiring = &wiring, .pruned = pruned},
                                                    network::make_queue_transport));
      REQUIRE(ForestListing(labels, other).text() == ForestListing(labels, forest).text());
    }
  }
  return forest;
}

Lattice random_lattice(Random& random) {
  const auto state = [&](std::size_t bound) {
    return static_cast<std::uint32_t>(random.below(bound));
  };
  Lattice lattice{2 + state(3)};
  lattice.end = lattice.states - 1;
  const bool loops = random.chance(40);
  for (std::size_t arcs = 3 + random.below(6); arcs > 0; --arcs) {
    const std::uint32_t from = state(lattice.end + (loops ? 1 : 0));
    const std::uint32_t to = loops ? state(lattice.states) : from + 1 + state(lattice.end - from);
    lattice.arcs.push_back(
        Lattice::labelled(from, to, random.chance(20) ? "<eps>" : random.word(), -0.25 * state(8)));
  }
  return lattice;
}

/// All strings of a, b and c up to that length, the shortest first.
std::vector<Words> strings_up_to(std::size_t length) {
  std::vector<Words> all(1);
  for (std::size_t i = 0; all[i].size() < length; ++i) {
    for (const char* word : {"a", "b", "c"}) all.emplace_back(Words(all[i])).emplace_back(word);
  }
  return all;
}

bool matches(std::span<const std::string> pattern, std::span<const std::string> words) {
  if (pattern.empty()) return words.empty();
  if (pattern[0] == "?*")
    return matches(pattern.subspan(1), words) ||
           (!words.empty() && matches(pattern, words.subspan(1)));
  return !words.empty() && (pattern[0] == "?" || pattern[0] == words[0]) &&
         matches(pattern.subspan(1), words.subspan(1));
}

std::size_t edit_distance(std::span<const std::string> a, std::span<const std::string> b) {
  if (a.empty() || b.empty()) return a.size() + b.size();
  if (a[0] == b[0]) return edit_distance(a.subspan(1), b.subspan(1));
  return 1 + std::min({edit_distance(a.subspan(1), b), edit_distance(a, b.subspan(1)),
                       edit_distance(a.subspan(1), b.subspan(1))});
}

}  // namespace

TEST_CASE("intersection equals the rough grammar on random lattices, on the network too") {
  std::map<std::string, int> seen;
  for (unsigned seed = 0; seed < scaled(1500); ++seed) {
    Random random(100'000 + seed);
    const std::string text = random.grammar();
    CAPTURE(text);
    CAPTURE(seed);
    const auto language = language_of(text);
    const LatticeGraph paths(*language, random_lattice(random));
    const Forest forest = crossed(*language, paths);
    LatticeReference reference(language->grammar, paths.lattice());
    const std::string count = reference.count();
    REQUIRE(TreeCounter().count(forest) == count);
    ++seen[count == "0" || count == "1" || count == "inf" ? count : "several"];
    if (count == "0") continue;
    TreeRanker ranker(language->grammar, forest);
    REQUIRE(ranker.next() != nullptr);
    REQUIRE(ranker.log_weight() == doctest::Approx(reference.best_log()));
    if (count != "inf") continue;
    for (int i = 0; i < 5; ++i) REQUIRE(ranker.next() != nullptr);
    REQUIRE(listed(language->grammar, forest, Cycles::unroll, 5).size() == 5);
  }
  for (const char* kind : {"0", "1", "several", "inf"}) CHECK(seen[kind] > scaled(80));
}

TEST_CASE("patterns give each tree of a matching sentence once, and a grammar that does too") {
  const std::vector<Words> strings = strings_up_to(4);
  int matched = 0;
  for (unsigned seed = 0; seed < scaled(250); ++seed) {
    Random random(110'000 + seed);
    const std::string text = random.grammar();
    const auto language = language_of(text);
    const std::size_t length = 1 + random.below(4);
    Words loose;
    for (std::size_t i = 1 + random.below(3); i > 0; --i)
      loose.insert(loose.end(), {random.chance(30) ? "?" : random.word(), "?*"});
    if (random.chance(60)) loose.insert(loose.begin(), "?*");
    const Words written{joined(Words(length, "?")), joined(loose)};
    CAPTURE(text);
    CAPTURE(joined(written));
    Words sentences;
    std::uint64_t sum = 0;
    bool endless = false;
    for (const Words& words : strings) {
      const std::string count = words.size() == length && matches(loose, words)
                                    ? Reference(language->grammar, words).count()
                                    : "0";
      if (count != "0") sentences.push_back(joined(words));
      endless = endless || count == "inf";
      if (!endless) sum += std::stoull(count);
    }
    const std::string expected = endless ? "inf" : std::to_string(sum);
    const LatticeGraph paths(*language, Patterns(*language, written).deterministic());
    const Forest forest = crossed(*language, paths);
    const Labels labels(language->grammar, paths.texts());
    REQUIRE(TreeCounter().count(forest) == expected);
    sentences.resize(std::min<std::size_t>(sentences.size(), 4));
    REQUIRE(yields(labels, forest, 4, false) == sentences);
    matched += sentences.empty() ? 0 : 1;

    const auto clean = language_of(forest_grammar(labels, forest));
    REQUIRE(TreeCounter().count(crossed(
                *clean, LatticeGraph(*clean, Patterns(*clean, Words{"?*"}).deterministic()))) ==
            expected);
  }
  CHECK(matched > scaled(30));
}

TEST_CASE("repairs are minimal") {
  const std::vector<Words> strings = strings_up_to(5);
  std::map<std::size_t, int> seen;
  for (unsigned seed = 0; seed < scaled(300); ++seed) {
    Random random(120'000 + seed);
    const std::string text = random.grammar();
    const auto language = language_of(text);
    const Words words{random.word(), random.word(), random.word()};
    CAPTURE(text);
    CAPTURE(joined(words));
    std::size_t fewest = 3;
    for (const Words& other : strings) {
      const std::size_t distance = edit_distance(words, other);
      if (distance < fewest && Reference(language->grammar, other).count() != "0")
        fewest = distance;
    }
    ++seen[fewest];
    const std::vector<std::string_view> views(words.begin(), words.end());
    const auto repair = intersect::repair(
        *language, (*choose_engine("intersect", language->grammar).compile({*language})), views, 2);
    REQUIRE((repair ? repair->edits : 3) == fewest);
    if (!repair) continue;
    REQUIRE(edit_distance(words, repair->words) == fewest);
    REQUIRE(Reference(language->grammar, repair->words).count() != "0");
    Words before;
    Words after;
    for (const std::string& mark : words_of(repair->marked)) {
      const std::string word = mark.size() > 1 ? mark.substr(2, 1) : mark;
      if (mark[0] != '{') before.push_back(word);
      if (mark[0] != '[') after.push_back(word);
    }
    REQUIRE((before == words && after == repair->words));
  }
  for (const std::size_t edits : {1U, 2U, 3U}) CHECK(seen[edits] > scaled(20));
}
