#include "agents/lstar/incomplete_nodes.hpp"

#include "base/limits/limits.hpp"

namespace troupe::detail::lstar {

void IncompleteNodes::reach(std::uint32_t level) {
  marks_.push_back({level, nodes_.size(), pointers_.size()});
}

void IncompleteNodes::drop_from(std::uint32_t level) {
  if (level == 0) {
    nodes_.clear();
    newest_.clear();
    older_.clear();
    pointers_.truncate(0);
    marks_.clear();
  }
  for (; !marks_.empty() && marks_.back().level >= level; marks_.pop_back()) {
    pointers_.truncate(marks_.back().pointers);
    for (; nodes_.size() > marks_.back().nodes; nodes_.pop_back(), older_.pop_back()) {
      const std::uint64_t key = pair_key(nodes_.back().symbol, nodes_.back().from);
      if (older_.back() == none<IncompleteId>) {
        newest_.erase(key);
      } else {
        newest_[key] = older_.back();
      }
    }
  }
}

IncompleteNodes::Opened IncompleteNodes::open(Symbol symbol, std::uint32_t from, ValueId value) {
  IncompleteId& newest =
      newest_.try_emplace(pair_key(symbol, from), none<IncompleteId>).first->second;
  std::size_t others = 0;
  for (IncompleteId id = newest; id != none<IncompleteId>; id = older_[id], ++others) {
    if (nodes_[id].value == value) return {id, false};
  }
  if (others == limits::provisional_values) return {none<IncompleteId>, false};
  older_.add(newest);
  newest = nodes_.add({symbol, from, value});
  return {newest, true};
}

void IncompleteNodes::point(const IncompleteDerivation& begun, IncompleteId id) {
  pointers_.add(begun, id);
}

}  // namespace troupe::detail::lstar
