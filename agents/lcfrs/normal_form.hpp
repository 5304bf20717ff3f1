// The normal form of an LCFRS that the LR parser needs: monotone, and with no empty arguments.
//
// A *variant* of a nonterminal is those of its arguments that have words, in the order in which the
// sentence has them. They are its *components*. Each derivation in the user's rules uses exactly
// one variant of each rule, so counts stay as they are. A nullable child with one argument makes no
// variants, which would be exponentially many: a dot may skip it. Tested in
// tests/agents/lcfrs/lcfrs_test.cpp.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "grammar/model/analysis.hpp"

namespace troupe::detail::lcfrs {

/// A word, with its symbol's number, or a component. The components of a variant are neighbours.
enum class Label : std::uint32_t {};
/// A variant of a rule with a dot. The next one has the dot a step further.
enum class ItemId : std::uint32_t {};

template <class Id>
constexpr Id successor(Id id) {
  return id_at<Id>(raw(id) + 1);
}

/// A word is the only component of its symbol.
struct Component {
  Symbol symbol;
  std::uint32_t argument = 0;  ///< as the user numbers them
  std::uint32_t index = 0;     ///< in its variant
  bool last = true;
};

/// Whether what stands after a dot has words.
enum class Presence : std::uint8_t { needed, optional, absent, end };

struct Item {
  bool is_end() const { return presence == Presence::end; }
  bool may_skip() const { return presence == Presence::optional || presence == Presence::absent; }

  RuleId rule;
  Label component;      ///< of the left side, in which the dot stands
  ItemId opening;       ///< that component with the dot at its start
  std::uint32_t place;  ///< of the dot in the rule's yield
  Presence presence = Presence::end;
  Label next = none<Label>;    ///< unless it is absent, or the end
  std::uint32_t child = 0;     ///< whose that is
  std::uint32_t daughter = 0;  ///< the same among the nonterminals, from 1: a step of an address
  /// For an item at a component's start: the first item that resumes a child of an earlier
  /// component.
  ItemId anchor = none<ItemId>;
};

class NormalForm {
 public:
  /// The two items of a rule above the start symbol. They have no rule and no component.
  static constexpr ItemId start_item{0};
  static constexpr ItemId accept_item{1};

  /// Throws `LimitError` if the variants are too many.
  explicit NormalForm(const Analysis& analysis);

  /// Calls `visit` with `from`, and with the items that it skips to.
  void for_each_reached(ItemId from, auto visit) const {
    for (visit(from); items[from].may_skip(); visit(from)) from = successor(from);
  }
  Label start() const { return items[start_item].next; }
  bool is_word(Label label) const { return raw(label) < grammar.symbol_count(); }
  /// The paper's `r(N,K)` for the item that ends argument K of rule N.
  std::string reduction_name(ItemId end) const;

  const Grammar& grammar;
  Table<Label, Component> components;
  Table<ItemId, Item> items;
  /// The leading items that the start symbol leads to.
  std::size_t reachable_items = 0;
  /// The components that are a whole nonterminal.
  std::vector<Label> wholes;
  /// For each component, the items that can read its first word; and the same by what they read.
  Lists<Label, ItemId> first_items;
  Lists<Label, ItemId> first_readers;
};

}  // namespace troupe::detail::lcfrs
