// Holds the words of a session, and turns each change to them into the three edits that a parser
// knows: insert, replace and remove.

#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "agents/engine/undo_record.hpp"
#include "base/limits/limits.hpp"
#include "grammar/model/language.hpp"

namespace troupe::detail {

/// A request that throws `Error` has changed nothing.
class EditBuffer {
 public:
  /// `language` must outlive it.
  EditBuffer(const Language& language, std::function<void(const Edit&)> tell,
             std::size_t most_words = limits::words)
      : language_(language), tell_(std::move(tell)), most_words_(most_words) {}

  /// Empty for a gap. The last is never one.
  std::vector<std::string> words(std::size_t most = SIZE_MAX) const {
    return words_.slice(0, std::min(most, size()));
  }
  std::size_t size() const { return words_.size(); }

  void push(std::string_view word) { put(words_.size(), word); }
  void pop();
  void put(std::size_t at, std::string_view word);
  void erase(std::size_t at);
  void insert(std::size_t at, std::string_view word);
  void remove(std::size_t at);
  /// Makes the sentence `words`, leaving alone those that it already begins and ends with.
  void assign(const std::vector<std::string>& words);

  /// About what the words take, here and as a parser's tokens.
  std::size_t bytes() const { return words_.bytes() / 2 * 3 + text_bytes_; }

  /// These three are as in `UndoRounds`. Nobody is told of the edits that are taken back.
  void end_round() { undo_.end_round(); }
  void settle(std::uint64_t rounds) { undo_.settle(rounds); }
  void roll_back();

 private:
  void change(const Edit& edit, std::string text = {});
  std::string checked_word(std::string_view word) const;
  void check_position(std::size_t at) const;

  const Language& language_;
  std::function<void(const Edit&)> tell_;
  std::size_t most_words_;
  IndexedList<std::string> words_;
  std::size_t text_bytes_ = 0;
  UndoRounds<UndoRecord<std::string>> undo_;
};

}  // namespace troupe::detail
