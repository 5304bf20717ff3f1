// Local ambiguity packing for GLR. It keeps one forest node for each label, start and value that
// ends at the top level, and collects their derivations until the level is done.

#pragma once

#include <boost/unordered/unordered_flat_map.hpp>

#include "agents/engine/packed_node_buffer.hpp"
#include "agents/lr/items.hpp"
#include "base/containers/hash_map.hpp"

namespace troupe::detail::glr {

class AmbiguityPacker {
 public:
  struct Packed {
    NodeId node;
    bool fresh;
  };

  /// `forest` must outlive it.
  explicit AmbiguityPacker(Forest& forest) : forest_(forest) {}

  void begin(std::uint32_t level) { level_ = level; }

  Packed add(Symbol symbol, std::uint32_t from, ValueId value,
             const Forest::PackedNode& packed_node) {
    return add({pair_key(symbol, from), pair_key(0U, value)}, symbol, from, value, packed_node);
  }
  /// For an intermediate node.
  Packed add(lr::Item item, std::uint32_t from, ValueId value,
             const Forest::PackedNode& packed_node) {
    return add({pair_key(item, from), pair_key(1U, value)}, none<Symbol>, from, value, packed_node);
  }

  /// Gives the level's nodes their packed nodes in the forest.
  void commit() {
    derivations_.commit(forest_);
    by_key_.clear();
  }

 private:
  Packed add(const WideKey& key, Symbol symbol, std::uint32_t from, ValueId value,
             const Forest::PackedNode& packed_node) {
    const auto [found, fresh] = by_key_.try_emplace(key);
    if (fresh) found->second = forest_.add_node(symbol, from, level_, value);
    derivations_.add(found->second, packed_node);
    return {found->second, fresh};
  }

  Forest& forest_;
  std::uint32_t level_ = 0;
  boost::unordered_flat_map<WideKey, NodeId> by_key_;
  PackedNodeBuffer derivations_;
};

}  // namespace troupe::detail::glr
