// Error recovery: the partial trees and the smallest repair of a sentence that has no parse.

#include <fmt/format.h>

#include "agents/engine/capabilities.hpp"
#include "agents/intersect/repair.hpp"
#include "forest/queries/tree_selection.hpp"
#include "runtime/api/handles.hpp"

namespace troupe {
namespace {

/// Pieces that take too long are left out. So are those of a shuffle that has gone wrong: its
/// operands interleave, so stretches of it tell nothing.
std::optional<std::vector<Tree>> find_pieces(
    const detail::ParserData& data, const std::shared_ptr<const detail::ParsedInput>& input,
    bool leaves_time, bool heaviest) {
  const std::vector<detail::Token> tokens = input->tokens();
  if (tokens.size() > detail::limits::reported_piece_words ||
      input->language().grammar.kind() == detail::GrammarKind::shuffle)
    return std::nullopt;
  // If a repair follows, it gets the other half of the time.
  detail::Budget::Limits limits = *data.limits;
  if (leaves_time) limits.seconds /= 2;
  try {
    const detail::ScopedBudget budget(limits);
    const auto parser = data.recovery_engine().make_parser({});
    parser->parse(tokens);
    if (heaviest) parser->as<detail::PieceWeighing>()->prefer_heavy_pieces();
    parser->find_pieces();
    run_to_end(*parser);
    return detail::Access::pieces(input, parser->take_pieces(), parser->forest());
  } catch (const LimitError&) {
    return std::nullopt;
  }
}

/// Intersection takes no shuffles, so the edits are found as an alignment, and then parsed.
std::optional<detail::intersect::Repair> repair_shuffle(const detail::ParserData& data,
                                                        const detail::ParsedInput& input,
                                                        std::size_t max_edits) {
  using enum detail::plans::Move::Kind;
  const detail::Language& language = input.language();
  if (!language.analysis.productive(language.grammar.start())) return std::nullopt;
  const std::vector<detail::Token> given = input.tokens();
  const auto moves = data.aligner("repairs").repair(given, max_edits);
  if (!moves) return std::nullopt;
  detail::intersect::Repair made{cost_of(*moves)};
  for (auto text = input.words().begin(); const auto& [kind, word] : *moves) {
    if (kind == match) made.keep(*text++);
    if (kind == skip || kind == replace) made.remove(*text++);
    if (kind == insert || kind == replace)
      made.insert(language.grammar.name(word), language.grammar.word_label(word));
  }
  const std::vector<detail::Token> repaired = model_side(*moves, given, language.lexicon);
  const auto parser = data.recovery_engine().make_parser({});
  parser->parse(repaired);
  run_to_end(*parser);
  made.tree = detail::best_tree(language.grammar, parser->take_forest());
  return made;
}

Recovery recovery_of(const detail::ParserData& data, const Sentence& sentence,
                     std::size_t max_edits, bool heaviest) {
  const detail::Language& language = *data.grammar->language;
  if (max_edits > 0 && language.grammar.kind() == detail::GrammarKind::lcfrs) {
    throw Error(language.grammar.source() +
                ": a repair is found by intersection, which takes no grammar with arguments");
  }
  if (max_edits > detail::limits::edits)
    throw LimitError(fmt::format("a repair has up to {} edits", detail::limits::edits));
  const detail::Budget budget(*data.limits);
  const auto input = data.input(sentence);
  Recovery recovery{find_pieces(data, input, max_edits > 0, heaviest), max_edits};
  if (max_edits == 0) return recovery;

  detail::MemoryAccount account(data.limits->memory, detail::MemoryAccount::Kind::work);
  const detail::Budget::Scope scope(budget, &account);
  if (input->words().size() > detail::limits::repaired_words)
    throw LimitError(fmt::format("a sentence that is repaired has up to {} words",
                                 detail::limits::repaired_words));
  auto repair =
      language.grammar.kind() == detail::GrammarKind::shuffle
          ? repair_shuffle(data, *input, max_edits)
          : detail::intersect::repair(language, data.recovery_engine(), input->words(), max_edits);
  if (!repair) return recovery;
  auto repaired = data.input({.words = repair->words, .normalised = true});
  detail::Forest owner;
  owner.values = std::move(repair->values);
  recovery.repair = {repair->edits, std::move(repair->words), std::move(repair->marked),
                     detail::Access::tree(std::move(repaired), std::move(repair->tree), owner)};
  return recovery;
}

}  // namespace

const detail::Engine& detail::ParserData::recovery_engine() const {
  const auto make = [&] {
    const Language& language = *grammar->language;
    RecoveryEngine made{make_oracle(language, semantics)};
    made.engine = single_threaded_engine(language.grammar).compile({language, made.oracle.get()});
    return made;
  };
  return *recovery.get(make).engine;
}

Recovery Parser::recover(const Sentence& sentence, std::size_t max_edits) const {
  return recovery_of(*data_, sentence, max_edits, false);
}

Recovery Parser::recover_best(const Sentence& sentence, std::size_t max_edits) const {
  return recovery_of(*data_, sentence, max_edits, true);
}

}  // namespace troupe
