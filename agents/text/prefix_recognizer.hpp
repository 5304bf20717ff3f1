// A recogniser of viable prefixes: it tells whether words can begin a sentence, and builds no tree.
//
// The lexer asks it which words can come next, and error recovery tries repairs with it. It runs
// the LR(0) automaton on a graph-structured stack that never changes once it is made. So a prefix
// is just a vertex, and going back to an earlier one is free. Tested in
// tests/agents/text/recognizer_test.cpp.

#pragma once

#include <boost/unordered/unordered_flat_map.hpp>
#include <boost/unordered/unordered_flat_set.hpp>
#include <memory>
#include <span>
#include <vector>

#include "agents/engine/sentence_parser.hpp"
#include "agents/lr/automaton.hpp"

namespace troupe::detail::text {

/// All stacks after some words. None is no stack: no sentence begins with those words.
enum class Prefix : std::uint32_t {};

class PrefixRecognizer {
 public:
  /// `automaton` must outlive it. Its grammar is context-free.
  explicit PrefixRecognizer(const lr::Automaton& automaton);

  const Language& language() const { return language_; }
  lr::States& states() const { return *states_; }
  /// How much work it has done.
  std::size_t steps() const { return steps_; }

  Prefix empty_prefix();
  Prefix extend(Prefix prefix, Token token);
  bool is_sentence(Prefix prefix);
  /// Its `length` is left 0.
  ViablePrefix continuations(Prefix prefix);
  /// The symbols after the dots of its kernel items, once all reductions are done.
  std::vector<Symbol> next_symbols(Prefix prefix);
  /// One that goes on in each way that one of `prefixes` does.
  Prefix unite(std::span<const Prefix> prefixes);
  /// True only if the two go on alike. It compares up to `depth` vertices of each.
  bool are_equal(Prefix a, Prefix b, std::size_t depth = 64) const;

  std::size_t bytes() const;
  /// Whether `keep_only` is worth its time.
  bool is_full() const { return vertices_.size() + edges_.size() > capacity_; }
  /// Frees all that these do not need, and gives them new numbers.
  void keep_only(std::span<Prefix* const> kept);

  /// Null for a vertex that only unites those below it.
  const lr::State* state(Prefix vertex) const { return vertices_[vertex].state; }
  void each_below(Prefix vertex, auto visit) const {
    if (const Prefix first = vertices_[vertex].below; first != none<Prefix>) visit(first);
    for (std::uint32_t edge = vertices_[vertex].more; edge != no_edge; edge = edges_[edge].next)
      visit(edges_[edge].below);
  }
  /// Calls `visit` with the top of each stack.
  void each_top(Prefix prefix, auto visit) const {
    state(prefix) != nullptr ? visit(prefix) : each_below(prefix, visit);
  }

 private:
  static constexpr std::uint32_t no_edge = none<std::uint32_t>;

  struct Vertex {
    const lr::State* state;
    Prefix below;
    std::uint32_t more = no_edge;
  };
  struct Edge {
    Prefix below;
    std::uint32_t next;
  };
  /// A reduction on its way down: the item's dot is at the vertex.
  struct Reduction {
    Prefix vertex;
    lr::Item item;
  };

  /// A phrase that is about to be pushed on a vertex.
  struct Phrase {
    Prefix below;
    Symbol symbol;
  };

  Phrase last_of_chain(Phrase phrase);
  lr::Transition reduce_alone(Prefix& top, Token token);
  void reduce_all(Prefix prefix, Token token);
  bool has_accepting_top() const;
  void begin_reductions(Prefix vertex, const lr::ItemLookahead& ahead);
  void schedule(Prefix vertex, lr::Item item);
  /// Returns the vertex of `state` in `level_`, and whether it is new.
  std::pair<Prefix, bool> link(const lr::State& state, Prefix below);
  void add_edge(Prefix vertex, Prefix below);

  const Language& language_;
  std::shared_ptr<lr::States> states_;
  const lr::Items& items_;
  Table<Prefix, Vertex> vertices_;
  std::vector<Edge> edges_;
  std::size_t capacity_;
  std::size_t steps_ = 0;
  boost::unordered_flat_map<std::uint64_t, Phrase> chains_;  // some results of `last_of_chain`

  // For one word that needs more than a single stack.
  std::vector<Prefix> tops_;
  boost::unordered_flat_map<const lr::State*, Prefix> level_;
  std::size_t first_new_ = 0;
  std::vector<std::vector<lr::Item>> passed_;  // the reductions that have gone through a new vertex
  std::vector<Reduction> todo_;
  boost::unordered_flat_set<std::uint64_t> scheduled_;
  boost::unordered_flat_set<std::uint64_t> linked_;
};

}  // namespace troupe::detail::text
