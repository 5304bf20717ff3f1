// Lazy construction of an LR automaton: each state is built when a parser first reaches it.
//
// A large grammar has too many to build them all, and its sentences reach few. Reading what is
// built takes no lock. Tested in tests/agents/lr/table_test.cpp.

#pragma once

#include <boost/container_hash/hash.hpp>
#include <boost/unordered/unordered_flat_map.hpp>
#include <deque>
#include <mutex>

#include "agents/lr/eagerness.hpp"
#include "agents/lr/item_lookahead.hpp"
#include "agents/lr/state.hpp"
#include "grammar/model/language.hpp"

namespace troupe::detail::lr {

/// Safe to share between threads. All that it returns lasts as long as it does. Whatever builds
/// something throws `LimitError` past `limits::sentence_state_bytes`.
class States {
 public:
  /// These must outlive the states. Without `eagerness`, no item has the flag.
  States(const Items& items, const Language& language, const EagerReductionPoints* eagerness);

  const Items& items() const { return items_; }
  const EagerReductionPoints* eagerness() const { return eagerness_; }
  std::size_t bytes() const { return bytes_.load(std::memory_order_relaxed); }

  const State& intern(Kernel kernel);
  /// The state with just this item, which has no flag.
  const State& with(Item item) { return intern({KernelItem(item, false)}); }
  /// For two states of one class: the one with the flags of both.
  const State& merged(const State& a, const State& b);

  const Closure& closure(const State& state) {
    const Closure* const known = state.closure_.load(std::memory_order_acquire);
    return known != nullptr ? *known : close(state);
  }

  /// Null if `symbol` cannot come next.
  const State* go(const State& state, Symbol symbol) {
    const Transition* const known =
        state.transitions_.load(std::memory_order_acquire)->find(raw(symbol));
    return known != nullptr ? known->target : find_target(state, symbol);
  }
  /// The same, but the answer is not kept.
  const State* target(const State& state, Symbol symbol);

  /// The action in front of `token`, if there is just one and a plain LR parser can take it.
  /// Accepting is the reduction of `Items::accept`.
  Transition only_action(const State& state, Token token) {
    if (raw(token) >= language_.lexicon.size()) [[unlikely]]
      token = language_.lexicon.without_text(token);
    const std::uint32_t key = first_token_key_ + raw(token);
    const Transition* const known = state.transitions_.load(std::memory_order_acquire)->find(key);
    return known != nullptr ? *known : remember(state, key, find_only_action(state, token));
  }

  const ItemLookahead& lookahead(Token token);

 private:
  struct Hash {
    std::size_t operator()(std::span<const KernelItem> dots) const {
      return boost::hash_range(dots.begin(), dots.end());
    }
  };
  struct Equal {
    bool operator()(std::span<const KernelItem> a, std::span<const KernelItem> b) const {
      return std::ranges::equal(a, b);
    }
  };

  const Closure& close(const State& state);
  Closure closure_of(const Kernel& roots) const;
  const State* find_target(const State& state, Symbol symbol);
  Transition find_only_action(const State& state, Token token);
  Transition remember(const State& state, std::uint32_t key, Transition transition);
  void charge(std::size_t bytes);

  const Items& items_;
  const Language& language_;
  const EagerReductionPoints* const eagerness_;
  const std::uint32_t first_token_key_;
  const TransitionCache no_transitions_{1};
  PerToken<ItemLookahead> lookaheads_;
  std::atomic<std::size_t> bytes_ = 0;

  std::mutex mutex_;  // for the rest, and for writing to a state
  std::deque<State> states_;
  boost::unordered_flat_map<std::span<const KernelItem>, const State*, Hash, Equal> by_kernel_;
  std::deque<Closure> closures_;
  boost::unordered_flat_map<Kernel, const Closure*, Hash> by_roots_;
  std::deque<TransitionCache>
      transitions_;  // outgrown ones stay: another thread may be reading them
};

}  // namespace troupe::detail::lr
