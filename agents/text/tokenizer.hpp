// Turns text into what engines parse: tokens, a lattice of them, or the tokens of a repaired text.
//
// It joins the lexer to a recogniser of viable prefixes, so every engine, here or on a node, gets
// the same words. Tested in tests/agents/text/tokenizer_test.cpp.

#pragma once

#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "agents/engine/engine.hpp"
#include "agents/text/error_recovery.hpp"
#include "agents/text/follower.hpp"
#include "agents/text/text_lattice.hpp"

namespace troupe::detail::text {

/// Safe to share between threads. Each function throws `LimitError` if the words are too many, and
/// the words point into its text.
class Tokenizer {
 public:
  /// `language` must outlive it. Its tables are made when they are first needed.
  explicit Tokenizer(const Language& language) : language_(language) {}

  /// `words`, unless null, gets the words of the tokens.
  std::vector<Token> cut(std::string_view text, Tokens way,
                         std::vector<std::string_view>* words = nullptr) const;
  /// Cuts `text` by longest match alone, without asking which words can come next.
  std::vector<std::string_view> longest_words(std::string_view text) const;

  /// These three throw `Error` unless the grammar is context-free.
  TextLattice lattice(std::string_view text) const;
  RecoveredText recover(std::string_view text, Tokens way) const;
  RecoveredText recover(std::span<const std::string> words) const;

  /// Whether a text may end in a line feed, which a word or a skipped stretch then has.
  bool takes_line_feeds() const;
  /// Whether the grammar's lines end in a carriage return and a line feed.
  bool wants_crlf() const;

  // The parts of all that, for a text that is edited.

  const Language& language() const { return language_; }
  bool can_recover() const;
  const LexerTables& tables() const;
  /// Throws `Error`, which names `purpose`, unless the grammar is context-free.
  const lr::Automaton& automaton(std::string_view purpose) const;
  const Lazy<ShortestCompletions>& completions() const { return completions_; }
  std::unique_ptr<Follower> follower_of(const std::vector<Token>& tokens) const;

 private:
  RecoveredText recover(WordSource source) const;

  const Language& language_;
  Lazy<LexerTables> tables_;
  Lazy<std::unique_ptr<lr::Automaton>> automaton_;
  Lazy<ShortestCompletions> completions_;
  Lazy<std::unique_ptr<Engine>> engine_;  // for a grammar that is not context-free
};

}  // namespace troupe::detail::text
