// An edited text with its words and errors, all of which are found by position in logarithmic time.
//
// It is a list of segments, each of which is a word, a repair, or the end. The text's *words*
// include those that repairs skip. Its *tokens* are those of the repaired sentence instead.
// Offsets are in the normalised text. Tested in tests/runtime/api/text_session_test.cpp.

#pragma once

#include <memory>
#include <vector>

#include "agents/text/error_recovery.hpp"
#include "agents/text/recovering_reader.hpp"
#include "base/text/editable_text.hpp"

namespace troupe::detail::text {

struct Segment {
  /// Its offsets count from the segment's beginning.
  struct Repair {
    AppliedRepair applied;
    std::vector<Token> assumed;
    /// Whether it only stands for a repair at the last word or the end, and makes no sentence.
    bool is_deferred = false;
  };

  bool is_word() const { return word_bytes > 0; }

  std::uint32_t bytes = 0;  ///< with what is skipped before its word
  std::uint32_t word_bytes = 0;
  /// How many bytes from its beginning the lexer has examined to make it. The end of the text
  /// counts as one. It is 0 if the segment is stale: an edit has changed one of those.
  std::uint32_t reach = 0;
  Token token = Token::nothing;
  Prefix prefix = none<Prefix>;   ///< before it, if the text has a recogniser
  bool needs_all_before = false;  ///< whether, without one, the lexer has asked an engine
  std::shared_ptr<const Repair> repair = {};
};

struct SegmentSum {
  static SegmentSum of(const Segment& segment);
  SegmentSum operator+(const SegmentSum& later) const {
    return {bytes + later.bytes,
            later.reach == 0 ? reach : std::max(reach, bytes + later.reach),
            words + later.words,
            tokens + later.tokens,
            repairs + later.repairs,
            stale + later.stale,
            needs_all_before + later.needs_all_before};
  }

  std::uint32_t bytes = 0;
  std::uint32_t reach = 0;
  std::uint32_t words = 0;
  std::uint32_t tokens = 0;
  std::uint32_t repairs = 0;
  std::uint32_t stale = 0;
  std::uint32_t needs_all_before = 0;
};

inline SegmentSum SegmentSum::of(const Segment& segment) {
  const auto count = [](auto number) { return static_cast<std::uint32_t>(number); };
  const Segment::Repair* const repair = segment.repair.get();
  return {segment.bytes,
          segment.reach,
          repair != nullptr ? count(repair->applied.skipped.size()) : count(segment.is_word()),
          repair != nullptr ? count(repair->assumed.size()) : count(segment.is_word()),
          count(repair != nullptr),
          count(segment.reach == 0),
          count(segment.needs_all_before)};
}

struct LexedText {
  using Unit = std::uint32_t SegmentSum::*;

  /// The segment that has the unit of this number, counted from 0; none if there are fewer.
  Handle find(Unit unit, std::size_t number) const {
    return segments.find([&](const SegmentSum& sum) { return sum.*unit > number; });
  }
  /// The same, or else the last segment.
  Handle find_or_end(Unit unit, std::size_t number) const;
  /// The earliest from which a repair of an error in `segment` or later needs the words.
  Handle history_start(Handle segment) const;
  SegmentSum total() const { return segments.total(); }

  // The rest is for when no segment is stale.

  Word word(std::size_t index) const;
  std::string_view text_of(const Word& word) const {
    return text.normalised().substr(word.start, word.end - word.start);
  }
  /// The index of the first word that ends after a byte of the typed text.
  std::size_t word_after(std::size_t typed_offset) const;
  /// How many tokens come before a word, and how many words before a token or the end.
  std::size_t tokens_before_word(std::size_t index) const;
  std::size_t words_before_token(std::size_t index) const;
  /// That without the words that are skipped just before the token.
  std::size_t words_of_tokens(std::size_t count) const;
  /// The word at which that error was found, and what was expected after the words before it.
  std::pair<Word, ViablePrefix> error(std::size_t number) const;

  std::vector<Token> tokens(std::size_t from, std::size_t to) const;
  /// The tokens of its words, without any repair.
  std::vector<Token> unrepaired_tokens() const;
  /// Without the tokens. The words point into `copy`, which equals the normalised text.
  RecoveredText recovered(std::string_view copy) const;

  EditableText text;
  IndexedList<Segment, SegmentSum> segments{std::vector<Segment>(1)};
};

}  // namespace troupe::detail::text
