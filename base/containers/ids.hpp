// Typed indices, and the tables that they index.

#pragma once

#include <cstddef>
#include <cstdint>
#include <limits>
#include <span>
#include <utility>
#include <vector>

namespace troupe::detail {

/// A nonterminal or a word of one grammar.
enum class Symbol : std::uint32_t {};
/// A rule of one grammar, in file order.
enum class RuleId : std::uint32_t {};
/// What a semantic filter attached to a tree. The default is no value.
enum class ValueId : std::uint32_t {};

/// The id that names nothing.
template <class Id>
inline constexpr Id none = static_cast<Id>(std::numeric_limits<std::uint32_t>::max());

template <class Id>
constexpr std::uint32_t raw(Id id) {
  return static_cast<std::uint32_t>(id);
}

template <class Id>
constexpr Id id_at(std::size_t index) {
  return static_cast<Id>(index);
}

/// Two numbers as one key.
constexpr std::uint64_t pair_key(auto high, auto low) {
  return std::uint64_t{raw(high)} << 32U | raw(low);
}

/// The ids below a bound, for a range-based `for`.
template <class Id>
class IdRange {
 public:
  struct Iterator {
    std::size_t index;
    Id operator*() const { return id_at<Id>(index); }
    void operator++() { ++index; }
    bool operator==(const Iterator&) const = default;
  };

  IdRange(std::size_t first, std::size_t last) : first_(first), last_(last) {}
  Iterator begin() const { return {first_}; }
  Iterator end() const { return {last_}; }
  std::size_t size() const { return last_ - first_; }

 private:
  std::size_t first_;
  std::size_t last_;
};

/// A vector that only an `Id` can index.
template <class Id, class T>
class Table : public std::vector<T> {
  using Base = std::vector<T>;

 public:
  using Base::Base;
  decltype(auto) operator[](Id id) { return Base::operator[](raw(id)); }
  decltype(auto) operator[](Id id) const { return Base::operator[](raw(id)); }
  IdRange<Id> ids() const { return {0, this->size()}; }

  Id add(T item) {
    this->push_back(std::move(item));
    return id_at<Id>(this->size() - 1);
  }
};

/// A fixed list for each id, all in one array.
template <class Id, class T>
class Lists {
 public:
  using Pairs = std::vector<std::pair<Id, T>>;

  Lists() = default;

  /// Groups `pairs` by id, keeping their order. Every id is below `size`.
  Lists(std::size_t size, const Pairs& pairs) : starts_(size + 2), items_(pairs.size()) {
    for (const auto& pair : pairs) ++starts_[raw(pair.first) + 2];
    for (std::size_t i = 2; i < starts_.size(); ++i) starts_[i] += starts_[i - 1];
    for (const auto& [id, item] : pairs) items_[starts_[raw(id) + 1]++] = item;
    starts_.pop_back();
  }

  std::size_t size() const { return starts_.size() - 1; }

  std::span<const T> operator[](Id id) const {
    return {items_.data() + starts_[raw(id)], items_.data() + starts_[raw(id) + 1]};
  }

  std::span<T> operator[](Id id) {
    return {items_.data() + starts_[raw(id)], items_.data() + starts_[raw(id) + 1]};
  }

 private:
  std::vector<std::uint32_t> starts_{0};
  std::vector<T> items_;
};

}  // namespace troupe::detail
