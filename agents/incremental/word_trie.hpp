// The words that a `TrieParser` holds, and the sentence's place in them.
//
// Each word of the sentence has a slot, which names the position after it in the trie. The slots
// before the frontier form a path from the origin, so their positions have the sentence's states.
// Later slots keep the positions that they had before an edit. The old words that lead there stay
// in the trie for as long as such a slot needs them.

#pragma once

#include <span>
#include <vector>

#include "agents/engine/edit.hpp"
#include "agents/engine/trie_parser.hpp"
#include "base/containers/indexed_list.hpp"

namespace troupe::detail::incremental {

/// Two positions with the same stack entries. One is before the frontier, and one leads to a slot
/// after it.
struct PositionPair {
  Position fresh;
  Position old;
  /// The words after them, where they are known to be all that builds on their entries.
  Token fresh_word = Token::any;
  Token old_word = Token::any;
};

class WordTrie {
 public:
  /// Forgets all positions. From now on `parser`, which has no words, is told of each change.
  void restart(TrieParser& parser);

  std::size_t length() const { return slots_.size(); }
  std::vector<Token> tokens() const;
  void apply(const Edit& edit);

  /// Moves the frontier past the words that are in the trie as the sentence has them, and returns
  /// how many words are before it.
  std::size_t frontier();
  /// Moves it back to the first word that cannot come where it does, if a splice has left one.
  void find_error();
  /// After that many words, which are before the frontier.
  Position position(std::size_t offset) const;
  /// Of a position before the frontier; else none.
  std::uint32_t offset(Position position) const;
  /// The same for all positions at once.
  Table<Position, std::uint32_t> offsets() const;

  /// Adds up to `most` words from the frontier on, as far as they are known words. Returns how
  /// many.
  std::size_t probe(std::size_t most);
  /// The positions after those.
  std::span<const Position> probed() const { return probed_; }
  /// Gives the first `kept` of them to their slots, and removes the others.
  void end_probe(std::size_t kept);

  /// Where the word at the frontier begins in the trie; none if it is not there.
  Position old_frontier();
  /// Gives its words to a pair that lies before `top`, unless that is far.
  void add_words(PositionPair& pair, PositionPair top) const;
  /// `top`, and the pairs before it for as far back as the two sides have the same words.
  std::vector<PositionPair> with_same_words(PositionPair top) const;
  /// Whether the pairs, of which the first is the frontier's, are in the same order on both sides.
  /// Sorts them.
  bool can_splice(std::vector<PositionPair>& pairs) const;
  /// Adds the words up to the frontier again, so that they pass through the old positions.
  void begin_splice(std::span<const PositionPair> pairs);
  /// Removes the words that led there before.
  void end_splice();

  /// Gives up the words after the frontier.
  void drop_old_words();
  /// Does that if the old words that lead to them are too many.
  void bound_old_words();

 private:
  struct Slot {
    Token token{};
    Position position = none<Position>;
    bool unchecked = true;  // whether the trie may lack the word after the slot before
  };
  struct Unchecked {
    static Unchecked of(const Slot& slot) { return {slot.unchecked}; }
    Unchecked operator+(Unchecked later) const { return {any || later.any}; }
    bool any = false;
  };
  struct Node {
    Position parent = none<Position>;
    Token token{};
    std::uint32_t uses = 0;  // by children, a slot, a probe or a splice
    Handle slot = none<Handle>;
  };
  struct OldWord {
    Position from;
    Position to;
    Token token;
  };

  Position add(Position from, Token token);
  void drop(Position position);
  void assign(Handle slot, Position position);
  void set_unchecked(Handle slot, bool unchecked);
  std::size_t first_changed(std::span<const PositionPair> pairs) const;

  TrieParser* parser_ = nullptr;
  IndexedList<Slot, Unchecked> slots_;
  Table<Position, Node> nodes_;
  std::size_t words_ = 0;  // in the trie
  std::size_t probe_start_ = 0;
  std::vector<Position> probed_;
  std::vector<OldWord> old_words_;
};

}  // namespace troupe::detail::incremental
