#include "agents/network/forest_builder.hpp"

#include <cmath>
#include <functional>
#include <queue>

#include "base/containers/hash_map.hpp"
#include "base/limits/budget.hpp"
#include "troupe/error.hpp"

namespace troupe::detail::network {

void ForestBuilder::begin(const Origin& origin) {
  clear();
  origin_ = origin;
  forest_.reserve(32, 32);  // the last forest's storage was moved into its result
  by_index_.assign(origin.indices, none<NodeId>);
}

void ForestBuilder::clear() {
  forest_.clear();
  names_.clear();
  by_index_.clear();
  clear_and_shrink(by_name_, 1024);
  expanded_ = 0;
  limits_.clear();
  recent_ = {};
  recent_packed_nodes_ = std::vector<Forest::PackedNode>();
  last_ending_.clear();
  ending_before_.clear();
  forgotten_size_ = 0;
}

void ForestBuilder::reserve(std::size_t items, std::size_t words) {
  forest_.reserve(items + words, items);
}

void ForestBuilder::free_storage() {
  forest_ = {};
  names_ = {};
  by_index_ = std::vector<NodeId>();
}

ItemName ForestBuilder::key_of(ItemName name) const {
  if (origin_.merges_prefixes && is_agent(name.owner)) {
    const AgentId shared = origin_.wiring->in_trie(id_at<AgentId>(raw(name.owner)));
    name.owner = owner_of(shared);
  }
  return name;
}

NodeId ForestBuilder::enter(const DerivationPart& part) {
  if (!part.exists()) return none<NodeId>;
  NodeId& id = part.index < by_index_.size()
                   ? by_index_[part.index]
                   : by_name_.try_emplace(key_of(part.name), none<NodeId>).first->second;
  if (id != none<NodeId>) return id;
  const auto& [owner, from, to, value] = part.name;
  const auto offset = [&](Position at) {
    return origin_.offset_of ? origin_.offset_of(at) : raw(at);
  };
  const Symbol symbol = symbol_of(owner);
  names_.extend(1).front() = part.name;
  if (symbol != none<Symbol> && origin_.wiring->language().grammar.is_word(symbol))
    return id = forest_.add_node(symbol, offset(from), offset(to), value);
  return id = forest_.add_deferred_node(symbol, offset(from), offset(to), value);
}

void ForestBuilder::set_roots(std::span<const DerivationPart> roots) {
  forest_.roots.clear();
  for (const DerivationPart& root : roots) forest_.roots.push_back(enter(root));
  forest_.sort_roots();
}

/// Fills `derivations_` and `found_`. Returns the least bound that is past the node's limit.
double ForestBuilder::find_packed_nodes(NodeId id) {
  derivations_.clear();
  double limit = unlimited;
  if (!limits_.empty()) limit = limits_[id];
  const double left_out = origin_.finder->find(name(id), limit, derivations_);
  if (derivations_.empty() && limits_.empty())
    throw Error("another machine has sent a partial tree without a derivation");
  found_.clear();
  for (const auto& [rule, parts, bound] : derivations_)
    found_.push_back({rule, {enter(parts[0]), enter(parts[1])}});
  if (!limits_.empty()) limits_.resize(forest_.node_count(), std::numeric_limits<double>::lowest());
  return left_out;
}

ForestBuilder::Stored ForestBuilder::remember_packed_nodes(NodeId id) {
  constexpr std::size_t most_recent = 1 << 18;
  poll_budget(32);
  if (recent_packed_nodes_.size() + recent_.size() > most_recent) {
    recent_.clear();
    recent_packed_nodes_.clear();
  }
  forest_.sort_packed_nodes(found_);
  const Stored stored{static_cast<std::uint32_t>(recent_packed_nodes_.size()),
                      static_cast<std::uint32_t>(found_.size())};
  recent_packed_nodes_.insert(recent_packed_nodes_.end(), found_.begin(), found_.end());
  return recent_[id] = stored;
}

bool ForestBuilder::expand(std::size_t spare) {
  constexpr std::size_t few = 6;
  for (; expanded_ < forest_.node_count(); ++expanded_) {
    const std::size_t stored = forest_.size() - forest_.node_count();
    if (stored - std::min(stored, few * forest_.node_count()) >= spare) {
      forest_.source = this;
      expanded_ = forest_.node_count();
      break;
    }
    const auto id = id_at<NodeId>(expanded_);
    if (!forest_.is_deferred(id)) continue;
    find_packed_nodes(id);
    forest_.set_packed_nodes(id, found_);
    if (expanded_ % 1024 == 1023) check_budget();
  }
  return forest_.source == nullptr;
}

// A node's limit is `most` less the least that the rest of a tree around it may cost. Nodes with
// the most room between their bound and their limit go first, so that few get a second turn.
double ForestBuilder::keep_cheapest(double most) {
  struct Turn {
    double room;
    double limit;
    NodeId id;

    bool operator<(const Turn& other) const { return room < other.room; }
  };
  // Rounding must not raise a limit for ever on a cycle that costs nothing.
  const double noise = 1e-9 * (1 + std::abs(most));
  forest_.source = this;
  limits_.assign(forest_.node_count(), most);
  std::priority_queue<Turn> turns;
  for (const NodeId root : forest_.roots) turns.push({0, most, root});
  double least_lost = unlimited;
  while (!turns.empty()) {
    poll_budget(1 + derivations_.size());
    const Turn turn = turns.top();
    turns.pop();
    if (turn.limit < limits_[turn.id]) continue;
    least_lost = std::min(least_lost, most + (find_packed_nodes(turn.id) - turn.limit));
    for (std::size_t i = 0; i < 2 * derivations_.size(); ++i) {
      const NodeId id = found_[i / 2].parts.at(i % 2);
      const double room = turn.limit - derivations_[i / 2].bound;
      const double limit = room + derivations_[i / 2].parts.at(i % 2).bound;
      if (id != none<NodeId> && forest_.is_deferred(id) && limit > limits_[id] + noise)
        turns.push({room, limits_[id] = limit, id});
    }
    remember_packed_nodes(turn.id);
  }
  return least_lost;
}

std::span<const Forest::PackedNode> ForestBuilder::packed_nodes(NodeId id) {
  const auto known = recent_.find(id);
  if (known == recent_.end()) find_packed_nodes(id);
  const Stored stored = known == recent_.end() ? remember_packed_nodes(id) : known->second;
  return std::span(recent_packed_nodes_).subspan(stored.first, stored.size);
}

bool ForestBuilder::omits_cycle(NodeId id) const {
  const Forest::Node& node = forest_.node(id);
  return !limits_.empty() && !node.is_intermediate() &&
         origin_.wiring->language().analysis.cyclic(node.symbol);
}

void ForestBuilder::forget_from(std::size_t offset) {
  forget_ends(offset, SIZE_MAX);
  last_ending_.resize(std::min(last_ending_.size(), offset));
}

void ForestBuilder::forget_at(Position end) { forget_ends(raw(end), raw(end)); }

void ForestBuilder::forget_ends(std::size_t first, std::size_t last) {
  for (const NodeId id : IdRange<NodeId>(ending_before_.size(), forest_.node_count())) {
    const std::size_t end = forest_.node(id).to;
    if (end >= last_ending_.size()) last_ending_.resize(end + 1, none<NodeId>);
    ending_before_.add(std::exchange(last_ending_[end], id));
  }
  for (std::size_t end = first; end <= last && end < last_ending_.size(); ++end) {
    for (auto id = std::exchange(last_ending_[end], none<NodeId>); id != none<NodeId>;
         id = ending_before_[id]) {
      by_name_.erase(key_of(name(id)));
      forgotten_size_ += 1 + forest_.node(id).size;
    }
  }
  end_forgetting();
}

void ForestBuilder::forget_entering(const Bits<Position>& positions) {
  for (const NodeId id : forest_.ids()) {
    const ItemName& own = name(id);
    if (positions.contains(own.to) && !positions.contains(own.from) &&
        by_name_.erase(key_of(own)) > 0)
      forgotten_size_ += 1 + forest_.node(id).size;
  }
  end_forgetting();
}

void ForestBuilder::end_forgetting() {
  // Nodes that were found since `expand` stay deferred, and some of them are forgotten now.
  expanded_ = forest_.node_count();
  // Building all nodes again costs no more than building the forgotten ones did.
  if (2 * forgotten_size_ > forest_.size()) clear();
}

}  // namespace troupe::detail::network
