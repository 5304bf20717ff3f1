// Base class of the parsers that read from left to right: GLR, L*, GLR-S, LCFRS and intersection.
//
// Such a parser builds one level for each position: level 0 before any word, and then one for each
// word that it reads. This class decides which level to build next, and with which lookahead. It
// turns an edit into dropping the later levels and reading their words again. It also finds pieces,
// notifies watchers, and locates errors under a filter. So an engine only adds and drops levels.
// Tested in tests/agents/engine/engines_test.cpp.

#pragma once

#include <memory>
#include <optional>
#include <utility>

#include "agents/engine/action_counter.hpp"
#include "agents/engine/capabilities.hpp"
#include "agents/engine/edit.hpp"
#include "agents/engine/sentence_parser.hpp"
#include "agents/engine/tree_notifier.hpp"
#include "agents/semantics/oracle.hpp"

namespace troupe::detail {

/// A level that was made for any word is made again for the actual one if it has more nodes. That
/// keeps the memory of a right-recursive list linear.
inline constexpr std::size_t most_kept_nodes = 1024;

class LeftToRightParser : public SentenceParser, public PieceWeighing {
 public:
  void parse(std::span<const Token> sentence) final;
  void open(TreeWatcher watcher) final;
  void insert(std::size_t at, Token token) final { edit({Edit::Kind::insert, at, token}); }
  void replace(std::size_t at, Token token) final;
  void remove(std::size_t at) final { edit({Edit::Kind::remove, at, {}}); }
  void find_pieces() final;
  void prefer_heavy_pieces() final { heavy_pieces_ = true; }
  void release() final;
  Progress advance() override;
  void withdraw_trees() noexcept final {
    if (notifier_) notifier_->withdraw_all();
  }
  Forest copy_forest() final { return extract(forest().roots); }
  Forest take_forest() final;
  ViablePrefix viable_prefix() final { return (unfiltered_ ? *unfiltered_ : *this).top_prefix(); }
  std::vector<Piece> take_pieces() final;
  MessageCounts take_message_counts() final;

 protected:
  enum class Mode {
    whole,    ///< the sentence is known to its end
    edited,   ///< it is ready for any next word
    watched,  ///< it was so at every word, and the nodes depend on the words alone
    pieces,   ///< every symbol may begin at every word
  };

  /// `language` and `oracle`, which may be null, must outlive it. Unless it `looks_ahead`, all its
  /// levels are made for `Token::any`.
  LeftToRightParser(const Language& language, const Oracle* oracle, bool looks_ahead = true)
      : language_(language), oracle_(oracle), looks_ahead_(looks_ahead) {}

  Mode mode() const { return mode_; }
  bool is_edited() const { return mode_ == Mode::edited || mode_ == Mode::watched; }
  std::span<const Token> tokens() const { return tokens_; }
  /// Null without a filter or features.
  SemanticChecker* checker() const { return checker_; }
  /// The word after the top level. The end of the sentence is `Token::nothing`.
  Token next_token() const {
    const std::size_t top = levels() - 1;
    return top < tokens_.size() ? tokens_[top] : Token::nothing;
  }
  void add_next_level() { add(lookahead_at(levels())); }
  /// Drops all levels, so that the sentence is read again.
  void restart();

  // What every engine provides.

  /// A parser of the same grammar, without a filter and without recorded steps.
  virtual std::unique_ptr<LeftToRightParser> make_assistant() const = 0;
  /// Gets ready for level 0.
  virtual void prepare() = 0;
  virtual std::size_t levels() const = 0;
  /// Whether the top level can go on with `word`.
  virtual bool accepts(Token word) = 0;
  /// Reads `word`, unless this is level 0, and builds what `lookahead` may follow.
  virtual void add_level(Token word, Token lookahead) = 0;
  /// Keeps the first `kept` levels, and drops the forest's roots.
  virtual void drop_levels(std::size_t kept) = 0;
  /// No further word can be read. If the sentence is `at_end`, this sets the forest's roots.
  virtual void conclude(bool at_end) = 0;
  /// After that, if the top level was made for any word.
  virtual ViablePrefix top_prefix() = 0;
  virtual ActionCounter& actions() = 0;

  // What an engine may do differently.

  /// Frees the sentence.
  virtual void clear();
  /// Whether its levels rest on tables that other sentences have given up. A sentence that is
  /// edited for hours must not keep those.
  virtual bool outdated() const { return false; }
  /// As `drop_levels`, because of an edit.
  virtual void rewind(std::size_t kept) { drop_levels(kept); }
  /// One step in a sentence that is known to its end. Returns whether it is done.
  virtual bool step_whole();
  /// Prepares `top_prefix` for such a sentence that has no tree. Returns whether that is done.
  virtual bool locate_error();
  /// Whether a node's span in the forest counts words. If not, the next two translate.
  virtual bool counts_words() const { return true; }
  virtual Forest extract(std::span<const NodeId> tops) { return forest().below(tops); }
  /// Of a nonterminal's node, if it covers neighbouring words.
  virtual std::optional<Span> span_of(NodeId id) {
    return Span{forest().node(id).from, forest().node(id).to};
  }

 private:
  struct Level {
    Token lookahead;    // for which it was made
    std::size_t nodes;  // in the forest before it
  };

  void begin(Mode mode, std::span<const Token> tokens, SemanticChecker* checker);
  void begin_unfiltered();
  void edit(const Edit& change);
  void follow_edit(std::size_t at, std::span<const Token> tokens);
  bool read();
  bool step();
  bool step_edited();
  bool accepts_next() { return is_word(next_token()) && accepts(next_token()); }
  Token lookahead_at(std::size_t level) const;
  void add(Token lookahead);
  void redo_top(Token lookahead);
  std::optional<Span> phrase_span(NodeId id);

  const Language& language_;
  const Oracle* oracle_;
  bool looks_ahead_;

  Mode mode_ = Mode::whole;
  std::span<const Token> tokens_;
  std::vector<Token> edited_;
  std::vector<Level> levels_;  // all if there may be edits, else the top one
  bool done_ = false;

  std::optional<SemanticChecker> own_checker_;
  SemanticChecker* checker_ = nullptr;
  std::optional<TreeNotifier> notifier_;
  /// A filter cuts stacks short, so a parser without it tells how far the grammar goes.
  std::unique_ptr<LeftToRightParser> unfiltered_;
  bool unfiltered_begun_ = false;
  std::unique_ptr<LeftToRightParser> piece_parser_;
  MessageCounts piece_counts_;
  bool heavy_pieces_ = false;
};

}  // namespace troupe::detail
