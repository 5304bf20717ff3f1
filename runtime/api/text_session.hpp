// The part of a session that holds a text: it keeps the words and errors up to date, and tells the
// session's engine of their changes. Tested in tests/runtime/api/text_session_test.cpp.
//
// Errors come from the lexer's recogniser, as they do for `Query::recover`. So the engine is left
// alone while a long text has errors, unless its tree is wanted.

#pragma once

#include "agents/engine/undo_record.hpp"
#include "agents/text/incremental_lexer.hpp"
#include "agents/text/token_feed.hpp"
#include "runtime/api/session_answer.hpp"

namespace troupe::detail {

class TextSession {
 public:
  /// What the session has to do for a question.
  struct Request {
    Conclusion conclude;
    std::vector<Edit> edits = {};
    SessionQuery query = {};
    /// In place of those two, a sentence to parse. The conclusion holds what it points into.
    std::optional<ParseInput> whole = {};
  };

  /// The session has had so many `questions`.
  TextSession(std::shared_ptr<ParserData> parser, Tokens way, bool is_observed,
              std::uint64_t questions);

  std::string_view typed() const { return lexer_.lexed().text.typed(); }
  std::size_t bytes() const { return lexer_.bytes() + feed_.bytes(); }

  /// These two are as `Session::edit` and `Session::ask` describe them.
  void edit(std::size_t start, std::size_t end, std::string_view text);
  Request prepare(const Question& question);

  /// These two are as in `UndoRounds`.
  void settle(std::uint64_t rounds) { undo_.settle(rounds); }
  void roll_back();

 private:
  struct Round {
    struct Inverse {
      std::size_t start;
      std::size_t end;
      std::string text;
    };

    std::vector<Inverse> edits;
    UndoRecord<Token> tokens;
  };

  std::size_t checked_offset(std::size_t at) const;
  void update(bool for_tree);
  void take_back(Round& round);
  void restore();
  void shrink_to_fit();
  void analyse(const Question& question, SessionAnswer& answer);
  Request request_of_whole(SessionAnswer answer);
  Request request_of_engine(const Question& question, SessionAnswer answer);
  std::optional<std::size_t> token_for_path(std::size_t offset) const;

  std::shared_ptr<ParserData> parser_;
  Tokens way_;
  bool is_observed_;
  text::IncrementalLexer lexer_;
  text::TokenFeed feed_;
  UndoRounds<Round> undo_;
  std::size_t most_bytes_ = 0;  // of the text, since its room was last freed
};

}  // namespace troupe::detail
