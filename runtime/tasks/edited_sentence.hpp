// A session's words and its parser, within the limits on time and memory.
//
// The words are the state that counts. The parser can be dropped at any time: after a failure, or
// to free its memory. It is then made again from the words when it is next needed.

#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "agents/engine/undo_record.hpp"
#include "runtime/tasks/local_backend.hpp"

namespace troupe::detail {

/// For one thread at a time. After an exception, `drop_parser` must be called.
class EditedSentence {
 public:
  /// `backend` must outlive it. `wake` is called when it can go on, or has to give up its memory.
  /// The rest is as for `make_local_session`.
  EditedSentence(const LocalBackend& backend, TreeWatcher watcher, Waker wake,
                 std::shared_ptr<MemoryAccount> memory, std::vector<Token> tokens);

  /// Starts the clock for the work up to the next answer.
  void start_clock();
  void apply(const Edit& edit);
  /// Does a short stretch of the work that the edits have caused.
  Progress advance();
  /// The same, until it has counted the trees. The edits are then accepted.
  Progress settle();
  /// After that: does a short stretch of the work on `query`, and fills `result` when it is done.
  Progress answer(const SessionQuery& query, ParseResult& result);

  bool has_work() const { return parser_ != nullptr || !undo_.empty(); }
  /// Whether the parser has had an edit other than a push.
  bool is_revised() const { return revised_; }
  /// Marks it as waiting for requests, or not. If it has been chosen to give up its memory between
  /// two requests, it drops its parser, and loses nothing else. So does a short case of a shuffle
  /// grammar, when many others keep theirs.
  void set_idle(bool idle);
  void drop_parser();
  void accept_edits();
  /// Takes back the edits that are not accepted.
  void refuse_edits();
  /// Throws `MemoryError`, and leaves the parser as it is, if there is no room for another word.
  void check_growth() const;
  /// Whether `edit` is an insertion, and the first edit since the last answer.
  bool starts_growing(const Edit& edit) const {
    return edit.kind == Edit::Kind::insert && undo_.empty();
  }

 private:
  MemoryAccount* account();
  bool is_short_case() const;
  std::unique_ptr<EditableParser> make_parser() const;
  Progress advance_parser();
  Progress seek(void (EditableParser::*start)());
  Progress add_pieces(ParseResult& result);
  Progress add_trees(const SessionQuery& query, ParseResult& result);
  Progress make_answer(const SessionQuery& query, ParseResult& result);
  Status status_of(const ViablePrefix& prefix, bool parsed) const;

  const LocalBackend& backend_;
  const TreeWatcher watcher_;
  const Waker wake_;
  const std::shared_ptr<MemoryAccount> memory_;
  IndexedList<Token> tokens_;
  UndoRecord<Token> undo_;
  std::size_t accepted_length_ = tokens_.size();

  std::shared_ptr<MemoryAccount> account_;  // of the parser
  std::size_t accepted_bytes_ = 0;          // in that, at the last answer
  std::size_t missing_bytes_ = 0;           // that a dropped parser would need to go on
  std::unique_ptr<EditableParser> parser_;
  std::uint64_t actions_ = 0;  // of that parser, up to the last answer
  // Non-null while it holds one of the backend's places for idle parsers of short cases.
  std::shared_ptr<const void> kept_case_;
  TreeCounter counter_;
  std::string count_;
  bool seeking_ = false;  // pieces, or the forest
  bool revised_ = false;

  Budget budget_{backend_.limits()};
  // The time spent on the accepted words, which a new parser gets again to read them.
  Budget::Seconds accepted_time_;
};

}  // namespace troupe::detail
