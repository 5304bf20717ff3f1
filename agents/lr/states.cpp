#include "agents/lr/states.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/limits/limits.hpp"
#include "troupe/error.hpp"

namespace troupe::detail::lr {
namespace {

/// What the allocator and an index take for each thing stored.
constexpr std::size_t overhead = 96;

}  // namespace

States::States(const Items& items, const Language& language, const EagerReductionPoints* eagerness)
    : items_(items),
      language_(language),
      eagerness_(eagerness),
      first_token_key_(static_cast<std::uint32_t>(items.grammar().symbol_count())),
      lookaheads_(language.lexicon) {}

const State& States::merged(const State& a, const State& b) {
  const auto covers = [](const State& more, const State& less) {
    return std::ranges::equal(more.kernel, less.kernel, std::greater_equal());
  };
  if (&a == &b || covers(a, b)) return a;
  if (covers(b, a)) return b;
  Kernel both = a.kernel;
  for (std::size_t i = 0; i < both.size(); ++i) both[i] = std::max(both[i], b.kernel[i]);
  return intern(std::move(both));
}

const ItemLookahead& States::lookahead(Token token) {
  return lookaheads_.get(token, [&] {
    ItemLookahead made(language_, items_, token);
    charge(overhead + sizeof made + made.bytes());
    return made;
  });
}

const State& States::intern(Kernel kernel) {
  poll_budget(1 + kernel.size() / 16);
  std::unique_lock guard(mutex_);
  if (const auto known = by_kernel_.find(kernel); known != by_kernel_.end()) return *known->second;
  const auto add = [&](Kernel dots, const State* core) -> const State& {
    charge(overhead + sizeof(State) + dots.size() * sizeof(KernelItem));
    dots.shrink_to_fit();
    const State& state = states_.emplace_back(items_, std::move(dots), core, no_transitions_);
    by_kernel_.emplace(state.kernel, &state);
    charge(state.ready.capacity() * sizeof(Item));
    return state;
  };
  if (std::ranges::none_of(kernel, &KernelItem::attaches)) return add(std::move(kernel), nullptr);
  Kernel bare = kernel;
  for (KernelItem& dot : bare) dot = {dot.item(), false};
  const auto core = by_kernel_.find(bare);
  return add(std::move(kernel),
             core != by_kernel_.end() ? core->second : &add(std::move(bare), nullptr));
}

const Closure& States::close(const State& state) {
  Kernel roots;
  for (const KernelItem dot : state.kernel) {
    if (dot.item() == items_.anywhere()) {
      for (const Symbol symbol : items_.grammar().nonterminals()) {
        roots.emplace_back(Items::root(symbol), false);
      }
    }
    for (const Item child : items_.children(dot.item())) {
      if (items_.grammar().is_word(items_[child].symbol)) break;
      roots.emplace_back(Items::root(items_[child].symbol),
                         eagerness_ != nullptr && eagerness_->past_head(child));
    }
  }
  normalise(roots);

  std::unique_lock guard(mutex_);
  auto known = by_roots_.find(roots);
  if (known == by_roots_.end()) {
    guard.unlock();
    Closure closure = closure_of(roots);
    charge(2 * overhead + sizeof(Closure) + closure.predicted.bytes() + closure.attaching.bytes() +
           (closure.empty.size() + closure.shuffles.size() + roots.capacity()) *
               sizeof(KernelItem));
    guard.lock();
    known = by_roots_.emplace(std::move(roots), &closures_.emplace_back(std::move(closure))).first;
  }
  state.closure_.store(known->second, std::memory_order_release);
  return *known->second;
}

Closure States::closure_of(const Kernel& roots) const {
  const auto reached = [&](const Graph<Symbol>& graph, bool only_attaching) {
    std::vector<Symbol> seeds;
    for (const KernelItem dot : roots) {
      if (dot.attaches() || !only_attaching) seeds.push_back(items_[dot.item()].left);
    }
    Bits<Symbol> seen(graph.size());
    flood<Symbol>(graph, seeds, seen);
    return seen.members();
  };
  const std::vector<Symbol> predicted = reached(items_.corners(), false);
  Closure closure{SymbolSet(predicted)};
  if (eagerness_ != nullptr)
    closure.attaching = SymbolSet(reached(eagerness_->head_corners(), true));
  for (const Symbol symbol : predicted) {
    if (items_[Items::root(symbol)].rule != none<RuleId>) closure.empty.push_back(symbol);
  }
  for (const RuleId rule : items_.shuffles()) {
    if (closure.predicted.contains(items_.grammar().rule(rule).left))
      closure.shuffles.push_back(rule);
  }
  return closure;
}

const State* States::find_target(const State& state, Symbol symbol) {
  if (!items_.grammar().is_word(symbol) && !closure(state).predicted.contains(symbol))
    return nullptr;
  return remember(state, raw(symbol), {target(state, symbol)}).target;
}

const State* States::target(const State& state, Symbol symbol) {
  const Closure& implied = closure(state);
  Kernel kernel;
  for (const Item item : items_.after(symbol)) {
    const Items::Entry& entry = items_[item];
    if (entry.depth > 1) break;
    if (implied.predicted.contains(entry.left)) {
      kernel.emplace_back(item, implied.attaching.contains(entry.left));
    }
  }
  // Items are numbered breadth first, so these come in order, and after those above.
  for (const KernelItem dot : state.kernel) {
    const Item child = items_.child(dot.item(), symbol);
    if (child != none<Item>) kernel.emplace_back(child, dot.attaches());
  }
  return kernel.empty() ? nullptr : &intern(std::move(kernel));
}

Transition States::find_only_action(const State& state, Token token) {
  const ItemLookahead& ahead = lookahead(token);
  std::vector<Transition> actions;
  for (const Symbol word : language_.lexicon.words_of(token)) {
    if (const State* target = go(state, word)) actions.push_back({target});
  }
  const auto reduce = [&](Item item) {
    if (items_[item].rule == none<RuleId> || !ahead.follows(items_[item].left)) return;
    // A cycle of reductions would never end on a single stack.
    actions.push_back(items_.analysis().cyclic(items_[item].left) ? Transition()
                                                                  : Transition{nullptr, item});
  };
  for (const KernelItem dot : state.kernel) {
    if (dot.item() == items_.accept() && ahead.ends()) actions.push_back({nullptr, dot.item()});
    if (eagerness_ != nullptr && ahead.opens(dot.item()) &&
        eagerness_->summary(dot.item(), dot.attaches()).unfinished != none<RuleId>) {
      return {};
    }
    reduce(dot.item());
  }
  for (const Symbol symbol : closure(state).empty) reduce(Items::root(symbol));
  return actions.size() == 1 ? actions.front() : Transition();
}

Transition States::remember(const State& state, std::uint32_t key, Transition transition) {
  const std::lock_guard guard(mutex_);
  const TransitionCache& known = *state.transitions_.load(std::memory_order_relaxed);
  if (known.find(key) != nullptr) return transition;
  if (state.own_transitions_ == nullptr || known.full()) {
    TransitionCache& larger = transitions_.emplace_back(std::max(4U, 4 * known.capacity()));
    larger.add_all(known);
    state.own_transitions_ = &larger;
    state.transitions_.store(&larger, std::memory_order_release);
    charge(larger.bytes());
  }
  state.own_transitions_->add(key, transition);
  return transition;
}

void States::charge(std::size_t bytes) {
  if (bytes_.fetch_add(bytes, std::memory_order_relaxed) <= limits::sentence_state_bytes) return;
  throw LimitError(fmt::format(
      "the automaton's states are past the limit of {} MiB; the option engine = network needs none",
      limits::sentence_state_bytes >> 20U));
}

}  // namespace troupe::detail::lr
