#include "agents/lcfrs/stack.hpp"

#include <algorithm>
#include <optional>

#include "base/containers/sorted.hpp"

namespace troupe::detail::lcfrs {

void GraphStack::open_level() {
  levels_.push_back({vertices_.size(), transitions_.size()});
  clear_and_shrink(top_);
}

void GraphStack::push(const State* state, const ItemLookahead& lookahead) {
  if (top_.try_emplace(state).second &&
      (state->kernel.empty() || lookahead.admits_any(state->kernel)))
    vertices_.push_back(state);
}

const GraphStack::Transitions& GraphStack::transitions(std::uint32_t level, Label label) {
  return *known_.get(pair_key(level, label), [&] {
    Transitions made;
    for (std::size_t i = levels_[level].vertices; i < levels_[level + 1].vertices; ++i) {
      for (const Edge& edge : states_->edges(*vertices_[i], label)) {
        made.targets.push_back(edge.target);
        made.begun.insert(made.begun.end(), edge.begun.begin(), edge.begun.end());
      }
    }
    sort_unique(made.targets);
    made.targets.shrink_to_fit();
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
