#include <doctest/doctest.h>

#include <algorithm>

#include "agents/network/drawing.hpp"
#include "forest/render/listing.hpp"
#include "tests/support/parsed.hpp"
#include "tests/support/program.hpp"
#include "tests/support/random_shards.hpp"
#include "tests/support/random_transport.hpp"

using namespace troupe::testing;
using network::AgentId;
using network::Wiring;

TEST_CASE("agents are numbered through the rules, and fused wiring shares prefixes") {
  const auto language = language_of("S -> A 'b' 'c' | A 'b'\nA -> 'a' |");
  const auto roles = [&](Wiring::Shape shape) {
    const Wiring wiring(*language, shape);
    std::string digits;
    for (const AgentId id : wiring.ids())
      digits += std::to_string(static_cast<int>(wiring[id].role));
    return digits;
  };
  CHECK(roles(Wiring::Shape::occurrences) == "01233123121");
  CHECK(roles(Wiring::Shape::delegated) == "01231311255");
  CHECK(roles(Wiring::Shape::fused) == "0123312");
}

TEST_CASE("the drawing has the paths of the trees") {
  const auto language = language_of("S -> S 'b' | 'a'");
  const std::string dot = network::dot(Wiring(*language, Wiring::Shape::occurrences));
  for (const char* edge :
       {"a1 -> a2", "a2 -> a3", "a3 -> a1", "a0 -> a3", "a0 -> a5", "a5 -> a4", "a4 -> a1"}) {
    CHECK(contains(dot, edge));
  }
  CHECK(std::ranges::count(dot, '>') == 7);
}

TEST_CASE("pruning saves messages, and changes no tree") {
  const char* text = "S -> 'x' L\nL -> L L | 'a'\nJunk -> Junk Junk | 'a'";
  const Parsed pruned(text, "x a a a a a a");
  const Parsed full(text, "x a a a a a a", false);
  CHECK(pruned.messages < full.messages);
  CHECK(ForestListing(pruned.grammar, pruned.forest).text() ==
        ForestListing(full.grammar, full.forest).text());
}

TEST_CASE("the network equals the reference, whatever the order of delivery") {
  std::map<std::string, int> seen;
  // With fewer grammars, the rarest kind of count is seen too seldom.
  for (unsigned seed = 0; seed < std::max(scaled(700), 175U); ++seed) {
    Random random(seed);
    const std::string text = random.grammar();
    CAPTURE(text);
    const auto language = language_of(text);
    const Grammar& grammar = language->grammar;
    const std::array wirings{Wiring(*language, Wiring::Shape::occurrences),
                             Wiring(*language, Wiring::Shape::delegated),
                             Wiring(*language, Wiring::Shape::fused)};
    std::vector<std::unique_ptr<SentenceParser>> parsers;
    for (const Wiring& wiring : wirings) {
      for (const bool pruned : {true, false}) {
        const network::SentenceContext context{
            .wiring = &wiring,
            .pruned = pruned,
            .block = std::array{1U, 2U, 4U, 64U}.at(random.below(4))};
        parsers.push_back(
            make_parser(context, [seed] { return std::make_unique<RandomTransport>(seed); }));
        parsers.push_back(make_parser(context, network::make_queue_transport));
      }
    }
    for (const bool pruned : {true, false}) {
      const auto shards = std::make_shared<RandomShards>(wirings.back(), 1 + random.below(4), seed);
      parsers.push_back(network::make_parser(
          {.wiring = &wirings.back(), .pruned = pruned, .block = 1U << random.below(3)},
          {network::make_queue_transport, true, {shards}}));
    }
    for (int i = 0; i < 5; ++i) {
      const Words words = random.sentence(grammar, 6);
      CAPTURE(joined(words));
      const Answer expected = expected_answer(grammar, words);
      ++seen[expected.count == "0" || expected.count == "1" || expected.count == "inf"
                 ? expected.count
                 : "many"];
      const std::vector<Token> tokens = tokens_of(*language, words);
      std::set<std::pair<Words, std::string>> outputs;
      for (const auto& parser : parsers) {
        parser->parse(tokens);
        run_to_end(*parser);
        const Forest& forest = parser->forest();
        const ViablePrefix viable_prefix =
            forest.roots.empty() ? parser->viable_prefix() : ViablePrefix{};
        REQUIRE(answer_of(grammar, forest, viable_prefix, expected) == expected);
        outputs.emplace(listed(grammar, forest, Cycles::unroll, 6),
                        ForestListing(grammar, forest).text());
        parser->release();
      }
      CHECK(outputs.size() == 1);
    }
  }
  for (const char* kind : {"0", "1", "many", "inf"}) CHECK(seen[kind] > scaled(150));
}
