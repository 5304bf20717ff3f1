// One state of an LR(0) automaton, with its kernel, closure and cached transitions. In the L*
// automaton each item also has an attachment flag.

#pragma once

#include <atomic>
#include <cstdint>
#include <vector>

#include "agents/lr/items.hpp"

namespace troupe::detail::lr {

/// An item of a kernel, with its attachment flag.
class KernelItem {
 public:
  KernelItem(Item item, bool attaches) : bits_(raw(item) * 2 + (attaches ? 1 : 0)) {}

  Item item() const { return id_at<Item>(bits_ / 2); }
  bool attaches() const { return bits_ % 2 != 0; }

  // NOLINTNEXTLINE(modernize-use-nullptr): the zero is in the comparison that the compiler writes
  auto operator<=>(const KernelItem&) const = default;
  friend std::size_t hash_value(KernelItem dot) { return dot.bits_; }

 private:
  std::uint32_t bits_;
};

/// Sorted, with no item twice.
using Kernel = std::vector<KernelItem>;

/// Sorts `dots`. Of an item that is there twice, the one with the flag stays.
void normalise(Kernel& dots);

/// A set of nonterminals that takes space only from its lowest to its highest.
class SymbolSet {
 public:
  SymbolSet() = default;
  explicit SymbolSet(const std::vector<Symbol>& sorted);

  bool contains(Symbol symbol) const {
    const std::uint32_t bit = raw(symbol) - first_;
    return bit / 64 < blocks_.size() && has_bit(blocks_.data(), bit);
  }
  std::vector<Symbol> members() const;
  std::size_t bytes() const { return blocks_.size() * sizeof(std::uint64_t); }

 private:
  std::uint32_t first_ = 0;
  std::vector<std::uint64_t> blocks_;
};

/// The items that a kernel implies. They are whole nonterminals, and many states have the same.
struct Closure {
  SymbolSet predicted;
  SymbolSet attaching;           ///< those whose items have the flag
  std::vector<Symbol> empty;     ///< those with an empty rule
  std::vector<RuleId> shuffles;  ///< their hyperedges
};

class State;

/// What a state does with a symbol or a token. Both are empty if it does nothing, or several
/// things.
struct Transition {
  const State* target = nullptr;
  Item reduced = none<Item>;
};

/// A state's transitions so far. Any thread may read while one writes.
class TransitionCache {
 public:
  /// `capacity` is a power of two.
  explicit TransitionCache(std::uint32_t capacity) : mask_(capacity - 1), slots_(capacity) {}

  /// Null if it is not known yet.
  const Transition* find(std::uint32_t key) const {
    for (std::uint32_t at = key;; ++at) {
      const Slot& slot = slots_[at & mask_];
      const std::uint32_t found = slot.key.load(std::memory_order_acquire);
      if (found == key) return &slot.transition;
      if (found == none<std::uint32_t>) return nullptr;
    }
  }

  bool full() const { return 2 * used_ > mask_; }
  std::uint32_t capacity() const { return mask_ + 1; }
  std::size_t bytes() const { return sizeof(TransitionCache) + slots_.size() * sizeof(Slot); }
  void add(std::uint32_t key, Transition transition);
  void add_all(const TransitionCache& other);

 private:
  struct Slot {
    std::atomic<std::uint32_t> key = none<std::uint32_t>;
    Transition transition;
  };

  std::uint32_t mask_;
  std::uint32_t used_ = 0;
  std::vector<Slot> slots_;
};

/// Made and owned by `States`.
class State {
 public:
  State(const Items& items, Kernel dots, const State* unflagged,
        const TransitionCache& no_transitions);

  bool has(Item item) const;

  const Kernel kernel;
  /// Those of its items that can act without a further word: a rule ends, or an empty symbol may
  /// come.
  const std::vector<Item> ready;
  /// The state with the same items and no flag. It stands for their equivalence class.
  const State* const core;

 private:
  friend class States;

  mutable std::atomic<const TransitionCache*> transitions_;
  mutable TransitionCache* own_transitions_ = nullptr;  // the same, once it has some
  mutable std::atomic<const Closure*> closure_ = nullptr;
};

}  // namespace troupe::detail::lr
