// The suite that every engine in the registry joins: the same counts, trees and errors as the
// reference, and the same output as the network, to the order of trees and the forest's listing.

#include <doctest/doctest.h>
#include <fmt/format.h>
#include <fmt/ranges.h>

#include "agents/engine/edit_buffer.hpp"
#include "forest/queries/counter.hpp"
#include "forest/queries/inside.hpp"
#include "forest/queries/ranker.hpp"
#include "forest/render/brackets.hpp"
#include "forest/render/listing.hpp"
#include "tests/support/all_parsers.hpp"
#include "tests/support/denials.hpp"
#include "tests/support/edits.hpp"

using namespace troupe::testing;

namespace {

/// A random grammar, perhaps with random restrictions.
struct Trial {
  Trial(unsigned seed, bool filtered)
      : random(seed),
        text(random.grammar()),
        language(language_of(text)),
        denials(random, language->grammar),
        oracle(*language, denials.semantics(*language)),
        engines(*language, filtered ? &oracle : nullptr),
        shown(filtered ? text + denials.text() : text) {}

  Random random;
  std::string text;
  std::shared_ptr<const Language> language;
  RandomDenials denials;
  Oracle oracle;
  AllParsers engines;
  std::string shown;
};

/// All that a user can see of a forest.
std::string printed(const Grammar& grammar, const Forest& forest) {
  std::string text = TreeCounter().count(forest) + '\n' + ForestListing(grammar, forest).text() +
                     joined(listed(grammar, forest, Cycles::unroll, 6));
  text += total_weight(grammar, forest).diverges.value_or("");
  TreeRanker ranker(grammar, forest);
  for (int i = 0; i < 3; ++i) {
    if (const Tree* const tree = ranker.next()) text += brackets(grammar, *tree);
  }
  return text;
}

std::string printed(const Grammar& grammar, const ViablePrefix& viable_prefix) {
  return fmt::format("\n{} {} {}", viable_prefix.length,
                     joined(names_of(grammar, viable_prefix.next)), viable_prefix.may_end);
}

std::string printed_pieces(const Grammar& grammar, SentenceParser& parser) {
  parser.find_pieces();
  run_to_end(parser);
  std::string text;
  for (const Piece& piece : parser.take_pieces()) {
    text +=
        fmt::format("\n{} {}", piece.from, piece.tree.empty() ? "" : brackets(grammar, piece.tree));
  }
  return text;
}

/// Calls `inspect` with each engine's results, and requires them to be the network's.
void parse_with_all(const Trial& trial, const Words& words, const auto& inspect) {
  const Grammar& grammar = trial.language->grammar;
  const std::vector<Token> tokens = tokens_of(*trial.language, words);
  std::optional<std::string> first;
  for (const AllParsers::Entry& engine : trial.engines) {
    CAPTURE(engine.name);
    engine.parser->parse(tokens);
    run_to_end(*engine.parser);
    const bool parsed = !engine.parser->forest().roots.empty();
    const ViablePrefix viable_prefix = parsed ? ViablePrefix{} : engine.parser->viable_prefix();
    const Forest forest = engine.parser->take_forest();
    engine.parser->release();
    inspect(forest, viable_prefix);
    const std::string output = printed(grammar, forest) + printed(grammar, viable_prefix);
    REQUIRE(output == first.value_or(output));
    first = output;
  }
}

void run_edit_script(unsigned seed, bool filtered) {
  Trial trial(seed, filtered);
  CAPTURE(trial.shown);
  const Grammar& grammar = trial.language->grammar;
  std::map<std::string, TreeCounter> counters;
  for (const auto& [name, parser] : trial.engines) {
    parser->open({});
    counters.emplace(name, TreeCounter::Use::again);
  }
  EditBuffer buffer(*trial.language, [&](const Edit& edit) {
    for (const AllParsers::Entry& engine : trial.engines) edit.apply_to(*engine.parser);
  });
  Words words;
  for (int step = 0; step < 24; ++step) {
    RandomEdit(trial.random, words).apply_to(buffer);
    if (trial.random.chance(35)) continue;
    CAPTURE(joined(words));
    const std::string count = filtered ? "" : Reference(grammar, words).count();
    const auto [viable, next] = Reference::viable_prefix(grammar, before_first_gap(words));
    const bool with_pieces = trial.random.chance(30);
    std::optional<std::string> first;
    for (const AllParsers::Entry& engine : trial.engines) {
      CAPTURE(engine.name);
      run_to_end(*engine.parser);
      Forest& forest = engine.parser->forest();
      const std::string counted = counters.at(engine.name).count(forest, forest.take_unchanged());
      const ViablePrefix viable_prefix = engine.parser->viable_prefix();
      REQUIRE((filtered || counted == count));
      REQUIRE((viable_prefix.length == viable && names_of(grammar, viable_prefix.next) == next));
      std::string output = counted + ' ' + printed(grammar, engine.parser->copy_forest()) +
                           printed(grammar, viable_prefix);
      if (with_pieces) output += printed_pieces(grammar, *engine.parser);
      REQUIRE(output == first.value_or(output));
      first = output;
    }
  }
}

}  // namespace

TEST_CASE("every engine equals the reference on random grammars") {
  std::map<std::string, int> seen;
  for (unsigned seed = 0; seed < scaled(1500); ++seed) {
    Trial trial(20'000 + seed, false);
    CAPTURE(trial.shown);
    const Grammar& grammar = trial.language->grammar;
    for (int i = 0; i < 4; ++i) {
      const Words words = trial.random.sentence(grammar, 6);
      CAPTURE(joined(words));
      const Answer expected = expected_answer(grammar, words);
      ++seen[expected.count.size() == 1 && expected.count > "1" ? "several" : expected.count];
      parse_with_all(trial, words, [&](const Forest& forest, const ViablePrefix& viable_prefix) {
        REQUIRE(answer_of(grammar, forest, viable_prefix, expected) == expected);
      });
    }
  }
  for (const char* kind : {"0", "1", "several", "inf"}) CHECK(seen[kind] > scaled(200));
}

TEST_CASE("every engine keeps just the reference's trees that random restrictions allow") {
  std::size_t denied = 0;
  for (unsigned seed = 0; seed < scaled(1000); ++seed) {
    Trial trial(30'000 + seed, true);
    CAPTURE(trial.shown);
    for (int i = 0; i < 4; ++i) {
      const Words words = trial.random.sentence(trial.language->grammar, 5);
      CAPTURE(joined(words));
      bool judged = false;  // the others must print the same
      parse_with_all(trial, words, [&](const Forest& forest, const ViablePrefix&) {
        if (std::exchange(judged, true)) return;
        REQUIRE(trial.denials.agrees(words, forest, denied).value_or(true));
      });
    }
  }
  CHECK(denied > scaled(1000));
}

TEST_CASE("the engines agree on sentences that are too long for the reference") {
  int parsed = 0;
  for (unsigned seed = 0; seed < scaled(1200); ++seed) {
    Trial trial(40'000 + seed, seed % 3 == 0);
    CAPTURE(trial.shown);
    for (int i = 0; i < 4; ++i) {
      const Words words = trial.random.sentence(trial.language->grammar, 14);
      if (words.size() < 5) continue;
      CAPTURE(joined(words));
      parse_with_all(trial, words, [&](const Forest& forest, const ViablePrefix&) {
        parsed += forest.roots.empty() ? 0 : 1;
      });
    }
  }
  CHECK(parsed > scaled(1000));
}

TEST_CASE("every engine follows random edit scripts") {
  for (unsigned seed = 0; seed < scaled(400); ++seed) run_edit_script(50'000 + seed, seed % 2 == 1);
}
