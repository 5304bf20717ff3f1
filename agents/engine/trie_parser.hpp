// What an engine provides so that an edit leaves its work to the right alone.
//
// Such a parser holds a trie of words instead of one sentence. Each position has the parser's state
// after the words that lead to it from the origin. agents/incremental/incremental_parser.hpp
// decides which words are in the trie.

#pragma once

#include <string>
#include <vector>

#include "agents/engine/position.hpp"
#include "agents/engine/sentence_parser.hpp"

namespace troupe::detail {

/// The top of some stacks at a position: words from `from` on, on which a rule may still build.
struct StackEntry {
  std::pair<std::uint64_t, Position> place() const { return {key, from}; }

  /// Two entries with one key go on alike, if the states at their `from` do.
  std::uint64_t key;
  Position from;
  Symbol symbol;       ///< that the words are one tree of; none if they may be several
  std::uint32_t item;  ///< the engine's own name for them
};

class TrieParser {
 public:
  static constexpr Position origin{};

  TrieParser() = default;
  TrieParser(const TrieParser&) = delete;
  TrieParser& operator=(const TrieParser&) = delete;
  virtual ~TrieParser() = default;

  // These four may come while there is still work.

  /// Returns the new position after the word.
  virtual Position add_word(Position from, Token token) = 0;
  /// Adds a word that leads to a position which is there, and to the same stack entries as its
  /// present word does. That one is removed when the work is done.
  virtual void join(Position from, Position to, Token token) = 0;
  virtual void remove_word(Position from, Position to, Token token) = 0;
  /// Of a position that no word touches any more.
  virtual void release(Position position) = 0;

  /// Does a short stretch of work. The members below are for when it is done.
  virtual Progress advance() = 0;

  /// Whether some sentence begins with the words up to `at`.
  virtual bool is_viable(Position at) = 0;
  /// Its `length` is left 0.
  virtual ViablePrefix continuations(Position at) = 0;
  /// Appends the entries that have words, in any order.
  virtual void add_entries(Position at, std::vector<StackEntry>& entries) = 0;

  /// The number of trees of the words up to `at`, or of one of its entries. Counts are remembered.
  virtual std::string count(Position at, const StackEntry* entry) = 0;
  /// For when a `join` changes the count of an entry.
  virtual void forget_counts() = 0;
  /// Whether a `join` may also lead to other entries. The states after it then change, while the
  /// trees that begin there or later stay. The next is called before such a join.
  virtual bool joins_any_states() const { return false; }
  virtual void forget_counts_over(Position /*at*/) { forget_counts(); }
  /// False only if nothing can build on the entry where `word` comes next, and a `join` may lead to
  /// other such entries.
  virtual bool matters(const StackEntry& /*entry*/, Token /*word*/) const { return true; }
  /// The trees of the words up to `end`, with deferred nodes. It is dropped before any change.
  virtual Forest& forest(Position end, OffsetOf offset_of) = 0;
  /// An entry's node in that forest.
  virtual NodeId node_of(Position at, const StackEntry& entry) = 0;
  virtual void drop_forest() = 0;

  /// Whether a new parser with the same words would take much less memory.
  virtual bool is_wasteful() const { return false; }
  /// The work since the last call.
  virtual MessageCounts take_message_counts() = 0;
};

}  // namespace troupe::detail
