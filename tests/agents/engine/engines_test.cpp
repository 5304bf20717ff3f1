// The suite that every engine in the registry joins: the same counts, trees and errors as the
// reference, and the same output as the network, to the order of trees and the forest's listing.

#include <doctest/doctest.h>
#include <fmt/format.h>
#include <fmt/ranges.h>

#include "agents/engine/edit_buffer.hpp"
#include "forest/queries/counter.hpp"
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
  Contestants engines;
  std::string shown;
};

/// All that a user can see of a forest.
std::string printed(const Grammar& grammar, const Forest& forest) {
  std::string text = Counter().count(forest) + '\n' + Listing(grammar, forest).text() +
                     joined(listed(grammar, forest, Cycles::unroll, 6));
  Ranker ranker(grammar, forest);
  for (int i = 0; i < 3; ++i) {
    if (const Tree* const tree = ranker.next()) text += brackets(grammar, *tree);
  }
  return text;
}

std::string printed(const Grammar& grammar, const Prospect& prospect) {
  return fmt::format("\n{} {} {}", prospect.viable, joined(names_of(grammar, prospect.next)),
                     prospect.may_end);
}

std::string printed_pieces(const Grammar& grammar, Strategy& strategy) {
  strategy.find_pieces();
  finish(strategy);
  std::string text;
  for (const Piece& piece : strategy.take_pieces()) {
    text +=
        fmt::format("\n{} {}", piece.from, piece.tree.empty() ? "" : brackets(grammar, piece.tree));
  }
  return text;
}

/// Calls `judge` with each engine's results, and requires them to be the network's.
void parse_with_all(const Trial& trial, const Words& words, const auto& judge) {
  const Grammar& grammar = trial.language->grammar;
  const std::vector<Token> tokens = tokens_of(*trial.language, words);
  std::optional<std::string> first;
  for (const Contestants::Entry& engine : trial.engines) {
    CAPTURE(engine.name);
    engine.strategy->parse(tokens);
    finish(*engine.strategy);
    const bool parsed = !engine.strategy->forest().roots.empty();
    const Prospect prospect = parsed ? Prospect{} : engine.strategy->prospect();
    const Forest forest = engine.strategy->take_forest();
    engine.strategy->release();
    judge(forest, prospect);
    const std::string output = printed(grammar, forest) + printed(grammar, prospect);
    REQUIRE(output == first.value_or(output));
    first = output;
  }
}

void run_edit_script(unsigned seed, bool filtered) {
  Trial trial(seed, filtered);
  CAPTURE(trial.shown);
  const Grammar& grammar = trial.language->grammar;
  std::map<std::string, Counter> counters;
  for (const auto& [name, strategy] : trial.engines) {
    strategy->open({});
    counters.emplace(name, Counter::Use::again);
  }
  Draft draft(*trial.language, [&](const Edit& edit) {
    for (const Contestants::Entry& engine : trial.engines) edit.apply_to(*engine.strategy);
  });
  Words words;
  for (int step = 0; step < 24; ++step) {
    RandomEdit(trial.random, words).apply_to(draft);
    if (trial.random.chance(35)) continue;
    CAPTURE(joined(words));
    const std::string count = filtered ? "" : Reference(grammar, words).count();
    const auto [viable, next] = Reference::prospect(grammar, before_first_gap(words));
    const bool with_pieces = trial.random.chance(30);
    std::optional<std::string> first;
    for (const Contestants::Entry& engine : trial.engines) {
      CAPTURE(engine.name);
      finish(*engine.strategy);
      Forest& forest = engine.strategy->forest();
      const std::string counted = counters.at(engine.name).count(forest, forest.take_unchanged());
      const Prospect prospect = engine.strategy->prospect();
      REQUIRE((filtered || counted == count));
      REQUIRE((prospect.viable == viable && names_of(grammar, prospect.next) == next));
      std::string output = counted + ' ' + printed(grammar, engine.strategy->copy_forest()) +
                           printed(grammar, prospect);
      if (with_pieces) output += printed_pieces(grammar, *engine.strategy);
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
      parse_with_all(trial, words, [&](const Forest& forest, const Prospect& prospect) {
        REQUIRE(answer_of(grammar, forest, prospect, expected) == expected);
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
      parse_with_all(trial, words, [&](const Forest& forest, const Prospect&) {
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
      parse_with_all(trial, words, [&](const Forest& forest, const Prospect&) {
        parsed += forest.roots.empty() ? 0 : 1;
      });
    }
  }
  CHECK(parsed > scaled(1000));
}

TEST_CASE("every engine follows random edit scripts") {
  for (unsigned seed = 0; seed < scaled(400); ++seed) run_edit_script(50'000 + seed, seed % 2 == 1);
}
