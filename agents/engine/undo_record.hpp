// The records with which a session takes back the edits that it has refused.

#pragma once

#include <algorithm>
#include <cstddef>
#include <list>
#include <utility>
#include <vector>

#include "agents/engine/edit.hpp"
#include "base/containers/indexed_list.hpp"

namespace troupe::detail {

/// How a list of words or tokens was before some edits. It saves only the stretch that they have
/// touched, so it never outgrows the earlier list.
template <class Word>
class UndoRecord {
 public:
  bool empty() const { return !changed_; }

  /// To be called before `edit` is applied to `words`.
  void note(const Edit& edit, const IndexedList<Word>& words) {
    if (!std::exchange(changed_, true)) from_ = to_ = edit.at;
    while (from_ > edit.at) leading_.push_back(words[--from_]);
    const std::size_t end = edit.at + (edit.kind == Edit::Kind::insert ? 0 : 1);
    while (to_ < end) trailing_.push_back(words[to_++]);
    to_ = edit.length_after(to_);
  }

  /// What the edits have made of the stretch, and what it was.
  std::vector<Word> touched(const IndexedList<Word>& words) const {
    return words.slice(from_, to_);
  }
  std::vector<Word> saved() const {
    std::vector<Word> stretch(leading_.rbegin(), leading_.rend());
    stretch.insert(stretch.end(), trailing_.begin(), trailing_.end());
    return stretch;
  }

  /// Takes the edits back, and is then empty.
  void restore(IndexedList<Word>& words) {
    words.splice(from_, to_ - from_, saved());
    *this = {};
  }

 private:
  bool changed_ = false;
  std::size_t from_ = 0;  // this and the next bound the stretch as it is now
  std::size_t to_ = 0;
  std::vector<Word> leading_;  // reversed
  std::vector<Word> trailing_;
};

/// The undo records of a session's rounds of edits, each of which ends with a question.
template <class Record>
class UndoRounds {
 public:
  /// The rounds are counted from 0, and so many have gone by.
  explicit UndoRounds(std::uint64_t settled = 0) : settled_(settled) {}

  Record& current() { return rounds_.back(); }
  void end_round() { rounds_.emplace_back(); }
  /// The first `rounds` will not be taken back.
  void settle(std::uint64_t rounds) {
    for (; settled_ < rounds; ++settled_) rounds_.pop_front();
  }
  /// Gives `undo` all other records, the latest first. Their rounds still count.
  void roll_back(auto undo) {
    std::for_each(rounds_.rbegin(), rounds_.rend(), undo);
    settle(settled_ + rounds_.size() - 1);
  }

 private:
  std::list<Record> rounds_{1};
  std::uint64_t settled_;
};

}  // namespace troupe::detail
