// The LR(0) items of a grammar, stored as a trie of right sides for each nonterminal.
//
// Rules of one nonterminal that begin alike are in every state together, so one item, a node of the
// trie, stands for them all. Rules that can take part in no tree have no items, and nor have
// shuffles: each operand starts a stack of its own. Tested in tests/agents/lr/table_test.cpp.

#pragma once

#include <map>
#include <span>
#include <vector>

#include "grammar/model/analysis.hpp"

namespace troupe::detail::lr {

enum class Item : std::uint32_t {};

class Items {
 public:
  struct Entry {
    Item parent;                 ///< with the dot one symbol earlier; none at a rule's beginning
    Symbol symbol;               ///< before the dot; for an item that starts, after it
    Symbol left;                 ///< none for those that start or accept
    std::uint32_t depth;         ///< how many symbols stand before the dot
    RuleId rule = none<RuleId>;  ///< the one that ends at the dot, if any
    bool nullable_next = false;  ///< whether a nullable symbol may come next
    bool ends = false;           ///< whether all that is left of some rule is nullable
  };

  /// `analysis` must outlive the items.
  explicit Items(const Analysis& analysis);

  const Analysis& analysis() const { return *analysis_; }
  const Grammar& grammar() const { return analysis_->grammar(); }
  std::size_t size() const { return entries_.size(); }
  IdRange<Item> ids() const { return entries_.ids(); }
  const Entry& operator[](Item item) const { return entries_[item]; }
  bool has_empty_rules() const { return has_empty_rules_; }

  /// With the dot before all rules of a nonterminal.
  static Item root(Symbol nonterminal) { return id_at<Item>(raw(nonterminal)); }
  /// These two have the dot before and after the start symbol.
  Item start() const { return id_at<Item>(grammar().nonterminal_count()); }
  Item accept() const { return accept_; }
  /// The same as `start` for an operand of a shuffle.
  Item start_of(Symbol operand) const { return starts_.at(operand); }
  /// Whether an item is `accept`, or the same for an operand.
  bool accepts(Item item) const {
    return entries_[item].left == none<Symbol> && entries_[item].depth == 1;
  }
  /// The usable shuffles.
  std::span<const RuleId> shuffles() const { return shuffles_; }
  /// Has the dot before every nonterminal, and never moves it.
  Item anywhere() const { return id_at<Item>(raw(start()) + 1); }

  /// With the dot one symbol later, in the order of those symbols.
  IdRange<Item> children(Item item) const {
    return {first_child_[raw(item)], first_child_[raw(item) + 1]};
  }
  bool has_children(Item item) const {
    return first_child_[raw(item)] != first_child_[raw(item) + 1];
  }
  /// None if `symbol` cannot come next.
  Item child(Item item, Symbol symbol) const;
  /// The rules that an item stands for.
  std::span<const RuleId> rules(Item item) const {
    return std::span(sorted_).subspan(ranges_[item].first, ranges_[item].size);
  }
  /// The dot of an item that neither starts nor accepts, in the first of those rules.
  RuleDot dot(Item item) const { return {sorted_[ranges_[item].first], entries_[item].depth}; }
  /// The items with `symbol` before the dot. Those in which it is a rule's first come first.
  std::span<const Item> after(Symbol symbol) const { return after_[symbol]; }
  /// From each nonterminal to those that stand first in its rules.
  const Graph<Symbol>& corners() const { return corners_; }

 private:
  struct Range {
    std::uint32_t first;
    std::uint32_t size;
  };

  void add_roots();
  void add_children(Item item);
  void index();

  const Analysis* analysis_;
  Table<Item, Entry> entries_;
  Table<Item, Symbol> symbols_;  // of the entries, close together for searching
  Table<Item, Range> ranges_;    // in `sorted_`
  std::vector<std::uint32_t> first_child_;
  std::vector<RuleId> sorted_;
  Lists<Symbol, Item> after_;
  Graph<Symbol> corners_;
  std::vector<RuleId> shuffles_;
  std::map<Symbol, Item> starts_;
  Item accept_ = none<Item>;
  bool has_empty_rules_ = false;
};

}  // namespace troupe::detail::lr
