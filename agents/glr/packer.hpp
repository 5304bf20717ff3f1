// Local ambiguity packing: the nodes that end at the top level, one for each label, beginning and
// value. They collect derivations until the level is done.

#pragma once

#include <boost/container_hash/hash.hpp>
#include <boost/unordered/unordered_flat_map.hpp>
#include <vector>

#include "agents/glr/stack.hpp"

namespace troupe::detail::glr {

class Packer {
 public:
  struct Packed {
    NodeId node;
    bool fresh;
  };

  /// `forest` must outlive it.
  explicit Packer(Forest& forest) : forest_(forest) {}

  void begin(std::uint32_t level) { level_ = level; }

  Packed add(Symbol symbol, std::uint32_t from, ValueId value, const Forest::Choice& choice) {
    return add({pair_key(symbol, from), pair_key(0U, value)}, symbol, from, value, choice);
  }
  /// For a run.
  Packed add(lr::Item item, std::uint32_t from, ValueId value, const Forest::Choice& choice) {
    return add({pair_key(item, from), pair_key(1U, value)}, none<Symbol>, from, value, choice);
  }

  /// Gives the level's nodes their choices in the forest.
  void commit();

 private:
  using Key = std::pair<std::uint64_t, std::uint64_t>;

  struct Hash {
    std::size_t operator()(const Key& key) const {
      return key.first + key.second * 0x9E3779B97F4A7C15;
    }
  };

  struct Entry {
    NodeId node;
    std::uint32_t count;
  };

  struct Derived {
    std::uint32_t entry;
    Forest::Choice choice;
  };

  Packed add(const Key& key, Symbol symbol, std::uint32_t from, ValueId value,
             const Forest::Choice& choice) {
    const auto [found, fresh] =
        by_key_.try_emplace(key, static_cast<std::uint32_t>(entries_.size()));
    if (fresh) entries_.push_back({forest_.add_node(symbol, from, level_, value), 0});
    derived_.push_back({found->second, choice});
    Entry& entry = entries_[found->second];
    ++entry.count;
    return {entry.node, fresh};
  }

  Forest& forest_;
  std::uint32_t level_ = 0;
  boost::unordered_flat_map<Key, std::uint32_t, Hash> by_key_;
  std::vector<Entry> entries_;
  std::vector<Derived> derived_;
  std::vector<Forest::Choice> grouped_;
};

}  // namespace troupe::detail::glr
