// The three edits that a parser knows, and the record that takes some of them back.

#pragma once

#include <cstddef>
#include <span>
#include <utility>
#include <vector>

#include "grammar/model/lexicon.hpp"

namespace troupe::detail {

struct Edit {
  enum class Kind { insert, replace, remove };

  /// To a parser, or anything with its edits.
  void apply_to(auto& sentence) const {
    switch (kind) {
      case Kind::insert: sentence.insert(at, token); break;
      case Kind::replace: sentence.replace(at, token); break;
      case Kind::remove: sentence.remove(at);
    }
  }

  void apply_to(std::vector<Token>& tokens) const {
    const auto place = tokens.begin() + static_cast<std::ptrdiff_t>(at);
    switch (kind) {
      case Kind::insert: tokens.insert(place, token); break;
      case Kind::replace: *place = token; break;
      case Kind::remove: tokens.erase(place);
    }
  }

  std::size_t length_after(std::size_t length) const {
    return length + (kind == Kind::insert ? 1 : 0) - (kind == Kind::remove ? 1 : 0);
  }

  /// The edits that make `tokens` of an empty sentence.
  static std::vector<Edit> making(const std::vector<Token>& tokens) {
    std::vector<Edit> edits(tokens.size());
    for (std::size_t i = 0; i < tokens.size(); ++i) edits[i] = {Kind::insert, i, tokens[i]};
    return edits;
  }

  Kind kind;
  std::size_t at;
  Token token;
};

/// How a list of words or tokens was before some edits. It saves only the stretch that they have
/// touched, so it never outgrows the earlier list.
template <class Word>
class UndoRecord {
 public:
  bool empty() const { return !changed_; }

  /// To be called before `edit` is applied to `words`.
  void note(const Edit& edit, const std::vector<Word>& words) {
    if (!std::exchange(changed_, true)) from_ = to_ = edit.at;
    while (from_ > edit.at) leading_.push_back(words[--from_]);
    const std::size_t end = edit.at + (edit.kind == Edit::Kind::insert ? 0 : 1);
    while (to_ < end) trailing_.push_back(words[to_++]);
    to_ = edit.length_after(to_);
  }

  /// What the edits have made of the stretch.
  std::span<const Word> touched(const std::vector<Word>& words) const {
    return std::span(words).subspan(from_, to_ - from_);
  }

  /// Takes the edits back, and is then empty. Returns the stretch.
  std::span<const Word> restore(std::vector<Word>& words) {
    const auto at = [&](std::size_t index) {
      return words.begin() + static_cast<std::ptrdiff_t>(index);
    };
    words.erase(at(from_), at(to_));
    words.insert(at(from_), trailing_.begin(), trailing_.end());
    words.insert(at(from_), leading_.rbegin(), leading_.rend());
    const auto stretch = std::span(words).subspan(from_, leading_.size() + trailing_.size());
    *this = {};
    return stretch;
  }

 private:
  bool changed_ = false;
  std::size_t from_ = 0;  // this and the next bound the stretch as it is now
  std::size_t to_ = 0;
  std::vector<Word> leading_;  // reversed
  std::vector<Word> trailing_;
};

}  // namespace troupe::detail
