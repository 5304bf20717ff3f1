// Base class of the readers of Troupe's CFG, LCFRS and feature notations. It reads what they have
// in common: directives, words and weights.

#pragma once

#include "grammar/formats/formats.hpp"
#include "grammar/formats/scanner.hpp"

namespace troupe::detail {

class StatementReader : protected Scanner {
 public:
  StatementReader(const GrammarFile& file, GrammarBuilder& builder)
      : Scanner(file.lines()), builder_(builder), precedence_(file.precedence) {}
  StatementReader(const StatementReader&) = delete;
  StatementReader& operator=(const StatementReader&) = delete;
  virtual ~StatementReader() = default;

  void read();

 protected:
  /// At the beginning of a rule.
  virtual void read_statement() = 0;
  /// After `%start`.
  virtual void read_start();

  /// Takes the name that a rule begins with.
  std::string take_left_side();
  [[noreturn]] void refuse_left_side();

  GrammarBuilder& builder() { return builder_; }
  bool at_word() const { return at_quote() || at_string_after('$') || pattern_mark() > 0; }
  /// None for the empty word.
  Symbol take_word();
  /// At its bracket.
  void read_weight(GrammarBuilder::RuleSpec& spec);

  /// At its percent sign.
  void read_precedence(GrammarBuilder::RuleSpec& spec);

 private:
  struct WrittenWord {
    std::string text;  // a regular expression has its tildes and quotes
    bool is_pattern = false;
  };

  /// At a word: takes it, and returns it.
  WrittenWord take_written_word();
  std::string take_operator();
  void read_directive();
  void read_tokens();
  void read_skip();
  void read_reserved();
  void read_level(Associativity associativity);

  GrammarBuilder& builder_;
  bool precedence_;
};

}  // namespace troupe::detail
