#include "grammar/precedence/lalr.hpp"

#include <boost/container_hash/hash.hpp>
#include <boost/unordered/unordered_flat_map.hpp>

#include "base/limits/limits.hpp"

namespace troupe::detail::precedence {
namespace {

/// Items, each as a production and the place of its dot.
using Kernel = std::vector<std::pair<std::uint32_t, std::uint32_t>>;

/// Finds the kernels that one state's transitions lead to.
class Successors {
 public:
  explicit Successors(const Productions& productions)
      : productions_(productions), kernels_(productions.symbol_count()) {}

  /// The symbols that can come next, sorted. The first state has no items, but the start symbol.
  const std::vector<Symbol>& find(const Kernel& kernel) {
    for (const Symbol symbol : symbols_) kernels_[symbol].clear();
    symbols_.clear();
    if (kernel.empty()) advance_over(productions_.grammar().start(), accepting);
    for (const auto& [production, dot] : kernel) advance(production, dot);
    // NOLINTNEXTLINE(modernize-loop-convert): the loop adds symbols
    for (std::size_t i = 0; i < symbols_.size(); ++i) {
      for (const std::uint32_t production : productions_[symbols_[i]].productions)
        advance(production, 0);
    }
    std::ranges::sort(symbols_);
    return symbols_;
  }

  const Kernel& after(Symbol symbol) {
    std::ranges::sort(kernels_[symbol]);
    return kernels_[symbol];
  }

 private:
  static constexpr std::uint32_t accepting = none<std::uint32_t>;

  void advance(std::uint32_t production, std::uint32_t dot) {
    if (production == accepting) return;
    const std::vector<Symbol>& right = productions_.all()[production].right;
    if (dot < right.size()) advance_over(right[dot], production, dot);
  }

  void advance_over(Symbol symbol, std::uint32_t production, std::uint32_t dot = 0) {
    poll_budget();
    if (kernels_[symbol].empty()) symbols_.push_back(symbol);
    kernels_[symbol].emplace_back(production, dot + 1);
  }

  const Productions& productions_;
  Table<Symbol, Kernel> kernels_;
  std::vector<Symbol> symbols_;
};

}  // namespace

LalrAutomaton::LalrAutomaton(const Productions& productions) : productions_(productions) {
  build_states();
  start_ = transition({}, productions.grammar().start()).id;
  find_lookaheads();
}

void LalrAutomaton::build_states() {
  Table<StateId, Kernel> kernels(1);
  boost::unordered_flat_map<Kernel, StateId, boost::hash<Kernel>> known;
  Successors successors(productions_);
  std::size_t size = 0;
  while (states_.size() < kernels.size()) {
    const StateId id = states_.add({});
    const std::vector<Symbol>& symbols = successors.find(std::exchange(kernels[id], {}));
    states_[id].transitions.reserve(symbols.size());
    for (const Symbol symbol : symbols) {
      const Kernel& kernel = successors.after(symbol);
      const auto [entry, fresh] = known.try_emplace(kernel, id_at<StateId>(kernels.size()));
      if (fresh) kernels.add(kernel);
      states_[id].transitions.push_back(
          {symbol, entry->second,
           productions_.is_word(symbol) ? none<GotoId> : gotos_.add({id, symbol})});
      size += fresh ? kernel.size() : 1;
    }
    if (size > limits::precedence_transitions)
      refuse_size(productions_.grammar(), limits::precedence_transitions, "transitions");
  }
}

void LalrAutomaton::find_lookaheads() {
  const std::size_t empty = productions_.empty_bit();
  std::vector<std::vector<WordSet>> rests;
  for (const Production& production : productions_.all())
    rests.push_back(productions_.suffix_firsts(production.right));

  Table<GotoId, WordSet> follows(gotos_.size(), productions_.no_words());
  Graph<GotoId>::Pairs edges;  // from a phrase to those that it can end
  for (const GotoId id : gotos_.ids()) {
    for (const std::uint32_t production : productions_[gotos_[id].symbol].productions) {
      std::size_t dot = 0;
      walk(gotos_[id].from, productions_.all()[production], [&](StateId, const Transition& step) {
        const WordSet& rest = rests[production][++dot];
        if (step.id == none<GotoId>) return;
        follows[step.id] |= rest;
        if (rest.test(empty)) edges.emplace_back(step.id, id);
      });
    }
  }
  const Graph<GotoId> ends(gotos_.size(), edges);
  const Components<GotoId> components(ends);
  for (const Component component : components.ids()) {
    WordSet all = productions_.no_words();
    for (const GotoId member : components.members(component)) {
      all |= follows[member];
      for (const GotoId outer : ends[member]) all |= follows[outer];
    }
    all.reset(empty);
    for (const GotoId member : components.members(component)) follows[member] = all;
  }

  for (const GotoId id : gotos_.ids()) {
    for (const std::uint32_t production : productions_[gotos_[id].symbol].productions) {
      const StateId end =
          walk(gotos_[id].from, productions_.all()[production], [](StateId, const Transition&) {});
      states_[end].reductions.try_emplace(production, empty + 1).first->second |= follows[id];
    }
  }
}

}  // namespace troupe::detail::precedence
