// What every way of parsing looks like to the runtime: a state machine for one sentence.
//
// A strategy knows no threads. Its host gives it words, and calls `advance` until that says `done`;
// only then may the host read results.

#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "forest/queries/answers.hpp"
#include "forest/model/forest.hpp"
#include "forest/model/tree.hpp"
#include "grammar/model/lookahead.hpp"
#include "grammar/input/word_graph.hpp"
#include "troupe/error.hpp"
#include "troupe/semantics.hpp"

namespace troupe::detail {

enum class Progress {
  done,
  busy,     ///< call `advance` again
  waiting,  ///< others are at work, and the host is woken when they have finished
};

/// Asks a strategy's host for a turn. Any thread may call it, also after the host is gone.
using Waker = std::function<void()>;

/// A partial tree has appeared, or is withdrawn.
struct TreeChange {
  bool appeared;
  Symbol symbol;
  std::uint32_t from;
  std::uint32_t to;
  Value value;
};

using TreeWatcher = std::function<void(const TreeChange&)>;

/// A partial tree, or with an empty `tree`, a word that is in none.
struct Piece {
  std::uint32_t from;
  Tree tree;
};

/// How far the grammar goes along with the input.
struct Prospect {
  std::size_t viable = 0;    ///< how many leading words some sentence begins with
  std::vector<Symbol> next;  ///< the words that can follow those, sorted
  bool may_end = false;      ///< whether those are a sentence
};

/// The operands of shuffles that have had some of their words, and get more. Both are sorted by
/// name.
struct Goals {
  std::vector<Symbol> may;   ///< in some way to go on
  std::vector<Symbol> must;  ///< in every way
};

struct Traffic {
  std::uint64_t messages = 0;
  std::uint64_t anti_messages = 0;
  std::uint64_t rejected = 0;  ///< derivations that a filter refused

  Traffic& operator+=(const Traffic& other) {
    messages += other.messages;
    anti_messages += other.anti_messages;
    rejected += other.rejected;
    return *this;
  }
};

class Strategy {
 public:
  Strategy() = default;
  Strategy(const Strategy&) = delete;
  Strategy& operator=(const Strategy&) = delete;
  virtual ~Strategy() = default;

  /// Starts on a sentence that is known to its end. It must last until it is released, as the last
  /// one must have been.
  virtual void parse(std::span<const Token> sentence) = 0;

  /// Tells what will be asked of the sentences that `parse` gets from now on, in place of their
  /// whole forests.
  virtual void expect(const Demand& /*demand*/) {}
  /// The answers to that, if the sentence has trees and the engine has made no forest of them.
  virtual std::optional<Extract> take_extract() { return std::nullopt; }

  /// The same as `parse` for all paths through a graph. The forest's positions are then its states,
  /// and there is no prospect.
  virtual void parse_graph(const WordGraph& /*graph*/) {
    throw Error("only --engine intersect and --engine network parse patterns and lattices");
  }

  /// Starts instead on an empty sentence that will be edited. `watcher` may be empty; `advance` and
  /// the edits call it.
  virtual void open(TreeWatcher watcher) = 0;
  /// The edits may come while there is still work. `Token::any` is a gap.
  virtual void insert(std::size_t at, Token token) = 0;
  virtual void replace(std::size_t at, Token token) = 0;
  virtual void remove(std::size_t at) = 0;
  /// Starts looking for `take_pieces`. No edit may come before that is done.
  virtual void find_pieces() = 0;

  /// Drops the sentence, and frees its memory but for a little that the next one can use.
  virtual void release() = 0;

  /// Does a short stretch of work. If it throws, the strategy is of no further use.
  virtual Progress advance() = 0;

  /// The sentence's trees, perhaps among nodes that no root reaches. An edited sentence may have
  /// deferred nodes, until its next edit.
  virtual Forest& forest() = 0;
  /// A copy of just what the roots reach. Only this and `take_forest` are fit to list trees from.
  virtual Forest copy_forest() { return forest().below(forest().roots); }
  /// Moves them away, unless the sentence is edited. No node that is left over is on a cycle.
  virtual Forest take_forest() { return std::move(forest()); }
  /// Only for a sentence that is edited, where it ends at the first gap, or for one without trees.
  virtual Prospect prospect() const = 0;
  /// The fewest partial trees that cover the words, from left to right.
  virtual std::vector<Piece> take_pieces() = 0;
  /// Up to `most` trees in brackets that have all words of an edited sentence, and still lack
  /// something. Nothing if the engine builds no such trees.
  virtual std::optional<std::vector<std::string>> incomplete_trees(std::size_t /*most*/) {
    return std::nullopt;
  }
  /// For the words of an edited sentence before its first gap. Nothing if the engine has no
  /// shuffles.
  virtual std::optional<Goals> goals() const { return std::nullopt; }
  /// The messages since the last call.
  virtual Traffic take_traffic() = 0;
  /// Its actions since the last call, a line each, if it was made to record them.
  virtual std::string take_steps() { return {}; }
};

}  // namespace troupe::detail
