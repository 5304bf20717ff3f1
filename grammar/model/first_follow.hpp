// The FIRST and FOLLOW relations of a set of productions.
//
// Their full tables grow with the square of the grammar. So they are kept as graphs of linear size,
// and one row or column is found by a search when it is asked for. Every engine's lookahead is
// built on this: the symbols are those of the grammar, or the components of an LCFRS. Tested in
// tests/grammar/model/analysis_test.cpp.

#pragma once

#include <span>
#include <utility>
#include <vector>

#include "base/concurrency/lazy.hpp"
#include "base/containers/graph.hpp"

namespace troupe::detail {

/// Safe to share between threads, once `finish` has been called.
template <class Id>
class FirstFollow {
 public:
  /// A symbol on a right side.
  struct Occurrence {
    Id symbol;
    bool optional;  ///< whether it may have no words
  };

  /// The symbols from `first_nonterminal` up to `end_nonterminal` have productions, and the others
  /// are words.
  FirstFollow(std::size_t symbols, std::size_t first_nonterminal, std::size_t end_nonterminal)
      : symbols_(symbols),
        first_nonterminal_(first_nonterminal),
        end_nonterminal_(end_nonterminal),
        vertices_(symbols) {}

  /// A production that the start symbol does not reach counts for FIRST, but not for FOLLOW.
  void add_sequence(Id left, std::span<const Occurrence> right, bool reachable) {
    for (const Occurrence& first : right) {
      begin_edges_.emplace_back(first.symbol, left);
      if (!first.optional) break;
    }
    for (std::size_t i = right.size(); i-- > 0;) {
      end_edges_.emplace_back(right[i].symbol, left);
      if (!right[i].optional) break;
    }
    if (!reachable || right.empty()) return;
    // A suffix that begins with an optional symbol gets a vertex, which keeps the edges linear.
    Id suffix = right.back().symbol;
    for (std::size_t i = right.size() - 1; i-- > 0;) {
      next_edges_.emplace_back(right[i].symbol, suffix);
      const Id rest = std::exchange(suffix, right[i].symbol);
      if (!right[i].optional || i == 0) continue;
      suffix = id_at<Id>(vertices_++);
      next_edges_.emplace_back(suffix, right[i].symbol);
      next_edges_.emplace_back(suffix, rest);
    }
  }
  /// Any operand of a shuffle may have its last word, and any of `openers` its first.
  void add_shuffle(Id left, std::span<const Id> operands, std::span<const Id> openers) {
    for (const Id operand : openers) begin_edges_.emplace_back(operand, left);
    for (const Id operand : operands) end_edges_.emplace_back(operand, left);
  }
  void finish() {
    begins_ = distinct(std::exchange(begin_edges_, {}));
    ends_ = distinct(std::exchange(end_edges_, {}));
    next_ = distinct(std::exchange(next_edges_, {}));
  }

  /// A column of FIRST: the nonterminals that can begin with one of `words`.
  Bits<Id> beginning_with(std::span<const Id> words) const {
    Bits<Id> found(end_nonterminal_);
    for (const Id word : words) flood(begins_, begins_[word], found);
    return found;
  }
  /// A row of FIRST: `symbols`, and all symbols that can stand first in their trees.
  Bits<Id> first_of(std::span<const Id> symbols) const {
    Bits<Id> found(symbols_);
    flood(begins_with_.get([&] { return reversed(begins_, true); }), symbols, found);
    return found;
  }

  /// A column of FOLLOW: the nonterminals that one of `words` can follow. `begun` is what
  /// `beginning_with` gives for those words.
  Bits<Id> followed_by(std::span<const Id> words, const Bits<Id>& begun) const {
    std::vector<Id> symbols = begun.members();
    symbols.insert(symbols.end(), words.begin(), words.end());
    const Graph<Id>& previous = previous_.get([&] { return reversed(next_, false); });
    return ending(adjacent(previous, std::move(symbols)));
  }
  /// The column for the end of the input: `goals`, and the nonterminals that can stand last in
  /// them.
  Bits<Id> ending(std::span<const Id> goals) const {
    Bits<Id> found(end_nonterminal_);
    flood(ends_with_.get([&] { return reversed(ends_, false); }), goals, found);
    return found;
  }
  /// `symbols`, and the nonterminals in which they can stand last.
  Bits<Id> ended_by(std::span<const Id> symbols) const {
    Bits<Id> found(symbols_);
    flood(ends_, symbols, found);
    return found;
  }
  /// What can stand next after one of the `ended` symbols in a production. `first_of` makes a row
  /// of FOLLOW of it.
  std::vector<Id> next_after(const Bits<Id>& ended) const {
    return adjacent(next_, ended.members());
  }

  /// Edges from each symbol to the nonterminals in which it can stand last. Its cycles are right
  /// recursions.
  const Graph<Id>& end_graph() const { return ends_; }

 private:
  using Edges = typename Graph<Id>::Pairs;

  bool is_suffix(Id vertex) const { return raw(vertex) >= symbols_; }
  bool is_word(Id vertex) const {
    return !is_suffix(vertex) &&
           (raw(vertex) < first_nonterminal_ || raw(vertex) >= end_nonterminal_);
  }

  /// The graph with each of `edges` once.
  Graph<Id> distinct(Edges edges) const {
    const Graph<Id> all(vertices_, edges);
    Table<Id, Id> last_source(vertices_, none<Id>);
    edges.clear();
    for (const Id source : last_source.ids()) {
      for (const Id target : all[source]) {
        if (std::exchange(last_source[target], source) != source)
          edges.emplace_back(source, target);
      }
    }
    return {vertices_, edges};
  }

  Graph<Id> reversed(const Graph<Id>& graph, bool to_words) const {
    Edges edges;
    for (const Id source : IdRange<Id>(0, graph.size())) {
      if (!to_words && is_word(source)) continue;
      for (const Id target : graph[source]) edges.emplace_back(target, source);
    }
    return {graph.size(), edges};
  }

  /// The symbols that are one edge away from those in `todo`, where suffixes do not count.
  std::vector<Id> adjacent(const Graph<Id>& graph, std::vector<Id> todo) const {
    Bits<Id> seen(vertices_);
    std::vector<Id> found;
    while (!todo.empty()) {
      const Id vertex = todo.back();
      todo.pop_back();
      for (const Id other : graph[vertex]) {
        if (seen.insert(other)) (is_suffix(other) ? todo : found).push_back(other);
      }
    }
    return found;
  }

  std::size_t symbols_;
  std::size_t first_nonterminal_;
  std::size_t end_nonterminal_;
  std::size_t vertices_;  // the symbols, and then the suffixes
  Edges begin_edges_;
  Edges end_edges_;
  Edges next_edges_;
  Graph<Id> begins_;  // from a symbol to the nonterminals in which it can stand first
  Graph<Id> ends_;    // the same for last
  Graph<Id> next_;    // from a symbol to what stands after it
  // Those three reversed, since few engines need all.
  Lazy<Graph<Id>> begins_with_;
  Lazy<Graph<Id>> ends_with_;
  Lazy<Graph<Id>> previous_;
};

}  // namespace troupe::detail
