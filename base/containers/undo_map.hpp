// A hash map that can undo its latest insertions, for a parser that rewinds after an edit.

#pragma once

#include <boost/container_hash/hash.hpp>
#include <boost/unordered/unordered_flat_map.hpp>
#include <cstdint>
#include <optional>
#include <vector>

#include "base/containers/hash_map.hpp"

namespace troupe::detail {

template <class Key, class Value>
class UndoMap {
 public:
  std::optional<Value> find(const Key& key) const {
    const auto found = map_.find(key);
    return found == map_.end() ? std::nullopt : std::optional(found->second);
  }

  /// Returns whether the key is new. If not, it keeps its value.
  bool add(const Key& key, Value value) {
    const bool fresh = map_.try_emplace(key, value).second;
    if (fresh) keys_.push_back(key);
    return fresh;
  }

  /// The key's value, from `make` if it has none. That may use the map.
  template <class Make>
  Value get(const Key& key, Make make) {  // NOLINT(misc-no-recursion): as deep as its caller
    if (const auto known = find(key)) return *known;
    const Value value = make();
    add(key, value);
    return value;
  }

  std::size_t size() const { return keys_.size(); }
  void truncate(std::size_t size) {
    if (size == 0) {
      clear_and_shrink(map_);
      keys_.clear();
    }
    for (; keys_.size() > size; keys_.pop_back()) map_.erase(keys_.back());
  }

 private:
  boost::unordered_flat_map<Key, Value> map_;
  std::vector<Key> keys_;  // oldest first
};

}  // namespace troupe::detail
