#include "forest/queries/word_strings.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/limits/budget.hpp"
#include "base/limits/limits.hpp"

namespace troupe::detail {

WordStrings::Id WordStrings::join(Id left, Id right) {
  constexpr std::size_t longest_flat = 128;
  if (left == empty || right == empty) return left == empty ? right : left;
  const std::size_t length = parts_[left].length + parts_[right].length;
  if (length > limits::words)
    throw LimitError(fmt::format("a sentence is past the limit of {} words", limits::words));
  if (length > longest_flat) return parts_.add({length, {left, right}, {}});
  return parts_.add({length, {}, parts_[left].words + parts_[right].words});
}

void WordStrings::keep_only(std::span<Id* const> ids) {
  std::vector<Part> moved;
  for (Id* const id : ids) {
    if (raw(*id) < kept_) continue;
    moved.push_back(std::move(parts_[*id]));
    *id = id_at<Id>(kept_ + moved.size() - 1);
  }
  parts_.resize(kept_);
  std::ranges::move(moved, std::back_inserter(parts_));
  kept_ = parts_.size();
}

int WordStrings::compare(Id a, Id b) {
  if (a == b) return 0;
  if (parts_[a].length != parts_[b].length) return parts_[a].length < parts_[b].length ? -1 : 1;
  return parts_[a].is_flat() ? parts_[a].words.compare(parts_[b].words) : compare_long(a, b);
}

int WordStrings::compare_long(Id a, Id b) {
  auto& [left, right] = cursors_;
  left.rest.assign(1, a);
  right.rest.assign(1, b);
  left.begun = right.begun = {};
  open_.clear();
  int order = 0;
  for (std::size_t at = 0; order == 0 && at < parts_[a].length;) {
    poll_budget();
    for (; !open_.empty() && open_.back().end <= at; open_.pop_back())
      orders_[open_.back().key] = 0;
    if (!left.begun.empty() && !right.begun.empty()) {
      const std::size_t common = std::min(left.begun.size(), right.begun.size());
      order = left.begun.substr(0, common).compare(right.begun.substr(0, common));
      left.begun.remove_prefix(common);
      right.begun.remove_prefix(common);
      at += common;
    } else if (!left.begun.empty() || !right.begun.empty()) {
      open_next(left.begun.empty() ? left : right);
    } else {
      order = compare_next_parts(at);
    }
  }
  for (const OpenPair& pair : open_) orders_[pair.key] = order;
  return order;
}

/// Both cursors are between parts, at the word `at`. Passes the next two if their order is known,
/// and otherwise opens the longer one and returns 0.
int WordStrings::compare_next_parts(std::size_t& at) {
  auto& [left, right] = cursors_;
  const Id first = left.rest.back();
  const Id second = right.rest.back();
  const std::size_t length = parts_[first].length;
  if (length == parts_[second].length) {
    const auto known = orders_.find(pair_key(first, second));
    if (first == second || known != orders_.end()) {
      left.rest.pop_back();
      right.rest.pop_back();
      at += length;
      return first == second ? 0 : known->second;
    }
    if (!parts_[first].is_flat() && std::max(raw(first), raw(second)) < kept_)
      open_.push_back({pair_key(first, second), at + length});
  }
  if (length >= parts_[second].length) open_next(left);
  if (length <= parts_[second].length) open_next(right);
  return 0;
}

void WordStrings::open_next(Cursor& cursor) const {
  const Part& part = parts_[cursor.rest.back()];
  cursor.rest.pop_back();
  cursor.begun = part.words;
  if (!part.is_flat())
    cursor.rest.insert(cursor.rest.end(), part.halves.rbegin(), part.halves.rend());
}

std::u32string WordStrings::words(Id id) const {
  std::u32string all;
  for (Cursor cursor{{id}, {}}; !cursor.rest.empty(); all += cursor.begun) open_next(cursor);
  return all;
}

}  // namespace troupe::detail
