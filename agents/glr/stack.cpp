#include "agents/glr/stack.hpp"

#include <algorithm>

#include "base/limits/limits.hpp"
#include "troupe/error.hpp"

namespace troupe::detail::glr {
namespace {

constexpr std::uint64_t no_place = ~std::uint64_t{0};

}  // namespace

void GraphStack::reach(std::uint32_t level) {
  if (std::max({links_.size(), targets_.size(), ready_.size()}) > limits::records) {
    throw LimitError("the stack has more links than can be numbered");
  }
  firsts_.resize(level + 1, static_cast<std::uint32_t>(vertices_.size()));
}

void GraphStack::link(VertexId vertex, NodeId node, const Target& target) {
  const LinkId added = links_.add({node, target.below, target.alone, none<LinkId>});
  LinkId& oldest = vertices_[vertex].links;
  if (oldest == none<LinkId>) {
    oldest = added;
  } else {
    links_[added].next = std::exchange(links_[oldest].next, added);
  }
}

GotoSetId GraphStack::goto_set(lr::States& states, std::uint32_t level, Symbol symbol) {
  const std::uint64_t key = pair_key(level, symbol);
  if (const auto known = by_place_.find(key); known != by_place_.end()) return known->second;
  const std::size_t first_target = targets_.size();
  for (const VertexId id : vertices(level)) {
    if (vertices_[id].live == nullptr) continue;
    if (const lr::State* const state = states.go(*vertices_[id].live, symbol)) {
      add_target(states, first_target, {state, id});
    }
  }
  const std::size_t first_ready = ready_.size();
  const IdRange<TargetId> targets(first_target, targets_.size());
  for (const TargetId id : targets) {
    const std::vector<lr::Item>& ready = targets_[id].state->ready;
    ready_.insert(ready_.end(), ready.begin(), ready.end());
  }
  if (targets_.size() > first_target + 1) {
    const auto first = ready_.begin() + static_cast<std::ptrdiff_t>(first_ready);
    std::sort(first, ready_.end());
    ready_.erase(std::unique(first, ready_.end()), ready_.end());
  }
  return by_place_[key] = goto_sets_.add({{targets, {first_ready, ready_.size()}}, key});
}

void GraphStack::add_target(lr::States& states, std::size_t first, const Target& target) {
  for (Target& known : std::span(targets_).subspan(first)) {
    if (known.state != target.state &&
        (states.eagerness() == nullptr || known.state->core != target.state->core)) {
      continue;
    }
    known = {&states.merged(*known.state, *target.state), known.below, false};
    return;
  }
  targets_.push_back(target);
}

GotoSetId GraphStack::narrowed(GotoSetId whole, std::span<const lr::Item> items) {
  const Mark before = mark();
  for (const TargetId id : goto_sets_[whole].goto_set.targets) {
    const Target target = targets_[id];
    if (std::ranges::any_of(items, [&](lr::Item item) { return target.state->has(item); })) {
      targets_.push_back(target);
    }
  }
  for (const ReadyId id : goto_sets_[whole].goto_set.ready) {
    if (const lr::Item item = ready_[id]; std::ranges::binary_search(items, item)) ready_.add(item);
  }
  return goto_sets_.add(
      {{{before.targets, targets_.size()}, {before.ready, ready_.size()}}, no_place});
}

GraphStack::Mark GraphStack::mark() const {
  return {firsts_.size(),    vertices_.size(), links_.size(),
          goto_sets_.size(), targets_.size(),  ready_.size()};
}

void GraphStack::truncate(const Mark& mark) {
  if (mark.goto_sets == 0) by_place_.clear();
  for (; goto_sets_.size() > mark.goto_sets; goto_sets_.pop_back()) {
    if (mark.goto_sets > 0) by_place_.erase(goto_sets_.back().key);
  }
  firsts_.resize(mark.levels);
  vertices_.resize(mark.vertices);
  links_.resize(mark.links);
  targets_.resize(mark.targets);
  ready_.resize(mark.ready);
}

}  // namespace troupe::detail::glr
