#include "agents/lr/state_numbering.hpp"

#include <algorithm>

namespace troupe::detail::lr {
namespace {

std::vector<Symbol> next_symbols(States& states, const State& state) {
  const Items& items = states.items();
  Bits<Symbol> next(items.grammar().symbol_count());
  const auto add = [&](Item item) {
    for (const Item child : items.children(item)) next.insert(items[child].symbol);
  };
  for (const KernelItem dot : state.kernel) add(dot.item());
  for (const Symbol symbol : states.closure(state).predicted.members()) add(Items::root(symbol));
  return next.members();
}

}  // namespace

std::optional<StateNumbering> StateNumbering::build(std::shared_ptr<States> states,
                                                    std::size_t most) {
  StateNumbering numbering;
  numbering.states_ = std::move(states);
  States& all = *numbering.states_;
  numbering.number(all.with(all.items().start()));
  while (numbering.edges_.size() < numbering.size()) {
    const State& state = numbering.state(numbering.edges_.size());
    std::vector<Edge>& edges = numbering.edges_.emplace_back();
    for (const RuleId rule : all.closure(state).shuffles) {
      for (const Symbol operand : all.items().grammar().right(rule)) {
        numbering.number(all.with(all.items().start_of(operand)));
      }
    }
    for (const Symbol symbol : next_symbols(all, state)) {
      edges.push_back({symbol, numbering.number(*all.target(state, symbol))});
      if (numbering.size() > most) return std::nullopt;
    }
  }
  return numbering;
}

std::uint32_t StateNumbering::number(const State& state) {
  const auto [known, fresh] = numbers_.try_emplace(&state, static_cast<std::uint32_t>(size()));
  if (fresh) {
    numbered_.push_back(&state);
    classes_.try_emplace(state.core->kernel, static_cast<std::uint32_t>(classes_.size()));
  }
  return known->second;
}

}  // namespace troupe::detail::lr
