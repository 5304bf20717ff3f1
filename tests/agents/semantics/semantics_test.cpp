// Semantic agents and restrictions, with messages in a random order.

#include <doctest/doctest.h>

#include "forest/render/listing.hpp"
#include "tests/support/denials.hpp"
#include "tests/support/parsed.hpp"
#include "tests/support/program.hpp"
#include "tests/support/random_transport.hpp"
#include "troupe/error.hpp"

using namespace troupe::testing;
using network::Wiring;

namespace {

troupe::Restrictions restrictions_of(const Language& language, std::string_view text) {
  return read_restrictions(LineReader::of_text(text, "x.deny"), language);
}

}  // namespace

TEST_CASE("filtering early equals filtering the reference's trees afterwards") {
  std::size_t denied = 0;
  std::size_t compared = 0;
  for (unsigned seed = 0; seed < scaled(600); ++seed) {
    Random random(seed);
    const std::string text = random.grammar();
    const auto language = language_of(text);
    const Grammar& grammar = language->grammar;
    const RandomDenials denials(random, grammar);
    CAPTURE(text);
    CAPTURE(denials.text());
    const Oracle oracle(*language, denials.semantics(*language));
    for (int i = 0; i < 4; ++i) {
      const Words words = random.sentence(grammar, 5);
      CAPTURE(joined(words));
      std::set<std::pair<Words, std::string>> outputs;
      for (unsigned setup = 0; setup < 4; ++setup) {
        const Wiring wiring(*language,
                            setup < 2 ? Wiring::Shape::fused : Wiring::Shape::occurrences, &oracle);
        const auto parser =
            network::make_parser({.wiring = &wiring, .pruned = setup % 2 == 0},
                                 [&] { return std::make_unique<RandomTransport>(seed + setup); });
        parser->parse(tokens_of(*language, words));
        run_to_end(*parser);
        const Forest& forest = parser->forest();
        outputs.emplace(listed(grammar, forest, Cycles::unroll, 6),
                        ForestListing(grammar, forest).text());
        if (forest.roots.empty()) {
          const ViablePrefix viable_prefix = parser->viable_prefix();
          REQUIRE(std::pair(viable_prefix.length, names_of(grammar, viable_prefix.next)) ==
                  Reference::viable_prefix(grammar, words));
        }
        if (const auto agrees = setup == 0 ? denials.agrees(words, forest, denied) : std::nullopt) {
          REQUIRE(*agrees);
          ++compared;
        }
      }
      REQUIRE(outputs.size() == 1);
    }
  }
  CHECK(compared > scaled(1500));
  CHECK(denied > scaled(1000));
}

TEST_CASE("restrictions cover only the symbols that they need") {
  const auto language =
      language_of("S -> NP ^VP\nNP -> D ^N\nVP -> 'x'\nD -> 'a'\nN -> 'b' | ':' | \"'s\" | '*'");
  const auto covered = [&](std::string_view text) {
    return joined(restrictions_of(*language, text).semantics.symbols);
  };
  CHECK(covered("deny S -> NP VP : b *") == "S NP N");
  CHECK(covered("# why\n\n deny S→NP ^VP [0.5]: * x # why") == "S VP");
  CHECK(covered("deny N -> ':' : : \ndeny N -> \"'s\" : 's | \\\n '*'|\":\"") == "N");
  CHECK(restrictions_of(*language, "deny N -> 'b' : 's|'*'|\"'s\"").warnings.empty());
  CHECK(!restrictions_of(*language, "# nothing").semantics.filter);
  CHECK(
      restrictions_of(*language, "\ndeny N -> 'b' : B").warnings ==
      Words{
          R"(x.deny:2: warning: no rule has the word "B", so it never matches; did you mean "b"?)"});
}

TEST_CASE("a bad restriction is refused with its place") {
  const auto language = language_of("S -> NP VP\nNP -> 'I'\nVP -> 'ran'");
  for (const auto& test : std::vector<std::pair<std::string, std::string>>{
           {"\ndeny S -> NP PP : * *",
            R"(x.deny:2: test.cfg has no rule S -> NP PP; did you mean "S -> NP VP"?)"},
           {"deny X -> NP VP : * *", "x.deny:1: test.cfg has no rule X -> NP VP"},
           {"deny NP -> I : *", "has no rule NP -> I"},
           {"deny S -> NP VP : I", "x.deny:1:20: S -> NP VP needs 2 patterns"},
           {"deny S -> NP VP", "x.deny:1:16: expected a colon"},
           {"deny S -> NP VP : I| ", "| needs a word on each side"},
           {"deny S -> NP | VP : *", "one rule"},
           {"deny NP -> 'I : *", "has no closing quote"},
           {"deny : *", "expected a rule"},
           {"allow S -> NP VP : * *", "x.deny:1:1: a restriction begins with deny"}}) {
    CHECK_THROWS_WITH_AS(restrictions_of(*language, test.first),
                         doctest::Contains(test.second.c_str()), troupe::Error);
  }
}
