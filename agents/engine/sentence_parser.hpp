// The interface of every engine's parser: a state machine for one sentence at a time.
//
// A parser knows no threads. Its caller gives it words or edits, and calls `advance` until that
// says `done`; only then may it read results. What only some engines can do is in capabilities.hpp.

#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "base/concurrency/waker.hpp"
#include "base/limits/budget.hpp"
#include "forest/model/forest.hpp"
#include "forest/model/tree.hpp"
#include "forest/queries/counter.hpp"
#include "grammar/model/lookahead.hpp"
#include "troupe/error.hpp"
#include "troupe/semantics.hpp"

namespace troupe::detail {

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

/// The longest prefix of the input that some sentence begins with.
struct ViablePrefix {
  std::size_t length = 0;
  std::vector<Symbol> next;  ///< the words that can follow it, sorted
  bool may_end = false;      ///< whether it is a sentence itself
};

/// The work of a parser. An engine without messages counts its actions instead.
struct MessageCounts {
  std::uint64_t messages = 0;
  std::uint64_t anti_messages = 0;
  std::uint64_t rejected = 0;  ///< derivations that a filter refused

  MessageCounts& operator+=(const MessageCounts& other) {
    messages += other.messages;
    anti_messages += other.anti_messages;
    rejected += other.rejected;
    return *this;
  }
};

/// A parser of a sentence that is edited.
class EditableParser {
 public:
  EditableParser() = default;
  EditableParser(const EditableParser&) = delete;
  EditableParser& operator=(const EditableParser&) = delete;
  virtual ~EditableParser() = default;

  /// One of the interfaces of capabilities.hpp; null if this parser lacks it.
  template <class Capability>
  Capability* as() {
    return dynamic_cast<Capability*>(this);
  }

  /// The edits may come while there is still work. `Token::any` is a gap.
  virtual void insert(std::size_t at, Token token) = 0;
  virtual void replace(std::size_t at, Token token) = 0;
  virtual void remove(std::size_t at) = 0;
  /// These two start the work for `take_pieces`, and for `copy_forest` of a sentence that has
  /// trees. No edit may come before that is taken.
  virtual void find_pieces() = 0;
  virtual void find_forest() {}

  /// Does a short stretch of work. If it throws, the parser is of no further use.
  virtual Progress advance() = 0;
  /// Tells the watcher that all trees are gone, before a parser is dropped in the middle of a
  /// session.
  virtual void withdraw_trees() noexcept {}

  /// The number of trees. `counter` is the same at each call.
  virtual std::string count(TreeCounter& counter) = 0;
  /// What the values of its trees name; null without a filter or features.
  virtual std::shared_ptr<const Values> values() { return nullptr; }
  /// A copy of just what the roots reach. Only this and `take_forest` are fit to list trees from.
  virtual Forest copy_forest() = 0;
  /// As `first_path`, if the parser has a quicker way to that than `copy_forest`.
  virtual std::optional<Tree> path(std::size_t /*word*/) { return std::nullopt; }
  /// Only for a sentence that is edited, where it ends at the first gap, or for one without trees.
  virtual ViablePrefix viable_prefix() = 0;
  /// The fewest partial trees that cover the words, from left to right.
  virtual std::vector<Piece> take_pieces() = 0;
  /// The work since the last call.
  virtual MessageCounts take_message_counts() = 0;
};

/// One that also takes whole sentences, one after the other.
class SentenceParser : public EditableParser {
 public:
  /// Starts on a sentence that is known to its end. It must last until it is released, as the last
  /// one must have been.
  virtual void parse(std::span<const Token> sentence) = 0;
  /// Starts instead on an empty sentence that will be edited. `watcher` may be empty; `advance` and
  /// the edits call it.
  virtual void open(TreeWatcher watcher) = 0;
  /// Drops the sentence, and frees its memory but for a little that the next one can use.
  virtual void release() = 0;

  /// The sentence's trees, perhaps among nodes that no root reaches. An edited sentence may have
  /// deferred nodes, until its next edit.
  virtual Forest& forest() = 0;
  /// Moves them away, unless the sentence is edited. No node that is left over is on a cycle.
  virtual Forest take_forest() { return std::move(forest()); }

  std::string count(TreeCounter& counter) final {
    return counter.count(forest(), forest().take_unchanged());
  }
  std::shared_ptr<const Values> values() final { return forest().values; }
  Forest copy_forest() override { return forest().below(forest().roots); }
};

/// Advances a parser that never has to wait until it is done, within this thread's budget.
inline void run_to_end(EditableParser& parser) {
  while (parser.advance() != Progress::done) check_budget();
}

}  // namespace troupe::detail
