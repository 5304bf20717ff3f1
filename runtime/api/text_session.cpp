#include "runtime/api/text_session.hpp"

#include <fmt/format.h>

#include "base/text/unicode.hpp"

namespace troupe::detail {
namespace {

/// Up to so many words, the engine follows a text with errors too, so that its work can be watched.
constexpr std::size_t short_text = 1024;
/// The room of so many bytes of text is kept when they are deleted.
constexpr std::size_t small_text_bytes = 4096;

bool wants_repaired_tree(const Question& question) {
  return (question.forest || question.path) && !question.pieces;
}

}  // namespace

TextSession::TextSession(std::shared_ptr<ParserData> parser, Tokens way, bool is_observed,
                         std::uint64_t questions)
    : parser_(std::move(parser)),
      way_(way == Tokens::declared ? parser_->grammar->language->grammar.declarations().tokens
                                   : way),
      is_observed_(is_observed),
      lexer_(*parser_->grammar->tokenizer, way_, parser_->max_words),
      undo_(questions) {
  if (way_ == Tokens::all) parser_->require_lattices();
}

void TextSession::edit(std::size_t start, std::size_t end, std::string_view text) {
  lexer_.lexed().text.check_offset(start);
  lexer_.lexed().text.check_offset(end);
  if (start > end) throw Error(fmt::format("the start {} is after the end {}", start, end));
  if (!is_utf8(text)) throw Error("the text of an edit is not UTF-8");
  if (typed().size() - (end - start) + text.size() > limits::line_bytes)
    throw LimitError(fmt::format("a text has up to {} MiB", limits::line_bytes >> 20U));
  const std::string added(text);  // which may have been a part of the text
  undo_.current().edits.push_back(
      {start, start + added.size(), std::string(typed().substr(start, end - start))});
  lexer_.replace(start, end, added);
}

void TextSession::take_back(Round& round) {
  for (; !round.edits.empty(); round.edits.pop_back())
    lexer_.replace(round.edits.back().start, round.edits.back().end, round.edits.back().text);
  feed_.restore(round.tokens);
}

void TextSession::roll_back() {
  undo_.roll_back([&](Round& round) { take_back(round); });
  restore();
}

/// Reads the text that edits were taken back to. That has been done within the limits before,
/// though perhaps in many steps, so none applies.
void TextSession::restore() {
  update(false);
  shrink_to_fit();
}

void TextSession::shrink_to_fit() {
  lexer_.shrink_to_fit();
  feed_.shrink_to_fit();
  most_bytes_ = typed().size();
}

void TextSession::update(bool for_tree) {
  lexer_.update([&](const Splice& change) { feed_.note(change); }, for_tree);
}

std::size_t TextSession::checked_offset(std::size_t at) const {
  if (at == Question::end) return typed().size();
  lexer_.lexed().text.check_offset(at);
  return at;
}

TextSession::Request TextSession::prepare(const Question& question) {
  SessionAnswer answer(parser_, question, way_);
  if (question.path) answer.set_path_at(checked_offset(*question.path));
  if (question.complete) checked_offset(*question.complete);
  if (question.pieces && way_ == Tokens::all)
    throw Error("pieces are not found with the option tokens = all");
  try {
    analyse(question, answer);
  } catch (const CancelledError&) {
    throw;
  } catch (...) {
    take_back(undo_.current());
    restore();
    throw;
  }
  if (answer.needs_tokens()) {
    const text::LexedText& lexed = lexer_.lexed();
    answer.set_tokens(lexed.unrepaired_tokens(), lexed.recovered(lexed.text.normalised()).words);
    answer.place_refusals(lexed);
  }
  Request request = way_ == Tokens::all ? request_of_whole(std::move(answer))
                                        : request_of_engine(question, std::move(answer));
  most_bytes_ = std::max(most_bytes_, typed().size());
  if (most_bytes_ > 4 * typed().size() + small_text_bytes) shrink_to_fit();
  return request;
}

TextSession::Request TextSession::request_of_whole(SessionAnswer answer) {
  undo_.current() = {};
  ParseInput whole = answer.parse_whole(lexer_.lexed());
  return {.conclude = std::move(answer), .whole = std::move(whole)};
}

void TextSession::analyse(const Question& question, SessionAnswer& answer) {
  const ScopedBudget budget(answer.limits());
  update(wants_repaired_tree(question) && way_ != Tokens::all);
  if (question.complete) {
    const std::size_t at = checked_offset(*question.complete);
    const std::size_t cursor = lexer_.lexed().text.normalised_offset(at);
    text::Completion found = lexer_.complete(cursor);
    found.from = found.from == cursor ? at : lexer_.lexed().text.typed_offset(found.from);
    answer.set_completion(found);
  }
  if (lexer_.lexed().total().repairs == 0) return;
  if (!lexer_.lexed().error(0).first.is_end() && lexer_.ends_inside_word())
    answer.set_ends_inside_word();
  if (way_ != Tokens::all) answer.set_errors(lexer_.lexed());
}

TextSession::Request TextSession::request_of_engine(const Question& question,
                                                    SessionAnswer answer) {
  const text::LexedText& lexed = lexer_.lexed();
  const text::SegmentSum total = lexed.total();
  const bool wants_trees = question.forest || question.path;
  Request request{
      .query = {wants_trees, question.pieces, question.skippable, question.incomplete_trees}};
  if (question.path && !question.forest && !question.pieces)
    request.query.path = token_for_path(checked_offset(*question.path));

  UndoRecord<Token>& undo = undo_.current().tokens;
  if (total.repairs == 0 || wants_repaired_tree(question)) {
    request.edits = feed_.send(
        total.tokens, [&](std::size_t from, std::size_t to) { return lexed.tokens(from, to); },
        undo);
  } else if (question.pieces || is_observed_ || total.words <= short_text) {
    request.edits = feed_.send_instead(lexed.unrepaired_tokens(), undo);
  }
  undo_.end_round();

  const bool engine_finds_errors = !parser_->grammar->tokenizer->can_recover() ||
                                   parser_->semantics.filter != nullptr ||
                                   parser_->grammar->language->grammar.features() != nullptr;
  if (wants_trees || question.pieces || question.error || engine_finds_errors)
    answer.set_text(lexer_.snapshot());
  request.conclude = std::move(answer);
  return request;
}

/// Nothing where only the whole tree can tell: with priorities the first tree is the best, and
/// shapes depend on the nodes that repairs add.
std::optional<std::size_t> TextSession::token_for_path(std::size_t offset) const {
  const text::LexedText& lexed = lexer_.lexed();
  const Grammar& grammar = parser_->grammar->language->grammar;
  if (lexed.total().tokens == 0 || grammar.declarations().has_rule_priorities ||
      (lexed.total().repairs > 0 && grammar.has_shapes()))
    return std::nullopt;
  const std::size_t word = lexed.word_after(offset);
  return std::min<std::size_t>(lexed.tokens_before_word(word), lexed.total().tokens - 1);
}

}  // namespace troupe::detail
