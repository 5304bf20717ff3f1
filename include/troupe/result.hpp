// What parsing finds: trees, forests, and the result of a sentence with its status and error.

#pragma once

#include <cstddef>
#include <cstdint>
#include <exception>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "troupe/input.hpp"
#include "troupe/plans.hpp"
#include "troupe/semantics.hpp"
#include "troupe/status.hpp"

namespace troupe {

namespace detail {
struct ResultData;
}

/// A JSGF tag, and the words that it is attached to. Its other fields are as those of a `Tree`.
struct Tag {
  std::string text;
  std::size_t from = 0;
  std::size_t to = 0;
  std::size_t start = 0;
  std::size_t end = 0;
};

/// A parse tree, a part of one, or a word.
class Tree {
 public:
  /// The nonterminal, or the word.
  const std::string& label() const;
  bool is_word() const;
  /// It covers the words from `from()` up to but not including `to()`, counted from 0. With
  /// shuffles or arguments, words of other phrases may lie between. In a lattice or a pattern, a
  /// phrase lies between two states, and a word's `from()` is its arc.
  std::size_t from() const;
  std::size_t to() const;
  std::vector<Tree> children() const;

  /// Its bytes in the sentence's text as that was typed, from 0, without what is skipped before and
  /// after. A list of words counts as a text with a space between each two. These five give 0 or
  /// nothing for a lattice or a pattern, and in a session whose question did not ask for the words.
  std::size_t start() const;
  std::size_t end() const;
  /// Of `start()`, from 1. Lines count from the sentence's own, and columns count characters.
  std::size_t line() const;
  std::size_t column() const;
  /// Those bytes. They last as long as any part of the tree.
  std::string_view text() const;

  /// With `Query::recover`: whether it is a node "ERROR" over words that were skipped, or a word
  /// that was assumed and so covers none.
  bool is_error() const;
  bool is_missing() const;
  /// Those in its own rule, or also those of all below it, in the order in which they end.
  std::vector<Tag> tags(bool with_descendants = false) const;

  /// What the filter attached; for a word, its text.
  Value value() const;
  /// In a feature grammar, a phrase's category as NLTK prints it, such as `NP[NUM='sg', +WH]`. Its
  /// `label()` is then `NP`. Otherwise this and the next are empty.
  std::string category() const;
  /// The same as the text of a JSON object, such as `{"NUM":"sg","WH":true}`.
  std::string features() const;
  /// The natural logarithm of the product of its rules' weights, and of its arcs' in a lattice.
  double log_weight() const;
  /// In brackets, as in `(S (NP I) (VP (V ran)))`.
  std::string str() const;
  /// The line of a phrase's rule in the grammar's file; 0 for a word or an error.
  std::size_t rule_line() const;

  /// Bytes that hold all that this tree tells, without its grammar or the rest of its sentence.
  /// Later releases restore them too. `restore` throws `Error` for any other bytes.
  std::string save() const;
  static Tree restore(std::string_view bytes);

 private:
  friend detail::Access;
  struct Data;
  Tree() = default;

  std::shared_ptr<const Data> data_;
  std::size_t index_ = 0;
};

/// Which of a forest's trees are listed.
struct Selection {
  std::size_t most = 10;  ///< 0 for all; unless they are the best, all that go round no cycle
  bool best = false;      ///< the heaviest first, and not in the fixed order
};

/// Makes a forest's trees one at a time, so there may be any number of them. For one thread at a
/// time.
class TreeCursor {
 public:
  TreeCursor(TreeCursor&&) noexcept;
  TreeCursor& operator=(TreeCursor&&) noexcept;
  ~TreeCursor();

  /// Nothing after the last.
  std::optional<Tree> next();
  /// Of the trees so far, if they are the best: the logarithms by which they are ranked.
  const std::vector<double>& log_weights() const;

 private:
  friend class Forest;
  struct Data;
  explicit TreeCursor(std::unique_ptr<Data> data);

  std::unique_ptr<Data> data_;
};

struct WeightSum {
  double log = 0;                       ///< natural; minus infinity without a tree
  std::optional<std::string> diverges;  ///< a symbol on the cycles that make it infinite
};

/// All trees of a sentence. For a very ambiguous one, each answer is computed when it is asked for,
/// on the parser's threads. It throws `Error` if it is asked for more than its `Query` named.
class Forest {
 public:
  /// The exact number of trees in decimal, or "inf".
  const std::string& count() const;
  /// The first `most` trees, in a fixed order. For 0, all that go round no cycle.
  std::vector<Tree> trees(std::size_t most = 10) const;
  /// The `most` trees of highest weight, best first. Throws `Error` if a cycle raises a tree's
  /// weight with every round.
  std::vector<Tree> best(std::size_t most = 1) const;
  /// Either of those, one at a time.
  TreeCursor list(Selection selection) const;
  /// The tree that they list at `index`, which is in decimal and counts from 0; nothing if there
  /// are not so many. It counts the trees below every node. But among the best trees, with cycles,
  /// or with rule priorities, the earlier trees are made too, and a high index throws `LimitError`.
  std::optional<Tree> tree_at(std::string_view index, bool best = false) const;
  /// The natural logarithm of the sum of all trees' weights: minus infinity without a tree.
  /// Throws `Error` if the sum diverges.
  double log_weight() const;
  /// The same without throwing.
  WeightSum total_weight() const;
  /// For a lattice or a pattern: gives `take` the distinct sentences, the shortest or the best
  /// first.
  void sentences(Selection selection, const std::function<void(const std::string&)>& take) const;

 private:
  friend detail::Access;
  Forest() = default;

  std::shared_ptr<const detail::ResultData> data_;
};

/// What will be asked of a sentence's forest. The less that is, the less the engine has to do, and
/// all of it is then done within the parser's limits.
struct Query {
  enum class Scope {
    anything,  ///< the engine decides what to keep
    count,     ///< only the status and the count
    trees,     ///< the trees of `trees`, and what the two flags name
    forest,    ///< the packed forest itself, from which all else is computed
    /// No parse, but `Result::alignment`, as `Parser::align` finds it. A batch aligns each distinct
    /// trace once.
    alignment,
  };

  Scope scope = Scope::anything;
  Selection trees = {};
  bool count = true;
  bool total_weight = false;
  /// Whether parsing goes on after an error. A sentence with errors keeps its status and the count
  /// "0", but has all its `Result::errors`, and one tree. The grammar must be context-free.
  /// A session always does so for a text, and never for words.
  bool recover = false;
};

/// Two values of a feature that keep a rule from applying.
struct FeatureClash {
  std::string rule;      ///< as written; empty if the root clashes with the start category
  std::size_t line = 0;  ///< of that rule in the grammar's file
  std::size_t from = 0;  ///< the words of its phrase, as `Tree` counts them
  std::size_t to = 0;
  std::string feature;  ///< with dots between the names of a path, as in `AGR.NUM`
  /// What the rule and the children before want, and what a child has. Empty for no slash.
  std::string wanted;
  std::string found;
};

/// A derivation that the filter rejects, and that would otherwise be in a parse.
struct Refusal {
  std::string rule;           ///< as `Derivation::rule`
  std::size_t rule_line = 0;  ///< in the grammar's file
  std::size_t from = 0;       ///< these four are as the members of `Tree`; a session of words has
  std::size_t to = 0;         ///< no bytes
  std::size_t start = 0;
  std::size_t end = 0;
  /// The line of the restriction file that denies it. For another filter they are empty and 0.
  std::string restriction = {};
  std::size_t restriction_line = 0;

  bool operator==(const Refusal&) const = default;
};

/// Why a sentence has no parse.
struct ParseError {
  /// The place and the message, and for `Sentence::show_column` the excerpt, as a compiler prints
  /// them.
  std::string report() const;

  std::string message;
  std::size_t at = 0;                  ///< how many leading words some sentence begins with
  std::optional<std::string> word;     ///< the one after those; none at the end
  bool unknown = false;                ///< whether no rule has that word
  std::optional<std::string> nearest;  ///< if so, the known word that is spelled most like it
  std::vector<std::string> expected;   ///< the words that could stand there, sorted
  bool may_end = false;                ///< whether the sentence could end there

  std::string source;
  std::size_t line = 0;    ///< from 1; 0 for a lattice or a pattern
  std::size_t column = 0;  ///< from 1, in characters; 0 unless `Sentence::show_column`
  std::string excerpt;     ///< two lines: the text there, and a caret
  /// The word's bytes, as `Tree::start` and `Tree::end` count them; at the end, where the last one
  /// ends. With a `clash`, they are those of the phrase that does not fit.
  std::size_t start = 0;
  std::size_t end = 0;
  /// If only the features reject the sentence: the first clash in a tree that has the fewest.
  std::optional<FeatureClash> clash = {};
  /// The later words that no rule has, each once, in their order. Only the one error of a sentence
  /// that is cut at white space has them.
  std::vector<std::string> also_unknown = {};
};

/// An engine without messages counts its actions, and as anti-messages those that edits undo.
struct Work {
  std::uint64_t messages = 0;
  std::uint64_t anti_messages = 0;
  std::uint64_t rejected = 0;  ///< derivations that the features or the filter refused
};

/// A message between two agents, which `network_agents` numbers.
struct TraceEntry {
  std::size_t from = 0;
  std::size_t to = 0;
  bool anti = false;
  std::size_t wave = 0;  ///< how many messages led to it
  std::string kind;
};

/// The operands of shuffles that have had some words and get more: in some way to go on, and in
/// every way. Both are sorted.
struct OpenGoals {
  std::vector<std::string> possible;
  std::vector<std::string> certain;
};

/// What can stand at a cursor.
struct Completion {
  std::vector<std::string> words;  ///< that fit there and begin with what is typed, sorted
  /// If nothing is typed: the regular expressions that fit, as `Result::next_labels` names them.
  std::vector<std::string> expressions;
  std::size_t replace_from = 0;      ///< where what is typed of them begins
  std::vector<std::string> symbols;  ///< the nonterminals that can begin there, sorted
  /// If something is typed: the regular expressions that fit and that it begins, named as above.
  std::vector<std::string> begun_expressions = {};
};

/// A node of a tree, without its children. The fields are as the members of `Tree`.
struct PathNode {
  std::string label;  ///< of a word, its text as it was typed
  bool is_word = false;
  bool is_error = false;
  std::size_t from = 0;
  std::size_t to = 0;
  std::size_t start = 0;
  std::size_t end = 0;
  std::size_t line = 0;
  std::size_t column = 0;
  std::string features;

  bool operator==(const PathNode&) const = default;
};

/// What became of a sentence, a lattice, a pattern, or a question to a session.
class Result {
 public:
  /// Null unless parsing was given up: at a limit, by cancellation, or because the filter threw. If
  /// so, the members from `status` on throw it.
  std::exception_ptr failure() const;
  /// Whether that failure has made a session take its latest edits back.
  bool rolled_back() const;
  const Sentence& sentence() const;
  Work work() const;
  /// With `Options::record_steps`: an LR engine's actions, a line each, or the network's messages.
  const std::string& steps() const;
  std::vector<TraceEntry> trace() const;

  Status status() const;
  /// In words. In a session it is one past the last word's position.
  std::size_t length() const;
  /// As the parser saw them. A lattice or a pattern has none.
  std::vector<std::string> words() const;
  Forest forest() const;
  /// Nothing if the status is `complete`.
  const std::optional<ParseError>& error() const;
  /// With `Query::recover` and for a session's text, all errors in their order. Otherwise just that
  /// one.
  const std::vector<ParseError>& errors() const;
  /// Exactly the words that can come next, sorted: in an incomplete sentence, or after a session's
  /// words before its first gap. A regular expression is given as written, or left out.
  std::vector<std::string> next(bool with_regular_expressions = true) const;
  /// The same for people to read: an expression that is a whole rule has that rule's name.
  std::vector<std::string> next_labels() const;

  /// For `Patterns::with_fills`: the words that can stand for each `?`, sorted.
  const std::vector<std::vector<std::string>>& fills() const;
  /// These five are from a session, as `Question` describes them.
  std::vector<Tree> pieces() const;
  const std::optional<std::vector<std::string>>& incomplete_trees() const;
  const std::optional<Completion>& completion() const;
  const std::optional<std::vector<PathNode>>& path() const;
  /// Nothing unless the engine takes shuffles.
  std::optional<OpenGoals> goals() const;
  /// These three are from a session whose question asked for them.
  const std::optional<Recognition>& recognition() const;
  const std::optional<Deviations>& deviations() const;
  const std::optional<std::vector<Refusal>>& refusals() const;

  /// Throws `Error` unless that is the query's scope. Of the members from `status` on, only
  /// `length` and `words` can then be called too.
  Alignment alignment() const;

 private:
  friend detail::Access;
  Result() = default;

  std::shared_ptr<const detail::ResultData> data_;
};

/// What can be made of a sentence that has no parse.
struct Recovery {
  struct Repair {
    std::size_t edits = 0;
    std::vector<std::string> words;
    std::string marked;  ///< the same with `[-deleted-]` and `{+inserted+}` words
    Tree tree;
  };

  /// The fewest partial trees that cover the words. Nothing for a long sentence, or with shuffles.
  std::optional<std::vector<Tree>> pieces;
  std::size_t max_edits = 0;     ///< as asked for
  std::optional<Repair> repair;  ///< the nearest sentence, if so many edits reach one
};

}  // namespace troupe
