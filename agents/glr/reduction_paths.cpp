#include "agents/glr/reduction_paths.hpp"
#include "base/containers/sorted.hpp"
#include "base/limits/budget.hpp"

#include <algorithm>

namespace troupe::detail::glr {

void ReductionPaths::begin(const lr::Items& items, SemanticChecker* checker) {
  items_ = &items;
  checker_ = checker;
  truncate({});
}

const ReductionPaths::Slice* ReductionPaths::find(Place place) const {
  const auto found = known_.find(pair_key(place.level, place.item));
  return found == known_.end() ? nullptr : &found->second;
}

std::span<const RulePrefix> ReductionPaths::prefixes(lr::Item item, std::uint32_t level) {
  if (const Slice* const known = find({item, level})) return at(*known);
  for (todo_.assign(1, {item, level}); !todo_.empty();) {
    poll_budget();
    const Place place = todo_.back();
    if (find(place) == nullptr) {
      gather_links(place);
      if (ask_for_shorter(place)) continue;
      build(place);
    }
    todo_.pop_back();
  }
  return at(*find({item, level}));
}

/// Leaves in `lasts_` the nodes on the links of the vertices that have the item.
void ReductionPaths::gather_links(Place place) {
  const Symbol symbol = (*items_)[place.item].symbol;
  lasts_.clear();
  for (const VertexId id : stack_.vertices(place.level)) {
    const GraphStack::Vertex& vertex = stack_[id];
    if (vertex.symbol != symbol || !vertex.state->has(place.item)) continue;
    for (LinkId link = vertex.links; link != none<LinkId>; link = stack_[link].next) {
      lasts_.push_back(stack_[link].node);
    }
  }
  sort_unique(lasts_);
}

/// Returns whether there are shorter rule prefixes to build first.
bool ReductionPaths::ask_for_shorter(Place place) {
  const lr::Items::Entry& entry = (*items_)[place.item];
  if (entry.depth == 1) return false;
  const std::size_t before = todo_.size();
  for (const NodeId last : lasts_) {
    const Place shorter{entry.parent, forest_.node(last).from};
    if (find(shorter) == nullptr) todo_.push_back(shorter);
  }
  return todo_.size() > before;
}

void ReductionPaths::build(Place place) {
  const lr::Items::Entry& entry = (*items_)[place.item];
  built_.clear();
  joins_.clear();
  for (const NodeId last : lasts_) {
    const std::uint32_t middle = forest_.node(last).from;
    if (entry.depth == 1) {
      if (joined_value(place.item, none<NodeId>, last) != none<ValueId>)
        built_.push_back({last, middle});
      continue;
    }
    for (const RulePrefix& prefix : at(*find({entry.parent, middle}))) {
      const ValueId value = joined_value(place.item, prefix.node, last);
      if (value != none<ValueId>)
        joins_.push_back({pair_key(prefix.from, value), {none<RuleId>, {prefix.node, last}}});
    }
  }
  std::ranges::sort(joins_, {}, &Join::key);
  for (auto join = joins_.begin(); join != joins_.end();) {
    const std::uint64_t key = join->key;
    for (packed_nodes_.clear(); join != joins_.end() && join->key == key; ++join) {
      packed_nodes_.push_back(join->packed_node);
    }
    const auto from = static_cast<std::uint32_t>(key >> 32U);
    built_.push_back(
        {forest_.add_node(none<Symbol>, from, place.level, id_at<ValueId>(key)), from});
    forest_.set_packed_nodes(built_.back().node, packed_nodes_);
  }
  set(place.item, place.level, built_);
}

void ReductionPaths::set(lr::Item item, std::uint32_t level, std::span<const RulePrefix> prefixes) {
  const Slice slice{static_cast<std::uint32_t>(prefixes_.size()),
                    static_cast<std::uint32_t>(prefixes.size())};
  prefixes_.insert(prefixes_.end(), prefixes.begin(), prefixes.end());
  if (known_.insert_or_assign(pair_key(level, item), slice).second) {
    places_.push_back(pair_key(level, item));
  }
}

void ReductionPaths::truncate(const Mark& mark) {
  if (mark.places == 0) {
    known_.clear();
    places_.clear();
  }
  for (; places_.size() > mark.places; places_.pop_back()) known_.erase(places_.back());
  prefixes_.resize(mark.prefixes);
}

}  // namespace troupe::detail::glr
