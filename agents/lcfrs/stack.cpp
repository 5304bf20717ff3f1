#include "agents/lcfrs/stack.hpp"

#include <algorithm>
#include <optional>

#include "base/containers/hash_map.hpp"
#include "base/containers/sorted.hpp"

namespace troupe::detail::lcfrs {

void GraphStack::open_level() {
  levels_.push_back({vertices_.size(), transitions_.size()});
  clear_and_shrink(top_);
}

void GraphStack::push(const Vertex& vertex, const ItemLookahead& lookahead) {
  const auto [known, fresh] = top_.try_emplace(vertex.state, SIZE_MAX);
  if (known->second != SIZE_MAX)
    vertices_[known->second].addresses = vertices_[known->second].addresses | vertex.addresses;
  const auto& kernel = vertex.state->kernel;
  if (fresh && (kernel.empty() || lookahead.admits_any(kernel))) {
    known->second = vertices_.size();
    vertices_.push_back(vertex);
  }
}

const GraphStack::Transitions& GraphStack::transitions(std::uint32_t level, Label label) {
  return *known_.get(pair_key(level, label), [&] {
    Transitions made;
    std::optional<AddressBounds> all;
    boost::unordered_flat_map<const State*, std::size_t> targets;
    for (std::size_t i = levels_[level].vertices; i < levels_[level + 1].vertices; ++i) {
      const auto& [state, addresses] = vertices_[i];
      if (const AddressSet set = state->closure->set_of(label); set != none<AddressSet>) {
        const AddressBounds own = addresses + state->closure->addresses(set);
        all = all.value_or(own) | own;
      }
      for (const Edge& edge : states_->edges(*state, label)) {
        const AddressBounds moved = addresses + state->closure->addresses(edge.set);
        const auto [known, fresh] = targets.try_emplace(edge.target, made.targets.size());
        if (fresh) made.targets.push_back({edge.target, moved});
        made.targets[known->second].addresses = made.targets[known->second].addresses | moved;
        made.begun.insert(made.begun.end(), edge.begun.begin(), edge.begun.end());
      }
    }
    made.addresses = all.value_or(AddressBounds());
    sort_unique(made.begun);
    made.begun.shrink_to_fit();
    return &transitions_.emplace_back(std::move(made));
  });
}

void GraphStack::truncate(std::size_t levels) {
  if (levels >= levels_.size()) return;
  vertices_.resize(levels_[levels].vertices);
  transitions_.resize(levels_[levels].transitions);
  known_.truncate(transitions_.size());
  levels_.resize(levels);
}

}  // namespace troupe::detail::lcfrs
