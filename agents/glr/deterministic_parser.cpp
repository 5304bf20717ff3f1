#include "agents/glr/deterministic_parser.hpp"

#include <algorithm>

namespace troupe::detail::glr {
namespace {

constexpr std::size_t words_per_turn = 1 << 15;
/// Hidden left recursion can push empty nodes for ever without a conflict.
constexpr std::size_t most_empties = 64;

}  // namespace

void DeterministicParser::enter(const GraphStack::Target& target) {
  base_ = target.below;
  next_ = target.state;
  level_ = shared_.stack.levels() - 1;
}

DeterministicParser::Result DeterministicParser::run(std::span<const Token> tokens) {
  Forest& forest = shared_.forest;
  lr::States& states = *shared_.states;
  const lr::Item accept = states.items().accept();
  forest.check_room();
  for (std::size_t words = 0; words < words_per_turn; ++words) {
    forest_before_ = forest.mark();
    base_before_ = base_;
    untouched_ = frames_.size();
    popped_.clear();
    empties_.clear();
    actions_ = 1;

    NodeId word = none<NodeId>;
    if (!counts_)
      word =
          forest.add_node(states.items()[next_->kernel.front().item()].symbol, level_, level_ + 1);
    frames_.push_back({next_, word, level_});
    const bool last = ++level_ == tokens.size();
    const Token ahead = last ? Token::nothing : tokens[level_];
    lr::Transition action = states.only_action(*next_, ahead);
    while (action.reduced != none<lr::Item> && action.reduced != accept && reduce(action.reduced)) {
      action = states.only_action(*frames_.back().state, ahead);
    }
    if (action.target == nullptr && !(last && action.reduced == accept)) {
      --level_;
      leave();
      return Result::left;
    }
    shared_.actions.done += actions_;
    if (last) {
      give_nodes(std::span(frames_).last(1), level_);
      forest.roots = {frames_.back().node};
      frames_.clear();
      base_ = none<VertexId>;
      return Result::accepted;
    }
    next_ = action.target;
  }
  return Result::paused;
}

/// Returns false if the general parser must do it.
bool DeterministicParser::reduce(lr::Item item) {
  const lr::Items::Entry& entry = shared_.items()[item];
  for (; untouched_ > 0 && untouched_ + entry.depth > frames_.size(); --untouched_) {
    popped_.push_back(frames_[untouched_ - 1]);
  }
  if (frames_.size() < entry.depth && !deepen(entry.depth)) return false;
  const auto children = std::span(frames_).last(entry.depth);
  const std::uint32_t from = children.empty() ? level_ : children.front().from;
  NodeId node = none<NodeId>;
  if (counts_ && lack_nodes(children)) {
    if (from == level_) empties_.push_back(node);
    if (empties_.size() > most_empties) return false;
  } else if (from == level_) [[unlikely]] {
    if (empties_.size() >= most_empties) return false;
    const auto same = std::ranges::find_if(empties_, [&](NodeId id) {
      return id != none<NodeId> && shared_.forest.node(id).symbol == entry.left;
    });
    node = same != empties_.end() ? *same : build(entry, from, children);
    empties_.push_back(node);
  } else {
    node = build(entry, from, children);
  }
  frames_.erase(frames_.end() - entry.depth, frames_.end());
  frames_.push_back({shared_.states->go(top(), entry.left), node, from});
  ++actions_;
  return true;
}

/// Returns true if no child has a forest node. Otherwise it makes the missing nodes, and returns
/// false.
bool DeterministicParser::lack_nodes(std::span<Frame> children) {
  if (std::ranges::all_of(children, [](const Frame& child) { return child.node == none<NodeId>; }))
    return true;
  give_nodes(children, level_);
  return false;
}

/// Makes a leaf for each frame that has no forest node. A leaf counts as one tree.
void DeterministicParser::give_nodes(std::span<Frame> frames, std::uint32_t end) {
  for (auto frame = frames.rbegin(); frame != frames.rend(); end = frame++->from) {
    if (frame->node != none<NodeId>) continue;
    const Symbol symbol = shared_.items()[frame->state->kernel.front().item()].symbol;
    frame->node = shared_.forest.add_node(symbol, frame->from, end);
  }
}

/// Takes frames over from the graph, until there are `depth`. Returns false at a fork.
bool DeterministicParser::deepen(std::size_t depth) {
  const GraphStack& stack = shared_.stack;
  const auto own = static_cast<std::ptrdiff_t>(frames_.size());
  while (frames_.size() < depth) {
    const GraphStack::Link& link = stack[stack[base_].links];
    if (!link.alone || link.next != none<LinkId>) return false;
    frames_.push_back({stack[base_].state, link.node, shared_.forest.node(link.node).from});
    base_ = link.below;
  }
  std::reverse(frames_.begin() + own, frames_.end());
  std::rotate(frames_.begin(), frames_.begin() + own, frames_.end());
  return true;
}

// Left to itself, GCC does not inline the forest's appends here, and a long sentence takes longer.
[[gnu::flatten]] NodeId DeterministicParser::build(const lr::Items::Entry& entry,
                                                   std::uint32_t from,
                                                   std::span<const Frame> children) {
  Forest& forest = shared_.forest;
  NodeId prefix = children.empty() ? none<NodeId> : children.front().node;
  for (std::size_t i = 1; i + 1 < children.size(); ++i) {
    prefix = forest.add_node(none<Symbol>, from, children[i + 1].from,
                             {none<RuleId>, {prefix, children[i].node}});
  }
  const NodeId last = children.size() > 1 ? children.back().node : none<NodeId>;
  return forest.add_node(entry.left, from, level_, {entry.rule, {prefix, last}});
}

void DeterministicParser::leave() {
  shared_.forest.truncate(forest_before_);
  frames_.resize(untouched_);
  frames_.insert(frames_.end(), popped_.rbegin(), popped_.rend());
  give_nodes(frames_, level_);
  GraphStack& stack = shared_.stack;
  VertexId below = base_before_;
  for (const Frame& frame : frames_) {
    const Forest::Node& node = shared_.forest.node(frame.node);
    stack.reach(node.to);
    const VertexId vertex = stack.add_vertex(*frame.state, node.symbol);
    stack.link(vertex, frame.node, {frame.state, std::exchange(below, vertex)});
  }
  frames_.clear();
  base_ = none<VertexId>;
}

}  // namespace troupe::detail::glr
