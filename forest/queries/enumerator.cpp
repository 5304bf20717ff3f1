#include "forest/queries/enumerator.hpp"

#include <algorithm>
#include <utility>

#include "base/limits/budget.hpp"
#include "troupe/error.hpp"

namespace troupe::detail {
namespace {

/// Only wrong items from another cluster node can give a forest a node without a finite tree.
[[noreturn]] void refuse_endless() { throw Error("the forest has a node without a finite tree"); }

}  // namespace

Cycles cycles_for(std::string_view count, std::size_t most) {
  if (count != infinite_count) return Cycles::absent;
  return most == 0 ? Cycles::skip : Cycles::unroll;
}

TreeEnumerator::TreeEnumerator(const Grammar& grammar, const Forest& forest, Cycles cycles)
    : forest_(&forest), cycles_(cycles), tree_(grammar, forest) {
  constexpr std::size_t usual_depth = 32;
  if (!forest.roots.empty()) todo_.reserve(usual_depth);
}

void TreeEnumerator::start_at(const TreeChoices& choices) {
  root_ = choices.root;
  for (const std::uint32_t taken : choices.forks) forks_.push_back({taken, 0});
}

Tree* TreeEnumerator::next() {
  while (advance()) {
    // Earlier rounds listed the trees that need half the allowance or less.
    if (walk() > allowance_ / 2) return &tree_.finish();
  }
  return nullptr;
}

/// Moves on to the next sequence of packed nodes, if there is one.
bool TreeEnumerator::advance() {
  if (!std::exchange(started_, true)) return !forest_->roots.empty();
  while (!forks_.empty() && forks_.back().following == none<std::uint32_t>) forks_.pop_back();
  if (!forks_.empty()) {
    forks_.back() = {forks_.back().following, 0};
    return true;
  }
  if (root_ + 1 < forest_->roots.size()) {
    ++root_;
    return true;
  }
  if (cycles_ != Cycles::unroll || !repeats_) return false;
  root_ = 0;
  allowance_ *= 2;
  return true;
}

/// Builds the tree of the current packed nodes. Returns how often a node stands on one path, at
/// most.
std::uint32_t TreeEnumerator::walk() {
  std::uint32_t most = 1;
  std::size_t fork = 0;
  tree_.clear();
  todo_.assign(1, {forest_->roots[root_], 0, false});
  while (!todo_.empty()) {
    auto [id, depth, leaving] = todo_.back();
    todo_.pop_back();
    if (leaving) {
      if (on_path_[id]-- == allowance_) finishable_->unblock();
      continue;
    }
    // It goes down the first parts, and leaves the second ones for later.
    while (id != none<NodeId>) {
      poll_budget();
      forest_->prefetch_after(id);
      const Forest::Node node = forest_->node(id);
      if (node.is_word()) {
        tree_.add(id, none<RuleId>, depth);
        break;
      }
      if (cycles_ != Cycles::absent && !node.is_auxiliary()) most = std::max(most, enter(id));
      const bool is_sole = node.size == 1 && !forest_->is_deferred(id);
      const std::uint32_t taken = is_sole ? 0 : choose(id, fork);
      const auto [rule, parts] = forest_->packed_nodes(id)[taken];
      if (!node.is_intermediate()) tree_.add(id, rule, depth++);
      if (parts[1] != none<NodeId>) push_within_budget(todo_, {parts[1], depth, false});
      id = parts[0];
    }
  }
  return most;
}

/// Returns how often the node now stands on the path; 0 if it is on no cycle.
std::uint32_t TreeEnumerator::enter(NodeId id) {
  if (cycle_of(id) == none<Component>) return 0;
  repeats_ = true;
  const std::uint32_t times = ++on_path_[id];
  if (times > allowance_) refuse_endless();
  if (times == allowance_) finishable_->block(id);
  todo_.push_back({id, 0, true});
  return times;
}

/// The packed node that the current tree takes at `id`. `fork` counts the forks passed in this
/// walk.
std::uint32_t TreeEnumerator::choose(NodeId id, std::size_t& fork) {
  if (fork == forks_.size()) forks_.push_back({0, 0});
  Fork& state = forks_[fork++];
  if (state.following != 0) return state.taken;

  const Component cycle = cycle_of(id);
  const auto packed_nodes = forest_->packed_nodes(id);
  const auto first_open = [&](std::uint32_t from) {
    for (; from < packed_nodes.size(); ++from) {
      if (cycle == none<Component> || can_finish(packed_nodes[from], cycle)) return from;
    }
    return none<std::uint32_t>;
  };
  state.taken = first_open(state.taken);
  if (state.taken == none<std::uint32_t>) refuse_endless();
  state.following = first_open(state.taken + 1);
  return state.taken;
}

/// The cyclic component that a node is in, or none.
Component TreeEnumerator::cycle_of(NodeId id) {
  if (cycles_ == Cycles::absent) return none<Component>;
  const auto open = [&](NodeId whole, std::vector<Forest::PackedNode>& edges) {
    for (Forest::PackedNode packed_node : forest_->packed_nodes(whole)) {
      // A sentence's cycles stay within one span, so most of a deferred forest need not be found.
      const auto shorter = [&](NodeId part) {
        return forest_->source != nullptr && part != none<NodeId> &&
               (forest_->node(part).from != forest_->node(whole).from ||
                forest_->node(part).to != forest_->node(whole).to);
      };
      std::ranges::replace_if(packed_node.parts, shorter, none<NodeId>);
      edges.push_back(packed_node);
    }
  };
  search_.explore(id, open, [&](const auto& members, bool cyclic) {
    cycles_of_.resize(forest_->node_count(), none<Component>);
    if (!cyclic) return;
    on_path_.resize(forest_->node_count());
    const auto component = id_at<Component>(cycle_count_++);
    for (const auto& member : members) cycles_of_[member.id] = component;
    if (finishable_ == nullptr) finishable_ = std::make_unique<FinishableNodes>();
    finishable_->add(search_, members, cycles_of_);
  });
  return cycles_of_[id];
}

bool TreeEnumerator::can_finish(const Forest::PackedNode& packed_node, Component component) {
  return std::ranges::all_of(packed_node.parts, [&](NodeId part) {
    return part == none<NodeId> || cycles_of_[part] != component || finishable_->contains(part);
  });
}

}  // namespace troupe::detail
