// Troupe's public interface. docs/library.md shows it in use.
//
// A `Grammar`, `Parser`, `Forest` or `Tree` is a cheap handle to something that never changes. It
// may be copied and shared between threads, and keeps alive whatever it needs. A `Session` or a
// `Simulator` is for one thread at a time.

#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "troupe/error.hpp"
#include "troupe/machine.hpp"
#include "troupe/options.hpp"
#include "troupe/semantics.hpp"
#include "troupe/status.hpp"

namespace troupe {

namespace detail {
struct Language;
struct Access;
}  // namespace detail

class Grammar {
 public:
  enum class Case { exact, ignored };  ///< whether letter case tells words apart

  /// Reads a grammar file. `start`, unless empty, replaces its start symbol. Throws `Error`.
  static Grammar load(const std::string& path, std::string_view start = {},
                      Case letters = Case::exact);
  /// The same for a grammar's text.
  static Grammar from_text(std::string_view text, std::string_view start = {},
                           Case letters = Case::exact);

 private:
  friend detail::Access;
  Grammar() = default;
  std::shared_ptr<const detail::Language> language_;
};

/// A parse tree, a part of one, or a word.
class Tree {
 public:
  /// The nonterminal, or the word.
  const std::string& label() const;
  bool is_word() const;
  /// It covers the words from `from()` up to but not including `to()`, counted from 0. With
  /// shuffles or arguments, words of other phrases may lie between.
  std::size_t from() const;
  std::size_t to() const;
  std::vector<Tree> children() const;
  /// What the filter attached; for a word, its text.
  Value value() const;
  /// The natural logarithm of the product of its rules' weights.
  double log_weight() const;
  /// In brackets, as in `(S (NP I) (VP (V ran)))`.
  std::string str() const;

 private:
  friend detail::Access;
  struct Data;
  Tree() = default;
  std::shared_ptr<const Data> data_;
  std::size_t index_ = 0;
};

/// All trees of a sentence. For a very ambiguous one, each answer is computed when it is asked for,
/// on the parser's threads.
class Forest {
 public:
  /// The exact number of trees in decimal, or "inf".
  const std::string& count() const;
  /// The first `most` trees, in a fixed order. For 0, all that go round no cycle.
  std::vector<Tree> trees(std::size_t most = 10) const;
  /// The `most` trees of highest weight, best first. Throws `Error` if a cycle raises a tree's
  /// weight with every round.
  std::vector<Tree> best(std::size_t most = 1) const;
  /// The natural logarithm of the sum of all trees' weights: minus infinity without a tree.
  /// Throws `Error` if the sum diverges.
  double log_weight() const;

 private:
  friend detail::Access;
  struct Data;
  Forest() = default;
  std::shared_ptr<const Data> data_;
};

/// Where a session's sentence stands.
struct State {
  Status status = Status::dead;
  /// One past the last word's position.
  std::size_t length = 0;
  /// As `Forest::count`; "0" while there is a gap.
  std::string count;
  /// Exactly the words that can follow the words before the first gap, sorted.
  std::vector<std::string> next;
  /// The operands of shuffles that have had some words and get more: in some way to go on, and in
  /// every way. Both are sorted.
  std::vector<std::string> possible_goals;
  std::vector<std::string> certain_goals;
  /// What the agents have sent since the session was last asked anything.
  std::uint64_t messages = 0;
  std::uint64_t anti_messages = 0;
  /// The derivations that the filter has refused in that time.
  std::uint64_t rejected = 0;
};

/// A partial tree has appeared, or is withdrawn. One that an edit moves is withdrawn and appears.
struct TreeEvent {
  bool appeared;
  std::string_view symbol;
  std::size_t from;
  std::size_t to;
  Value value;
};

/// Is called on the parser's threads, one call at a time for a session. It must not use a session
/// or a parser. If it throws, the sentence fails.
using Observer = std::function<void(const TreeEvent&)>;

/// A sentence that is parsed while it is edited. For one thread at a time.
///
/// An edit returns at once, and parsing goes on behind it. A bad edit throws `Error`, and changes
/// nothing. `state`, `forest`, `trees` and `pieces` wait until the work is done.
class Session {
 public:
  Session(Session&&) noexcept;
  Session& operator=(Session&&) noexcept;
  ~Session();

  void push(std::string_view word);
  /// Takes the last word back.
  void pop();
  /// Sets a position, counted from 0, in any order. Positions that were skipped are gaps.
  void put(std::size_t at, std::string_view word);
  /// Empties a position, leaving a gap unless it is the last.
  void erase(std::size_t at);
  /// Like `put` and `erase`, but later words move.
  void insert(std::size_t at, std::string_view word);
  void remove(std::size_t at);
  /// Forgets all words, and frees the memory that they took. The observer is not called.
  void reset();

  State state();
  Forest forest();
  std::vector<Tree> trees(std::size_t most = 10) { return forest().trees(most); }
  /// The fewest partial trees that cover the words. A word that is in none stands for itself.
  std::vector<Tree> pieces();

 private:
  friend class Parser;
  struct Data;
  explicit Session(std::unique_ptr<Data> data);
  std::unique_ptr<Data> data_;
};

/// A grammar, compiled for an engine, and the threads that run it. All its sentences share them.
class Parser {
 public:
  /// Throws `Error` if the engine is unknown or cannot take the grammar or a filter, or if
  /// `semantics` names a symbol that is not one of the grammar's nonterminals.
  explicit Parser(const Grammar& grammar, const Options& options = {}, Semantics semantics = {});

  /// Without a parse, the count is "0".
  /// Throws `Error` if the filter throws, or a limit is reached.
  Forest parse(std::string_view sentence, Tokens tokens = Tokens::words) const;
  Session session(Observer observer = {}) const;

 private:
  friend Session;
  struct Data;
  std::shared_ptr<Data> data_;
};

/// What a `Simulator` runs, and on what.
struct Simulation {
  Machine machine = {};
  Prune prune = Prune::none;
  /// Whether every tree is a message of its own, as in the paper. Otherwise they are packed.
  bool each_tree = false;
  /// Real threads, which change no result; 0 is one for each core.
  std::size_t threads = 0;
};

/// Of one sentence, in the machine's units of time since its first word arrived.
struct Timing {
  /// As `Forest::count`.
  std::string count;
  /// Absent without a parse.
  std::optional<std::uint64_t> first_tree;
  std::optional<std::uint64_t> last_tree;
  /// With `each_tree`, the time of each.
  std::vector<std::uint64_t> tree_times;
  /// When its last message has been handled, and the time of all its handlings together.
  std::uint64_t finish = 0;
  std::uint64_t work = 0;
  std::uint64_t messages = 0;
};

/// Times a grammar's network on a simulated parallel machine. For one thread at a time.
class Simulator {
 public:
  /// Throws `Error` unless the grammar is context-free and the machine is within its limits.
  explicit Simulator(const Grammar& grammar, const Simulation& simulation = {},
                     Semantics semantics = {});
  Simulator(Simulator&&) noexcept;
  Simulator& operator=(Simulator&&) noexcept;
  ~Simulator();

  /// Throws `Error` if the filter throws, or a limit is reached.
  Timing time(std::string_view sentence, Tokens tokens = Tokens::words);
  /// The same for sentences that share the machine at once.
  std::vector<Timing> overlap(std::span<const std::string> sentences,
                              Tokens tokens = Tokens::words);

 private:
  struct Data;
  std::unique_ptr<Data> data_;
};

}  // namespace troupe
