// The unifier in every engine, against a brute-force reference.

#include <doctest/doctest.h>

#include "agents/intersect/clash_search.hpp"
#include "agents/network/network_parser.hpp"
#include "forest/queries/counter.hpp"
#include "forest/render/brackets.hpp"
#include "tests/support/all_parsers.hpp"
#include "tests/support/feature_reference.hpp"
#include "tests/support/random_transport.hpp"

using namespace troupe::testing;

namespace {

/// In the order in which they are listed.
Words labelled_trees(const Grammar& grammar, SentenceParser& parser) {
  const Forest forest = parser.copy_forest();
  Labels labels(grammar);
  labels.values = forest.values.get();
  Words trees;
  TreeEnumerator all(grammar, forest, Cycles::skip);
  while (const Tree* const tree = all.next()) trees.push_back(brackets(labels, *tree));
  REQUIRE(TreeCounter().count(forest) == std::to_string(trees.size()));
  return trees;
}

bool has_cycle(const Language& language) {
  bool found = false;
  for (const Symbol symbol : language.grammar.nonterminals())
    found = found || language.analysis.cyclic(symbol);
  return found;
}

Words in_order(Words trees) {
  std::ranges::sort(trees);
  return trees;
}

/// All engines, and the network in each wiring with its messages in a random order.
struct UnifyingParsers {
  UnifyingParsers(const Language& language, unsigned seed)
      : oracle(language, {}), engines(language, &oracle) {
    using enum network::Wiring::Shape;
    for (const auto& [name, parser] : engines) all.emplace_back(name, parser.get());
    for (const auto shape : {occurrences, delegated, fused}) {
      const bool pruned = (seed + wirings.size()) % 2 == 0;
      networks.push_back(network::make_parser(
          {.wiring = &wirings.emplace_back(language, shape, &oracle), .pruned = pruned},
          [seed] { return std::make_unique<RandomTransport>(seed); }));
      all.emplace_back("wiring " + std::to_string(wirings.size()), networks.back().get());
    }
  }

  Oracle oracle;
  AllParsers engines;
  std::deque<network::Wiring> wirings;
  std::vector<std::unique_ptr<SentenceParser>> networks;
  std::vector<std::pair<std::string, SentenceParser*>> all;
};

}  // namespace

TEST_CASE("on random feature grammars, every engine lists the trees of a brute-force unifier") {
  std::size_t parsed = 0;
  std::size_t explained = 0;
  for (unsigned seed = 0; seed < scaled(800); ++seed) {
    Random random(seed);
    const RandomFeatureGrammar reference(random);
    const std::string text = reference.text();
    CAPTURE(text);
    const auto language = language_of(text);
    const UnifyingParsers parsers(*language, seed);
    const intersect::Rules rules(*language);
    for (int i = 0; i < 5; ++i) {
      const Words words = random.sentence(language->grammar, 4);
      const std::optional<Words> expected = reference.trees(words);
      if (!expected) break;
      CAPTURE(joined(words));
      const std::vector<Token> tokens = tokens_of(*language, words);
      std::set<Words> listings;
      bool has_backbone = !expected->empty();
      for (const auto& entry : parsers.all) {
        CAPTURE(entry.first);
        entry.second->parse(tokens);
        run_to_end(*entry.second);
        const Words trees = labelled_trees(language->grammar, *entry.second);
        REQUIRE(in_order(trees) == *expected);
        listings.insert(trees);
        if (trees.empty()) {
          const ViablePrefix prefix = entry.second->viable_prefix();
          has_backbone = prefix.length == words.size() && prefix.may_end;
        }
        entry.second->release();
      }
      REQUIRE(listings.size() == 1);
      parsed += expected->empty() ? 0U : 1U;
      if (seed % 4 > 0 || has_cycle(*language)) continue;
      const bool clashes = find_clash(rules, tokens).has_value();
      REQUIRE(clashes == (has_backbone && expected->empty()));
      explained += clashes ? 1U : 0U;
    }
  }
  CHECK(parsed > scaled(900));
  CHECK(explained > scaled(40));
}

TEST_CASE("edits under a feature grammar leave the trees of the reference") {
  std::size_t parsed = 0;
  for (unsigned seed = 0; seed < scaled(240); ++seed) {
    Random random(10'000 + seed);
    const RandomFeatureGrammar reference(random);
    const std::string text = reference.text();
    CAPTURE(text);
    const auto language = language_of(text);
    const UnifyingParsers parsers(*language, seed);
    if (!reference.trees({})) continue;
    for (const auto& entry : parsers.all) entry.second->open({});
    Words words;
    for (int edit = 0; edit < 12; ++edit) {
      const bool inserts = words.empty() || (words.size() < 4 && random.chance(65));
      const std::size_t at = inserts ? random.below(words.size() + 1) : random.below(words.size());
      const std::string word = random.chance(50) ? "a" : "b";
      const auto place = words.begin() + static_cast<std::ptrdiff_t>(at);
      inserts ? words.insert(place, word) : words.erase(place);
      const std::optional<Words> expected = reference.trees(words);
      if (!expected) break;
      CAPTURE(joined(words));
      for (const auto& entry : parsers.all) {
        CAPTURE(entry.first);
        SentenceParser& parser = *entry.second;
        inserts ? parser.insert(at, language->lexicon.token_of(word)) : parser.remove(at);
        run_to_end(parser);
        REQUIRE(in_order(labelled_trees(language->grammar, parser)) == *expected);
      }
      parsed += std::min<std::size_t>(expected->size(), 1);
    }
  }
  CHECK(parsed > scaled(300));
}

TEST_CASE("the index leaves only the rules that a category may fit") {
  std::string text = "%start S\nV[C=c70, SL=gap[]] -> 'v'\n";
  for (int i = 0; i < 200; ++i) text += "S -> V[C=c" + std::to_string(i) + "] 'x'\n";
  text += "S -> V[C=?any] 'y' | V[SL=other[]] 'y' | V[SL=gap[F=p]]";
  const auto language = language_of(text);
  const features::FeatureRules& rules = *language->grammar.features();
  features::RuleInstance verb;
  verb.begin(rules.terms[RuleId{0}]);
  const features::TrieNode node = rules.index.node({RuleId{1}, 1});
  features::CandidateRules candidates = rules.index.through(node, nullptr);
  rules.index.narrow(node, verb.mother(), candidates);
  Words left;
  rules.index.drop_while(candidates, [&](RuleId rule) {
    left.push_back(rules.texts[rule]);
    return true;
  });
  CHECK(left == Words{"S -> V[SL=gap[F=p]]", "S -> V[C=c70] 'x'", "S -> V[C=?any] 'y'"});
}
