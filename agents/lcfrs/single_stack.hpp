// The parser of section 4.3 of Kallmeyer and Maier, "LR Parsing for LCFRS" (2016): one stack, and a
// store of the nodes of the derivation tree that have completed components.
//
// Every entry of the stack and every stored node has a regular set of addresses. A later component
// is reduced with the stored node of its rule whose addresses meet the stack's. The parser goes on
// for as long as the table, with one word of lookahead, and the addresses leave it exactly one
// step.
//
// The paper narrows a daughter's addresses to its mother's after each reduction, which takes time
// in the depth of the tree. Here that is done only where two stored nodes would otherwise fit, and
// for the steps that are written down. Tested in tests/agents/lcfrs/lcfrs_test.cpp.
#pragma once

#include <memory>
#include <optional>
#include <set>
#include <span>

#include "agents/engine/action_counter.hpp"
#include "agents/lcfrs/addresses.hpp"
#include "agents/lcfrs/item_lookahead.hpp"
#include "agents/lcfrs/states.hpp"
#include "forest/model/forest.hpp"

namespace troupe::detail::lcfrs {

class SingleStack {
 public:
  enum class Outcome : std::uint8_t {
    busy,
    accepted,  ///< the forest has the sentence's only tree
    stopped,   ///< there is no step, or more than one
  };

  /// All must outlive it. No item of `form` may be skipped.
  SingleStack(const NormalForm& form, const ComponentLookahead& lookaheads, const Lexicon& lexicon,
              Forest& forest, ActionCounter& actions, bool with_steps)
      : form_(form),
        lookaheads_(lookaheads),
        lexicon_(lexicon),
        forest_(forest),
        actions_(actions),
        with_steps_(with_steps) {}

  /// `sentence` must last until `clear`.
  void begin(std::shared_ptr<States> states, std::span<const Token> sentence);
  /// Takes a few steps.
  Outcome run();
  void clear();
  /// A line for each configuration since the last call.
  std::string take_steps() { return std::exchange(steps_, {}); }

 private:
  enum class Pointer : std::uint32_t {};

  struct StackEntry {
    const Edge* edge;  // that led to it; null at the bottom
    const State* state;
    Label label;
    Pointer pointer;  // none for a word
    std::uint32_t from;
    NodeId word;
    Addresses addresses;  // of the kernel, in the first `addressed_` entries
  };
  struct StoredNode {
    ItemId end;  // of its last completed component
    std::uint32_t from;
    std::uint32_t first_child;
    Addresses addresses;  // only if it has several components, or steps are written down
    Pointer mother = none<Pointer>;
    std::uint32_t daughter = 0;  // which one it is
    NodeId node = none<NodeId>;  // once it has all components
  };
  struct Child {
    Pointer pointer = none<Pointer>;
    NodeId word = none<NodeId>;
  };

  Outcome step();
  Outcome stop(std::string_view why);
  Token token_at(std::size_t at) const {
    return at < sentence_.size() ? sentence_[at] : Token::nothing;
  }
  /// Counts in `found` the edges after which `lookahead` can come, and keeps one of them.
  void find_edges(Label label, const ItemLookahead& lookahead, const Edge*& edge,
                  std::size_t& found);
  Outcome reduce(ItemId end);
  Addresses top_addresses();
  Addresses narrowed_addresses(Pointer pointer);
  Pointer add_node(ItemId end, std::uint32_t from);
  std::span<const Pointer> stored_nodes_for(ItemId opening, std::span<const StackEntry> popped);
  bool adopt(Pointer mother, ItemId opening, std::span<const StackEntry> popped);
  void finish(Pointer pointer);

  // These are in single_stack_steps.cpp.
  void write_step(const std::string& operation);
  std::string stack_text();
  std::string store_text();

  const NormalForm& form_;
  const ComponentLookahead& lookaheads_;
  const Lexicon& lexicon_;
  Forest& forest_;
  ActionCounter& actions_;
  bool with_steps_;
  std::shared_ptr<States> states_;
  std::optional<AddressAlgebra> algebra_;
  UndoMap<const Edge*, AutomatonId> automata_;
  UndoMap<std::pair<const State*, Label>, std::span<const Edge>> edges_;

  std::span<const Token> sentence_;
  std::uint32_t position_ = 0;
  std::size_t idle_reductions_ = 0;  // in a row, of one symbol
  std::vector<StackEntry> stack_;
  std::size_t addressed_ = 0;
  Table<Pointer, StoredNode> store_;
  std::vector<Child> children_;
  /// By the item at which they go on, the nodes whose next component resumes no daughter.
  boost::unordered_flat_map<ItemId, std::vector<Pointer>> waiting_;
  std::vector<Pointer> fitting_;

  std::string steps_;
  std::optional<StateNumbers> numbers_;
  std::set<Pointer> shown_;
};

}  // namespace troupe::detail::lcfrs
