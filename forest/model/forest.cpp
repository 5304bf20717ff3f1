#include "forest/model/forest.hpp"

#include <algorithm>
#include <boost/unordered/unordered_flat_map.hpp>
#include <utility>

#include "base/containers/growth.hpp"
#include "base/limits/budget.hpp"
#include "base/limits/limits.hpp"
#include "forest/model/values.hpp"
#include "troupe/error.hpp"

namespace troupe::detail {

void Forest::check_room() const {
  if (size() > limits::records) {
    throw LimitError("the forest has more derivations than can be numbered");
  }
}

void Forest::reserve(std::size_t nodes, std::size_t packed_nodes) {
  reserve_large(nodes_, nodes);
  reserve_large(packed_nodes_, packed_nodes);
}

void Forest::set_ordered_packed_nodes(NodeId id, std::span<const PackedNode> packed_nodes) {
  check_room();
  packed_ = packed_ || packed_nodes.size() > 1;
  Node& node = nodes_[id];
  node.first = static_cast<std::uint32_t>(packed_nodes_.size());
  node.size = static_cast<std::uint32_t>(packed_nodes.size());
  for (const PackedNode& packed_node : packed_nodes) packed_nodes_.push_back(packed_node);
}

void Forest::set_packed_nodes(NodeId id, std::span<const PackedNode> packed_nodes) {
  set_ordered_packed_nodes(id, packed_nodes);
  if (packed_nodes.size() > 1)
    sort_packed_nodes(std::span(packed_nodes_).last(packed_nodes.size()));
}

void Forest::sort_packed_nodes(std::span<PackedNode> packed_nodes) const {
  const auto before = [&](const PackedNode& a, const PackedNode& b) {
    if (a.rule != b.rule) return a.rule < b.rule;
    if (a.parts[1] != none<NodeId> && b.parts[1] != none<NodeId> &&
        nodes_[a.parts[1]].from != nodes_[b.parts[1]].from) {
      return nodes_[a.parts[1]].from < nodes_[b.parts[1]].from;
    }
    return values != nullptr && std::pair(fingerprint(a.parts[0]), fingerprint(a.parts[1])) <
                                    std::pair(fingerprint(b.parts[0]), fingerprint(b.parts[1]));
  };
  const auto first = packed_nodes.begin();
  if (packed_nodes.size() > 16) {
    if (!std::ranges::is_sorted(packed_nodes, before))
      std::ranges::stable_sort(packed_nodes, before);
    return;
  }
  // Most lists are short, and `stable_sort` allocates.
  for (auto at = first; at != packed_nodes.end(); ++at) {
    for (auto to = at; to != first && before(*to, *(to - 1)); --to) std::iter_swap(to, to - 1);
  }
}

void Forest::sort_roots() {
  std::ranges::sort(roots, {}, [&](NodeId root) { return fingerprint(root); });
}

std::uint64_t Forest::fingerprint(NodeId id) const {
  return id == none<NodeId> || values == nullptr ? 0 : values->fingerprint(nodes_[id].value);
}

void Forest::clear() {
  truncate({});
  packed_ = false;
  source = nullptr;
}

void Forest::truncate(Mark mark) {
  roots.clear();
  nodes_.resize(mark.nodes);
  packed_nodes_.resize(mark.packed_nodes);
  unchanged_ = std::min<std::size_t>(unchanged_, mark.nodes);
}

Graph<NodeId> Forest::graph() const {
  Graph<NodeId>::Pairs edges;
  for (const NodeId id : ids()) {
    poll_budget();
    for (const PackedNode& packed_node : packed_nodes(id)) {
      for (const NodeId part : packed_node.parts) {
        if (part != none<NodeId>) edges.emplace_back(id, part);
      }
    }
  }
  return {node_count(), edges};
}

Forest Forest::below(std::span<const NodeId> tops, std::vector<NodeId>* sources) const {
  Forest copy;
  copy.values = values;
  copy.scores = scores;
  copy.packed_ = packed_;
  boost::unordered_flat_map<NodeId, NodeId> renamed;
  Table<NodeId, NodeId> originals;
  const auto rename = [&](NodeId id) {
    if (id == none<NodeId>) return id;
    const auto [entry, fresh] = renamed.try_emplace(id, id_at<NodeId>(copy.node_count()));
    if (fresh) {
      copy.nodes_.add(nodes_[id]);
      originals.add(id);
    }
    return entry->second;
  };
  for (const NodeId top : tops) copy.roots.push_back(rename(top));
  for (std::size_t i = 0; i < copy.node_count(); ++i) {
    const auto id = id_at<NodeId>(i);
    if (copy.nodes_[id].is_word()) continue;
    const std::size_t first = copy.packed_nodes_.size();
    for (const PackedNode& packed_node : packed_nodes(originals[id])) {
      copy.packed_nodes_.push_back(
          {packed_node.rule, {rename(packed_node.parts[0]), rename(packed_node.parts[1])}});
    }
    copy.check_room();
    poll_budget(1 + copy.packed_nodes_.size() - first);
    copy.nodes_[id].first = static_cast<std::uint32_t>(first);
    copy.nodes_[id].size = static_cast<std::uint32_t>(copy.packed_nodes_.size() - first);
    copy.packed_ = copy.packed_ || copy.nodes_[id].size > 1;
  }
  if (sources != nullptr) *sources = std::move(originals);
  return copy;
}

}  // namespace troupe::detail
