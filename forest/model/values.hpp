// The interning table for the semantic values of one sentence's trees, and for lists of them. Each
// is stored once and named by an id. In a feature grammar, a tree's value also has its category.

#pragma once

#include <boost/unordered/unordered_flat_map.hpp>
#include <cstdint>
#include <deque>
#include <mutex>
#include <span>
#include <utility>
#include <vector>

#include "base/containers/ids.hpp"
#include "grammar/features/term.hpp"
#include "troupe/semantics.hpp"

namespace troupe::detail {

/// Safe to share between threads. The default id names no value, and any list of only those.
class Values {
 public:
  Values();

  /// These two throw `LimitError` past `limits::values` and `limits::category_bytes`.
  ValueId intern(Value value, features::TermView category = {});
  /// `list` with `last` after it. A value is also the list of just itself.
  ValueId extend(ValueId list, ValueId last);

  /// These two are valid for as long as the table is.
  const Value& operator[](ValueId id) const;
  /// Empty if it has none.
  features::TermView category(ValueId id) const;
  /// Fills `items`, which is as long as the list.
  void unfold(ValueId list, std::span<ValueId> items) const;
  /// The two arguments from which `extend` made `list`.
  std::pair<ValueId, ValueId> halves(ValueId list) const;
  /// The shortest row of values from which `extend` makes `list`.
  std::vector<ValueId> items(ValueId list) const;
  /// Depends only on the content, while ids depend on which thread came first.
  std::uint64_t fingerprint(ValueId id) const;

 private:
  struct Entry {
    Value value;
    ValueId list{};
    ValueId last{};
    std::uint64_t fingerprint = 0;
    features::Term category = {};
  };

  /// The entry gets `category` if it is new.
  ValueId find_or_add(Entry entry, features::TermView category = {});

  mutable std::mutex mutex_;
  std::deque<Entry> entries_;
  std::size_t category_bytes_ = 0;
  boost::unordered_flat_map<std::uint64_t, ValueId> by_fingerprint_;
};

}  // namespace troupe::detail
