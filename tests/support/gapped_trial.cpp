#include "tests/support/gapped_trial.hpp"

#include <algorithm>
#include <tuple>
#include <vector>

#include <doctest/doctest.h>

#include "agents/engine/edit_buffer.hpp"
#include "forest/queries/counter.hpp"
#include "forest/queries/ranker.hpp"
#include "forest/render/brackets.hpp"
#include "tests/support/edits.hpp"
#include "tests/support/subset_reference.hpp"

namespace troupe::testing {
namespace {

bool is_few(const std::string& count) { return count.size() < 3; }

Answer reference_answer(const Grammar& grammar, const Words& words, bool with_prospect) {
  SubsetReference reference(grammar, words);
  Answer answer{reference.count()};
  if (is_few(answer.count)) answer.trees = reference.trees();
  if (with_prospect || answer.count == "0") {
    std::tie(answer.viable, answer.next) =
        SubsetReference::prospect(grammar, before_first_gap(words));
  }
  return answer;
}

Answer engine_answer(const Grammar& grammar, const Forest& forest, const Prospect& prospect) {
  Answer answer{Counter().count(forest), {}, prospect.viable, names_of(grammar, prospect.next)};
  if (!is_few(answer.count)) {
    REQUIRE(listed(grammar, forest, cycles_for(answer.count, 5), 5).size() == 5);
    return answer;
  }
  answer.trees = listed(grammar, forest, Cycles::absent, 100);
  std::ranges::sort(answer.trees);
  Words ranked;
  Ranker ranker(grammar, forest);
  for (const Tree* tree = ranker.next(); tree != nullptr; tree = ranker.next())
    ranked.push_back(brackets(grammar, *tree));
  std::ranges::sort(ranked);
  REQUIRE(ranked == answer.trees);
  return answer;
}

}  // namespace

GappedTrial::GappedTrial(std::string_view text)
    : language_(language_of(text)),
      method_(registered("", grammar()).compile(*language_, nullptr)),
      strategy_(method_->make_strategy(false)) {}

Answer GappedTrial::parse(const Words& words) {
  const std::vector<Token> tokens = tokens_of(*language_, words);
  strategy_->parse(tokens);
  finish(*strategy_);
  const Prospect prospect = strategy_->forest().roots.empty() ? strategy_->prospect() : Prospect{};
  const Forest forest = strategy_->take_forest();
  strategy_->release();
  return engine_answer(grammar(), forest, prospect);
}

std::unique_ptr<Strategy> GappedTrial::typed(const Words& words) const {
  auto strategy = method_->make_strategy(false);
  strategy->open({});
  for (const Edit& edit : Edit::making(tokens_of(*language_, words))) edit.apply_to(*strategy);
  finish(*strategy);
  return strategy;
}

std::string GappedTrial::check(const Words& words) {
  CAPTURE(joined(words));
  const Answer expected = reference_answer(grammar(), words, false);
  REQUIRE(parse(words) == expected);
  return expected.count;
}

void GappedTrial::check_edits(Random& random) {
  const auto strategy = typed({});
  Counter counter(Counter::Use::again);
  Draft draft(*language_, [&](const Edit& edit) { edit.apply_to(*strategy); });
  Words words;
  for (int step = 0; step < 12; ++step) {
    RandomEdit(random, words).apply_to(draft);
    if (random.chance(35) || words.size() > 4) continue;
    CAPTURE(joined(words));
    finish(*strategy);
    const Answer expected = reference_answer(grammar(), words, true);
    REQUIRE(engine_answer(grammar(), strategy->copy_forest(), strategy->prospect()) == expected);
    REQUIRE(counter.count(strategy->forest(), strategy->forest().take_unchanged()) ==
            expected.count);
    if (!random.chance(30)) continue;
    strategy->find_pieces();
    finish(*strategy);
    std::size_t covered = 0;
    for (const Piece& piece : strategy->take_pieces()) {
      covered +=
          piece.tree.empty()
              ? 1
              : static_cast<std::size_t>(std::ranges::count_if(piece.tree, &TreeNode::is_word));
    }
    REQUIRE(covered == words.size() - static_cast<std::size_t>(std::ranges::count(words, "")));
  }
}

Words GappedTrial::sentence(Random& random, std::size_t longest) const {
  Words words;
  Words complete;
  const auto strategy = typed({});
  while (words.size() < longest && !strategy->prospect().next.empty()) {
    const Words next = names_of(grammar(), strategy->prospect().next);
    words.push_back(random.chance(5) ? random.word() : next[random.below(next.size())]);
    strategy->insert(words.size() - 1, language_->lexicon.token_of(words.back()));
    finish(*strategy);
    if (!strategy->forest().roots.empty() && (complete.empty() || random.chance(70)))
      complete = words;
  }
  return complete.empty() || random.chance(15) ? words : complete;
}

}  // namespace troupe::testing
