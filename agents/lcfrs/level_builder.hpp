// The shift and reduce steps of the LR parser for linear context-free rewriting systems (LCFRS): L.
// Kallmeyer and W. Maier, "LR Parsing for LCFRS", Algorithms 9(3), 2016.
//
// The stack reads one component of a phrase at a time, as it would a context-free rule. A component
// that is not the phrase's last is *suspended*: it goes into the store. A later one is reduced only
// with a stored one of its rule whose addresses meet its own, and whose daughters it goes on with.
//
// The paper follows one configuration, as single_stack.hpp does. Here all are followed at once.
// Stacks share their vertices, and carry the children that they have read along with them, so that
// a reduction walks no paths. All stacks share one store. A daughter is named by its spans, not by
// its derivation, so subtrees are packed, and left recursion in any argument comes to an end.
// Tested in tests/agents/lcfrs/lcfrs_test.cpp.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "agents/engine/action_counter.hpp"
#include "agents/engine/empty_trees.hpp"
#include "agents/lcfrs/stack.hpp"
#include "agents/lcfrs/suspended_items.hpp"
#include "base/containers/hash_map.hpp"
#include "grammar/model/language.hpp"

namespace troupe::detail::lcfrs {

class LevelBuilder {
 public:
  /// All three must outlive it.
  LevelBuilder(const Language& language, const NormalForm& form,
               const ComponentLookahead& lookaheads)
      : language_(language), form_(form), lookaheads_(lookaheads) {}

  /// There must be no level. With `everywhere`, any phrase may begin at any level.
  void prepare(std::shared_ptr<States> states, bool everywhere);
  /// Makes the next level: reads `token`, unless this is level 0, and reduces what `next` may
  /// follow.
  void shift(Token token, Token next);
  void truncate(std::size_t levels);
  /// Counts an action. Throws `LimitError` if the sentence has taken too many.
  void work();

  const std::shared_ptr<States>& states() const { return stack_.states(); }
  std::size_t levels() const { return levels_.size(); }
  /// The active items that wait at a level for a word or a component.
  std::span<const ActiveItem> active_items(std::size_t level) const;
  const SuspendedItems& store() const { return store_; }
  // Of the top level.
  bool alive() const { return !stack_.top_is_empty(); }
  NodeId root() const { return levels_.back().root; }

  Forest forest;
  ActionCounter actions;

 private:
  struct Level {
    // How things stood before it.
    Forest::Mark forest;
    std::size_t active_items;
    std::size_t parts;
    std::size_t suspended;
    std::size_t empties;
    std::uint64_t actions;
    /// Every phrase that is under way began here or later.
    std::uint32_t floor = none<std::uint32_t>;
    NodeId root = none<NodeId>;
  };

  std::uint32_t position() const { return static_cast<std::uint32_t>(levels_.size() - 1); }
  void open_level(Token next);
  void close_level();
  void go_to(PhraseId id);
  void advance(ActiveItem active, PhraseId part);
  void reduce(const ActiveItem& active);
  void finish_component(ActiveItem active, const AddressBounds& addresses);
  Forest::PackedNode take_children(ActiveItem& active, std::size_t count, RuleId rule);
  bool pack(ActiveItem& active);
  PhraseId empty_child(ItemId id, std::uint32_t at);

  const Language& language_;
  const NormalForm& form_;
  const ComponentLookahead& lookaheads_;
  bool everywhere_ = false;
  GraphStack stack_;
  SuspendedItems store_{form_};
  EmptyTrees empties_{language_.analysis, forest};
  std::vector<Level> levels_;
  std::vector<ActiveItem> active_items_;  // each level's are sorted by what they wait for

  // Of the level that is being made.
  const ItemLookahead* lookahead_ = nullptr;
  std::vector<ActiveItem> new_items_;
  std::vector<PhraseId> agenda_;
  boost::unordered_flat_map<WideKey, PhraseId> parts_;
  boost::unordered_flat_map<ActiveItem, NodeId> prefixes_;
  PackedNodeBuffer derivations_;
};

}  // namespace troupe::detail::lcfrs
