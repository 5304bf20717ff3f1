// What a session knows of an answer when it is asked, and how that is joined to what its engine
// finds later.

#pragma once

#include "agents/text/completion.hpp"
#include "agents/text/lexed_text.hpp"
#include "runtime/api/handles.hpp"

namespace troupe::detail {

/// A `Conclusion`.
class SessionAnswer {
 public:
  /// `way` is `Tokens::declared` for a session of words.
  SessionAnswer(std::shared_ptr<ParserData> parser, const Question& question, Tokens way);

  const Budget::Limits& limits() const { return input_->limits(); }

  void set_words(std::vector<std::string> words);
  void set_completion(const text::Completion& found);
  void set_path_at(std::size_t offset) { path_at_ = offset; }

  /// Whether the question asks for goals, deviations or refusals, which `set_tokens` then finds.
  bool needs_tokens() const {
    return question_.recognition || question_.deviations || question_.refusals;
  }
  void set_tokens(std::span<const Token> words, std::span<const std::string_view> texts);

  // The rest is for a text.

  /// Takes the errors that the lexer's recogniser has found. There must be at least one.
  void set_errors(const text::LexedText& lexed);
  /// Gives the refusals their bytes.
  void place_refusals(const text::LexedText& lexed);
  void set_ends_inside_word() { ends_inside_word_ = true; }
  /// For trees, and for errors that only the engine finds.
  void set_text(std::shared_ptr<const text::LexedText> lexed) { lexed_ = std::move(lexed); }
  /// Returns the sentence to parse instead of asking the engine.
  ParseInput parse_whole(const text::LexedText& lexed);

  std::shared_ptr<ResultData> operator()(ParseResult found);

 private:
  bool is_edited_text() const { return way_ != Tokens::declared && way_ != Tokens::all; }
  std::shared_ptr<ParsedInput> input_with(const EditableText& text) const;
  void conclude(const std::shared_ptr<ResultData>& data);
  void take_text(ResultData& data);
  void take_engine_error(const ParseResult& found);

  std::shared_ptr<ParserData> parser_;
  Question question_;
  Tokens way_;
  Query query_;
  std::shared_ptr<ParsedInput> input_;
  std::optional<troupe::Completion> completion_;
  std::optional<std::size_t> path_at_;
  std::optional<Recognition> recognition_;
  std::optional<Deviations> deviations_;
  std::optional<std::vector<Refusal>> refusals_;

  std::shared_ptr<const text::LexedText> lexed_;
  std::vector<ParseError> errors_;
  ViablePrefix first_prefix_;  // the viable prefix at the first error
  std::size_t length_ = 0;     // the text's number of words, if it has errors
  bool ends_inside_word_ = false;
};

}  // namespace troupe::detail
