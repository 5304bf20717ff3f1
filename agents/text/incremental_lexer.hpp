// Keeps the words and the errors of a text up to date while it is edited.
//
// Each segment knows how far the lexer has looked for it, as in Wagner and Graham, "General
// Incremental Lexical Analysis" (1997). An edit makes those stale that have looked at it. Reading
// begins again at the first of them, and stops where it meets an old segment in the state which
// that was read in. So the outcome is that of reading the whole text. Tested in
// tests/runtime/api/text_session_test.cpp.

#pragma once

#include <functional>
#include <memory>
#include <optional>

#include "agents/text/completion.hpp"
#include "agents/text/lexed_text.hpp"

namespace troupe::detail::text {

/// For one thread at a time. It finds errors if `Tokenizer::can_recover`.
class IncrementalLexer {
 public:
  /// `tokenizer` must outlive it. It takes `Tokens::all` as `Tokens::lex`.
  IncrementalLexer(const Tokenizer& tokenizer, Tokens way, std::size_t most_words);

  const LexedText& lexed() const { return *lexed_; }
  /// Stays as it is. An edit takes a copy of the text while one of these is held.
  std::shared_ptr<const LexedText> snapshot() const { return lexed_; }
  std::size_t bytes() const;
  void shrink_to_fit();

  /// As `EditableText::replace`.
  void replace(std::size_t start, std::size_t end, std::string_view text);
  /// Reads the stale segments again, and tells each splice of the tokens. If it throws, as at a
  /// limit, some are still stale.
  ///
  /// An error at the last word or the end is the last, whichever repair it gets. Most keys make
  /// one, so its repair is sought only if the tokens have to be a sentence.
  void update(const std::function<void(const Splice&)>& tell, bool makes_sentence);

  // These two are for after that.

  Completion complete(std::size_t offset);
  /// Whether its first error may be only that the text ends inside a word or a comment.
  bool ends_inside_word();

 private:
  /// New segments, which take the place of those from `first` up to `last`, or to the end for none.
  struct Run {
    Handle first;
    bool makes_sentence;
    std::vector<Segment> segments = {};
    Handle last = none<Handle>;
  };

  LexedText& own();
  /// False if it has met an error that needs words before `run.first`.
  bool read_with_recovery(Run& run, Handle stale);
  /// Returns false, and adds nothing, if more than white space follows the `error`.
  bool defer_repair(Run& run, const Checkpoint& error, WordSource& words);
  void read_with_follower(Run& run);
  /// The old segment after `stale` that begins at `offset`, if it depends on the earlier text only
  /// through its prefix. Else none.
  Handle old_segment_at(std::size_t offset, Handle stale, bool after_repair) const;
  /// Of all segments, and of some that are not in the list yet.
  std::vector<Prefix*> prefixes(std::span<Segment> fresh = {});
  Splice commit(Run run);
  WordSource source() const { return {tokenizer_.tables(), lexed_->text.normalised(), way_}; }
  std::size_t begin_of(Handle segment) const { return lexed_->segments.before(segment).bytes; }

  const Tokenizer& tokenizer_;
  Tokens way_;
  std::size_t most_words_;
  std::optional<PrefixRecognizer> recognizer_;
  std::shared_ptr<LexedText> lexed_;
  std::size_t repair_bytes_ = 0;
};

}  // namespace troupe::detail::text
