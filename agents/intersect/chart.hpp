// An Earley-style chart that intersects a grammar with a finite automaton (Bar-Hillel, Perles and
// Shamir, 1961), on demand as in section 13.4 of Grune and Jacobs, "Parsing Techniques" (2008).
//
// A nonterminal of the intersection is a symbol between two states. A rule is begun only at a state
// where its left side is wanted, and its dot moves only over what has been found, so the rough
// grammar never exists. The forest, read from its roots, is the clean one.
//
// Whatever waits for a symbol at a state meets each tree of it from there once, whichever comes
// first. So cycles in the automaton, empty rules and cyclic rules need no care of their own. A
// sentence is an automaton that grows by one state at a time. Tested in
// tests/agents/intersect/intersect_test.cpp.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <deque>
#include <utility>
#include <vector>

#include "agents/engine/action_counter.hpp"
#include "agents/engine/packed_node_buffer.hpp"
#include "agents/lr/items.hpp"
#include "agents/semantics/oracle.hpp"
#include "base/containers/hash_map.hpp"
#include "base/containers/undo_map.hpp"
#include "grammar/lattices/word_graph.hpp"
#include "grammar/model/language.hpp"
#include "grammar/model/symbol_index.hpp"

namespace troupe::detail::intersect {

/// The rules as the chart reads them. Safe to share between threads.
struct Rules {
  struct Step {
    Symbol symbol;
    lr::Item item;  ///< with the dot after it
  };

  /// `source` must outlive it.
  explicit Rules(const Language& source);

  const Language& language;
  lr::Items items;
  SymbolIndex<lr::Item, Step> steps;
};

class Chart {
 public:
  /// `rules` must outlive it.
  explicit Chart(const Rules& rules) : rules_(rules), grammar_(rules.language.grammar) {}

  /// The chart must be empty. With `everywhere`, every symbol is wanted at every state.
  void prepare(SemanticChecker* checker, bool everywhere);
  /// Adds a sentence's next state, to which `token` leads, and from which only `next` will.
  void add_state(Token token, Token next);
  /// Adds all states at once. `graph` must last until the chart is done.
  void add_graph(const WordGraph& graph);
  /// Does up to `most` actions, and returns whether all is done.
  bool run(std::uint64_t most);
  void truncate(std::size_t states);
  std::size_t state_count() const { return states_.size(); }

  /// The trees of the start symbol that end at a sentence's last state, or at a graph's final ones.
  std::vector<NodeId> roots() const;
  // At a sentence's last state.
  bool wants(Symbol word) const { return cell_ids_.find(pair_key(word, last())).has_value(); }
  std::vector<Symbol> wanted_words() const;

  Forest forest;
  ActionCounter actions;

 private:
  static constexpr std::uint32_t end = none<std::uint32_t>;

  /// A rule from the state `from` up to its dot.
  struct Prefix {
    lr::Item item;
    std::uint32_t from;
    NodeId node;
    ValueId values;  // of its children, if a filter will see them
  };
  /// A prefix whose item is past the symbol that it waits for, or a tree.
  template <class T>
  struct Link {
    T value;
    std::uint32_t next;
  };
  /// A symbol at a state.
  struct Cell {
    Symbol symbol;
    std::uint32_t waiting = end;
    std::uint32_t trees = end;
  };
  struct State {
    const LookaheadSet* lookahead_set;
    Token ahead;
    // How things stood before it.
    Forest::Mark forest;
    std::size_t cells = 0;
    std::size_t waiting = 0;
    std::size_t trees = 0;
    std::size_t roots = 0;
    std::uint64_t actions = 0;
  };

  std::uint32_t last() const { return static_cast<std::uint32_t>(states_.size() - 1); }
  bool is_filtered(Symbol symbol) const {
    return checker_ != nullptr && checker_->oracle().covers(symbol);
  }
  void open_state(const LookaheadSet& lookahead_set, Token ahead);
  std::uint32_t want(Symbol symbol, std::uint32_t at);
  void add_word(const WordGraph::Arc& arc, Symbol word);
  void wait(const Prefix& prefix, std::uint32_t at);
  void offer(NodeId tree);
  void join(const Prefix& waiting, NodeId tree);
  void complete(const Prefix& whole, std::uint32_t to, std::array<NodeId, 2> parts);
  /// Finds or adds a node. The flag tells whether it is new.
  std::pair<NodeId, bool> node_for(std::uint32_t name, Symbol symbol, std::uint32_t from,
                                   std::uint32_t to, ValueId value);

  const Rules& rules_;
  const Grammar& grammar_;
  SemanticChecker* checker_ = nullptr;
  bool everywhere_ = false;
  const WordGraph* graph_ = nullptr;
  std::deque<LookaheadSet> lookahead_sets_;  // of a graph's states
  std::vector<Symbol> lookahead_set_words_;

  std::vector<State> states_;
  UndoMap<std::uint64_t, std::uint32_t> cell_ids_;
  std::vector<Cell> cells_;
  std::vector<Link<Prefix>> waiting_;
  std::vector<Link<NodeId>> trees_;
  std::vector<NodeId> roots_;

  // Since the last state was added.
  std::vector<std::pair<Prefix, std::uint32_t>> new_prefixes_;  // and where they end
  std::vector<NodeId> new_trees_;
  boost::unordered_flat_map<WideKey, NodeId> nodes_;
  PackedNodeBuffer derivations_;
};

}  // namespace troupe::detail::intersect
