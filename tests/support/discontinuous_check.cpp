#include "tests/support/discontinuous_check.hpp"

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

Answer reference_answer(const Grammar& grammar, const Words& words, bool with_viable_prefix) {
  SubsetReference reference(grammar, words);
  Answer answer{reference.count()};
  if (is_few(answer.count)) answer.trees = reference.trees();
  if (with_viable_prefix || answer.count == "0") {
    std::tie(answer.viable, answer.next) =
        SubsetReference::viable_prefix(grammar, before_first_gap(words));
  }
  return answer;
}

Answer engine_answer(const Grammar& grammar, const Forest& forest,
                     const ViablePrefix& viable_prefix) {
  Answer answer{
      TreeCounter().count(forest), {}, viable_prefix.length, names_of(grammar, viable_prefix.next)};
  if (!is_few(answer.count)) {
    REQUIRE(listed(grammar, forest, cycles_for(answer.count, 5), 5).size() == 5);
    return answer;
  }
  answer.trees = listed(grammar, forest, Cycles::absent, 100);
  std::ranges::sort(answer.trees);
  Words ranked;
  TreeRanker ranker(grammar, forest);
  for (const Tree* tree = ranker.next(); tree != nullptr; tree = ranker.next())
    ranked.push_back(brackets(grammar, *tree));
  std::ranges::sort(ranked);
  REQUIRE(ranked == answer.trees);
  return answer;
}

}  // namespace

DiscontinuousCheck::DiscontinuousCheck(std::string_view text, std::string_view engine)
    : language_(language_of(text)),
      engine_(choose_engine(engine, grammar()).compile({*language_})),
      parser_(engine_->make_parser({})) {}

Answer DiscontinuousCheck::parse(const Words& words) {
  const std::vector<Token> tokens = tokens_of(*language_, words);
  parser_->parse(tokens);
  run_to_end(*parser_);
  const ViablePrefix viable_prefix =
      parser_->forest().roots.empty() ? parser_->viable_prefix() : ViablePrefix{};
  const Forest forest = parser_->take_forest();
  parser_->release();
  return engine_answer(grammar(), forest, viable_prefix);
}

std::unique_ptr<SentenceParser> DiscontinuousCheck::typed(const Words& words) const {
  auto parser = engine_->make_parser({});
  parser->open({});
  for (const Edit& edit : Edit::making(tokens_of(*language_, words))) edit.apply_to(*parser);
  run_to_end(*parser);
  return parser;
}

std::string DiscontinuousCheck::check(const Words& words) {
  CAPTURE(joined(words));
  const Answer expected = reference_answer(grammar(), words, false);
  REQUIRE(parse(words) == expected);
  return expected.count;
}

void DiscontinuousCheck::check_edits(Random& random) {
  const auto parser = typed({});
  TreeCounter counter(TreeCounter::Use::again);
  EditBuffer buffer(*language_, [&](const Edit& edit) { edit.apply_to(*parser); });
  Words words;
  for (int step = 0; step < 12; ++step) {
    RandomEdit(random, words).apply_to(buffer);
    if (random.chance(35) || words.size() > 4) continue;
    CAPTURE(joined(words));
    run_to_end(*parser);
    const Answer expected = reference_answer(grammar(), words, true);
    REQUIRE(engine_answer(grammar(), parser->copy_forest(), parser->viable_prefix()) == expected);
    REQUIRE(counter.count(parser->forest(), parser->forest().take_unchanged()) == expected.count);
    if (!random.chance(30)) continue;
    parser->find_pieces();
    run_to_end(*parser);
    std::size_t covered = 0;
    for (const Piece& piece : parser->take_pieces()) {
      covered +=
          piece.tree.empty()
              ? 1
              : static_cast<std::size_t>(std::ranges::count_if(piece.tree, &TreeNode::is_word));
    }
    REQUIRE(covered == words.size() - static_cast<std::size_t>(std::ranges::count(words, "")));
  }
}

Words DiscontinuousCheck::sentence(Random& random, std::size_t longest) const {
  Words words;
  Words complete;
  const auto parser = typed({});
  while (words.size() < longest && !parser->viable_prefix().next.empty()) {
    const Words next = names_of(grammar(), parser->viable_prefix().next);
    words.push_back(random.chance(5) ? random.word() : next[random.below(next.size())]);
    parser->insert(words.size() - 1, language_->lexicon.token_of(words.back()));
    run_to_end(*parser);
    if (!parser->forest().roots.empty() && (complete.empty() || random.chance(70)))
      complete = words;
  }
  return complete.empty() || random.chance(15) ? words : complete;
}

}  // namespace troupe::testing
