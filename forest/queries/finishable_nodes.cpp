#include "forest/queries/finishable_nodes.hpp"

#include <algorithm>

#include "base/limits/budget.hpp"

namespace troupe::detail {

void FinishableNodes::add(const Search& search, std::span<const Search::Member> members,
                          const Table<NodeId, Component>& component_of) {
  entries_.resize(component_of.size());
  unsupported_.clear();
  for (const Search::Member& member : members) {
    entries_[member.id].first_term = static_cast<std::uint32_t>(terms_.size());
    for (const Forest::PackedNode& packed_node : search.edges(member)) {
      const TermId id = terms_.add({member.id, packed_node.parts});
      for (NodeId& part : terms_[id].parts) {
        if (part != none<NodeId> && component_of[part] != component_of[member.id])
          part = none<NodeId>;
        if (part != none<NodeId>) entries_[part].uses.push_back(id);
      }
    }
    entries_[member.id].end_term = static_cast<std::uint32_t>(terms_.size());
    unsupported_.push_back(member.id);
  }
  // None of them is blocked yet, so these supports are never undone.
  const std::size_t mark = trail_.size();
  rederive();
  trail_.resize(mark);
}

void FinishableNodes::unblock() {
  if (marks_.size() == blocked_.size()) {
    for (; trail_.size() > marks_.back(); trail_.pop_back())
      entries_[trail_.back().id].support = trail_.back().support;
    entries_[blocked_.back()].blocked = false;
    marks_.pop_back();
  }
  blocked_.pop_back();
}

bool FinishableNodes::contains(NodeId id) {
  while (marks_.size() < blocked_.size()) {
    marks_.push_back(trail_.size());
    withdraw(blocked_[marks_.size() - 1]);
    rederive();
  }
  return entries_[id].support != none<TermId>;
}

void FinishableNodes::withdraw(NodeId blocked) {
  entries_[blocked].blocked = true;
  set_support(blocked, none<TermId>);
  unsupported_.assign(1, blocked);
  for (std::size_t done = 0; done < unsupported_.size();) {
    for (const TermId use : entries_[unsupported_[done++]].uses) {
      poll_budget();
      const NodeId whole = terms_[use].whole;
      if (entries_[whole].support != use) continue;
      set_support(whole, none<TermId>);
      unsupported_.push_back(whole);
    }
  }
}

/// Breadth first, which keeps the chains of supports short.
void FinishableNodes::rederive() {
  candidates_.clear();
  for (const NodeId id : unsupported_) {
    if (entries_[id].blocked) continue;
    for (const TermId term : IdRange<TermId>(entries_[id].first_term, entries_[id].end_term))
      candidates_.push_back(term);
  }
  const auto supported = [&](NodeId part) {
    return part == none<NodeId> || entries_[part].support != none<TermId>;
  };
  // Those that hold before any is taken come first.
  std::erase_if(candidates_,
                [&](TermId term) { return !std::ranges::all_of(terms_[term].parts, supported); });
  for (std::size_t done = 0; done < candidates_.size();) {
    poll_budget();
    const TermId term = candidates_[done++];
    const auto& [whole, parts] = terms_[term];
    if (entries_[whole].blocked || supported(whole) || !std::ranges::all_of(parts, supported))
      continue;
    set_support(whole, term);
    candidates_.insert(candidates_.end(), entries_[whole].uses.begin(), entries_[whole].uses.end());
  }
}

void FinishableNodes::set_support(NodeId id, TermId support) {
  trail_.push_back({id, std::exchange(entries_[id].support, support)});
}

}  // namespace troupe::detail
