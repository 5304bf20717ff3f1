#include "forest/model/values.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <boost/container_hash/hash.hpp>

#include "base/limits/limits.hpp"
#include "troupe/error.hpp"

namespace troupe::detail {
namespace {

/// Numbers are compared by their bits, so that a NaN equals itself.
bool same(const Value& a, const Value& b) {
  const auto* x = std::get_if<double>(&a);
  const auto* y = std::get_if<double>(&b);
  if (x == nullptr || y == nullptr) return a == b;
  return std::bit_cast<std::uint64_t>(*x) == std::bit_cast<std::uint64_t>(*y);
}

std::uint64_t combined(std::size_t first, std::uint64_t second) {
  boost::hash_combine(first, std::size_t{1});
  boost::hash_combine(first, second);
  return first;
}

}  // namespace

Values::Values() : entries_(1) {}

ValueId Values::intern(Value value, features::TermView category) {
  if (std::holds_alternative<std::monostate>(value) && category.empty()) return {};
  if (auto* number = std::get_if<double>(&value); number != nullptr && *number == 0) *number = 0;
  std::uint64_t fingerprint = combined(std::hash<Value>()(value), value.index());
  if (!category.empty()) fingerprint = combined(fingerprint, hash_of(category));
  const std::lock_guard guard(mutex_);
  return find_or_add({std::move(value), {}, {}, fingerprint}, category);
}

ValueId Values::extend(ValueId list, ValueId last) {
  if (list == ValueId{} && last == ValueId{}) return {};
  const std::lock_guard guard(mutex_);
  return find_or_add(
      {{}, list, last, combined(entries_[raw(list)].fingerprint, entries_[raw(last)].fingerprint)});
}

ValueId Values::find_or_add(Entry entry, features::TermView category) {
  // An entry whose fingerprint is taken goes under the next number that is free.
  std::uint64_t slot = entry.fingerprint;
  for (auto found = by_fingerprint_.find(slot); found != by_fingerprint_.end();
       found = by_fingerprint_.find(++slot)) {
    const Entry& known = entries_[raw(found->second)];
    if (known.list == entry.list && known.last == entry.last && same(known.value, entry.value) &&
        std::ranges::equal(known.category, category)) {
      return found->second;
    }
  }
  if (entries_.size() > limits::values) {
    throw LimitError(
        fmt::format("the {} and their combinations are past the limit of {} for a sentence",
                    category_bytes_ > 0 ? "categories" : "filter's values", limits::values));
  }
  if (category_bytes_ + category.size_bytes() > limits::category_bytes) {
    throw LimitError(fmt::format("the categories are past the limit of {} MiB for a sentence",
                                 limits::category_bytes >> 20U));
  }
  entry.category.assign(category.begin(), category.end());
  category_bytes_ += category.size_bytes();
  entries_.push_back(std::move(entry));
  return by_fingerprint_[slot] = id_at<ValueId>(entries_.size() - 1);
}

const Value& Values::operator[](ValueId id) const {
  const std::lock_guard guard(mutex_);
  return entries_[raw(id)].value;
}

features::TermView Values::category(ValueId id) const {
  const std::lock_guard guard(mutex_);
  return entries_[raw(id)].category;
}

void Values::unfold(ValueId list, std::span<ValueId> items) const {
  if (items.empty()) return;
  const std::lock_guard guard(mutex_);
  for (std::size_t i = items.size() - 1; i > 0; --i) {
    items[i] = entries_[raw(list)].last;
    list = entries_[raw(list)].list;
  }
  items.front() = list;
}

std::pair<ValueId, ValueId> Values::halves(ValueId list) const {
  const std::lock_guard guard(mutex_);
  return {entries_[raw(list)].list, entries_[raw(list)].last};
}

std::vector<ValueId> Values::items(ValueId list) const {
  std::vector<ValueId> row;
  const std::lock_guard guard(mutex_);
  const auto is_list = [](const Entry& own) { return (raw(own.list) | raw(own.last)) != 0; };
  for (; is_list(entries_[raw(list)]); list = entries_[raw(list)].list) {
    row.push_back(entries_[raw(list)].last);
  }
  row.push_back(list);
  std::ranges::reverse(row);
  return row;
}

std::uint64_t Values::fingerprint(ValueId id) const {
  const std::lock_guard guard(mutex_);
  return entries_[raw(id)].fingerprint;
}

}  // namespace troupe::detail
