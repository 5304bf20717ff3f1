#include "forest/queries/ranker.hpp"

#include <fmt/format.h>

#include <cmath>
#include <functional>
#include <limits>

#include "base/limits/budget.hpp"
#include "forest/queries/relaxation.hpp"
#include "troupe/error.hpp"

namespace troupe::detail {
namespace {

constexpr int fraction_bits = 64;
constexpr int zero_bits = 105;
static_assert(TreeRanker::zero_cost == std::uint64_t{1} << (zero_bits - fraction_bits));
constexpr int most_bits = 124;
constexpr std::uint64_t most_size = std::uint64_t{1} << 62U;
constexpr std::uint32_t unknown = none<std::uint32_t>;

}  // namespace

TreeRanker::TreeRanker(const Grammar& grammar, const Forest& forest)
    : grammar_(&grammar), forest_(&forest), tree_(grammar, forest) {
  for (const NodeId root : forest.roots)
    root_packed_nodes_.push_back({none<RuleId>, {root, none<NodeId>}});
  find_best();
}

TreeRanker::Cost TreeRanker::cost_of(double log) {
  return std::isinf(log) ? Cost{1} << zero_bits
                         : static_cast<Cost>(std::ldexp(-log, fraction_bits));
}

void TreeRanker::find_best() {
  Search search;
  const auto open = [&](NodeId id, std::vector<Forest::PackedNode>& edges) {
    const auto all = forest_->packed_nodes(id);
    edges.insert(edges.end(), all.begin(), all.end());
  };
  for (const NodeId root : forest_->roots) {
    search.explore(root, open, [&](std::span<const Search::Member> members, bool cyclic) {
      solve_component(search, members, cyclic);
    });
  }
  improve(top, root_packed_nodes_);
}

void TreeRanker::solve_component(const Search& search, std::span<const Search::Member> members,
                                 bool cyclic) {
  best_.resize(forest_->node_count(), no_entry);
  on_cycle_.resize(forest_->node_count());
  for (const auto& [id, first, last] : members)
    on_cycle_[id] = cyclic || (forest_->source != nullptr && forest_->source->omits_cycle(id));
  const auto improve_member = [&](const Search::Member& member) {
    return improve(member.id, search.edges(member));
  };
  const auto diverges = [&](const Search::Member& member) {
    return best_[member.id].cost <= -(Cost{1} << zero_bits);
  };
  if (const NodeId id = members.front().id; is_word(id)) {
    best_[id] = {cost_of(forest_->score(id)), 0, 0, {}};
  } else if (!cyclic) {
    improve_member(members.front());
  } else if (!relax(std::vector(members.rbegin(), members.rend()), improve_member) ||
             std::ranges::any_of(members, diverges)) {
    auto first = cycle_rank(*grammar_, none<Symbol>);
    for (const Search::Member& member : members)
      first = std::min(first, cycle_rank(*grammar_, forest_->node(member.id).symbol));
    throw DivergenceError(
        fmt::format("the weights diverge: each round of a cycle through {} makes a tree heavier, "
                    "so none is best",
                    name_of_cycle(*grammar_, first.second, true)));
  }
}

bool TreeRanker::has_trees(const Forest::PackedNode& packed_node) const {
  return std::ranges::all_of(packed_node.parts, [&](NodeId part) {
    return part == none<NodeId> || best_[part].packed_node != unknown;
  });
}

/// Returns whether the node's best derivation has become lighter or smaller.
bool TreeRanker::improve(NodeId id, std::span<const Forest::PackedNode> all) {
  Entry& now = best(id);
  const Entry before = now;
  poll_budget(all.size() / 4);
  for (std::uint32_t packed_node = 0; packed_node < all.size(); ++packed_node) {
    if (!has_trees(all[packed_node])) continue;
    const Entry candidate = derive(id, all[packed_node], packed_node, {});
    if (now.packed_node == unknown || candidate < now) now = candidate;
  }
  return now.cost != before.cost || now.size != before.size ||
         (before.packed_node == unknown && now.packed_node != unknown);
}

std::span<const Forest::PackedNode> TreeRanker::packed_nodes(NodeId id) const {
  return id == top ? root_packed_nodes_ : forest_->packed_nodes(id);
}

TreeRanker::Entry TreeRanker::derive(NodeId id, const Forest::PackedNode& packed_node,
                                     std::uint32_t index,
                                     std::array<std::uint32_t, 2> ranks) const {
  const auto& [rule, parts] = packed_node;
  Entry made{0, 0, index, ranks};
  if (id != top && forest_->node(id).symbol == marks::empty_arc) made.size = 1;
  if (rule != none<RuleId>) {
    double log = std::log(grammar_->rule(rule).weight);
    // Rounding must not make a gain of a cycle such as 0.1 times 10.
    if (log > 0 && on_cycle_[id]) log *= 1 - 0x1p-44;
    made.cost = cost_of(log);
    made.size = 1;
  }
  for (std::size_t i = 0; i < parts.size(); ++i) {
    if (parts[i] == none<NodeId>) continue;
    const Entry& part = *entry(parts[i], ranks[i]);
    made.cost += part.cost;
    made.size += part.size;
  }
  made.cost = std::clamp(made.cost, -(Cost{1} << most_bits), Cost{1} << most_bits);
  made.size = std::min(made.size, most_size);
  return made;
}

/// Null if the node has no such derivation, or it has not been found yet.
const TreeRanker::Entry* TreeRanker::entry(NodeId id, std::uint32_t rank) const {
  if (rank == 0) return best(id).packed_node == unknown ? nullptr : &best(id);
  const auto queue = queues_.find(id);
  if (queue == queues_.end() || rank >= queue->second.found.size()) return nullptr;
  return &queue->second.found[rank];
}

bool TreeRanker::undecided(NodeId id, std::uint32_t rank) const {
  if (id == none<NodeId> || is_word(id)) return false;
  const auto queue = queues_.find(id);
  return queue == queues_.end() || (rank >= queue->second.found.size() && !queue->second.exhausted);
}

/// Finds one more derivation of `goal`, or that it has none. That needs the derivations that follow
/// the parts of its last one, which are smaller, so this ends also on a cycle.
void TreeRanker::find_next(NodeId goal) {
  for (std::vector<NodeId> todo{goal}; !todo.empty();) {
    const NodeId id = todo.back();
    poll_budget();
    const auto [queue, fresh] = queues_.try_emplace(id);
    if (fresh) queue->second.found.push_back(best(id));
    const Entry& last = queue->second.found.back();
    const auto parts = packed_nodes(id)[last.packed_node].parts;
    if (undecided(parts[1], last.ranks[1] + 1)) {
      todo.push_back(parts[1]);
    } else if (last.ranks[1] == 0 && undecided(parts[0], last.ranks[0] + 1)) {
      todo.push_back(parts[0]);
    } else {
      take_candidate(id);
      todo.pop_back();
    }
  }
}

void TreeRanker::take_candidate(NodeId id) {
  Queue& queue = queues_.at(id);
  const Entry last = queue.found.back();
  const auto all = packed_nodes(id);
  const auto offer = [&](std::uint32_t packed_node, std::array<std::uint32_t, 2> ranks) {
    queue.candidates.push_back(derive(id, all[packed_node], packed_node, ranks));
    std::ranges::push_heap(queue.candidates, std::greater());
  };
  for (std::uint32_t packed_node = 0; queue.found.size() == 1 && packed_node < all.size();
       ++packed_node) {
    if (packed_node != last.packed_node && has_trees(all[packed_node])) offer(packed_node, {});
  }
  // The first rank is raised only while the second is 0, so each pair of ranks is reached once.
  const auto& parts = all[last.packed_node].parts;
  const auto has = [&](NodeId part, std::uint32_t rank) {
    return part != none<NodeId> && entry(part, rank) != nullptr;
  };
  const auto [left, right] = last.ranks;
  if (has(parts[1], right + 1)) offer(last.packed_node, {left, right + 1});
  if (right == 0 && has(parts[0], left + 1)) offer(last.packed_node, {left + 1, 0});

  queue.exhausted = queue.candidates.empty();
  if (queue.exhausted) return;
  std::ranges::pop_heap(queue.candidates, std::greater());
  queue.found.push_back(queue.candidates.back());
  queue.candidates.pop_back();
}

Tree* TreeRanker::next() {
  if (listed_ > 0 && undecided(top, listed_)) find_next(top);
  if (entry(top, listed_) == nullptr) return nullptr;
  build_tree();
  ++listed_;
  return &tree_.finish();
}

double TreeRanker::log_weight() const {
  const Cost cost = entry(top, listed_ - 1)->cost;
  if (cost >= Cost{1} << (zero_bits - 1)) return -std::numeric_limits<double>::infinity();
  return std::ldexp(static_cast<double>(-cost), -fraction_bits);
}

void TreeRanker::build_tree() {
  struct Visit {
    NodeId id;
    std::uint32_t rank;
    std::uint32_t depth;
  };
  tree_.clear();
  for (std::vector<Visit> todo{{top, listed_, 0}}; !todo.empty();) {
    const auto [id, rank, depth] = todo.back();
    poll_budget();
    todo.pop_back();
    const Entry& taken = *entry(id, rank);
    const Forest::PackedNode packed_node =
        is_word(id) ? Forest::PackedNode{none<RuleId>, {none<NodeId>, none<NodeId>}}
                    : packed_nodes(id)[taken.packed_node];
    const bool shown = id != top && !forest_->node(id).is_intermediate();
    if (shown) tree_.add(id, packed_node.rule, depth);
    for (const std::size_t i : {1U, 0U}) {
      if (packed_node.parts[i] != none<NodeId>) {
        todo.push_back({packed_node.parts[i], taken.ranks[i], shown ? depth + 1 : depth});
      }
    }
  }
}

}  // namespace troupe::detail
