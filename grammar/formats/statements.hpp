// Base class of the readers of Troupe's CFG and LCFRS notations. It reads what the two have in
// common: directives, words and weights.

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
  /// After the rule's left symbol.
  virtual void read_rule(const std::string& left) = 0;

  GrammarBuilder& builder() { return builder_; }
  bool at_word() const { return at_quote() || pattern_mark() > 0; }
  /// None for the empty word.
  Symbol take_word();
  /// At its bracket.
  void read_weight(GrammarBuilder::RuleSpec& spec);

  /// At its percent sign.
  void read_precedence(GrammarBuilder::RuleSpec& spec);

 private:
  /// At a word: takes it, and returns it. A regular expression is as written.
  Skip take_text();
  std::string take_operator();
  void read_directive();
  void read_start();
  void read_tokens();
  void read_skip();
  void read_reserved();
  void read_level(Associativity associativity);
  [[noreturn]] void refuse_left_side();

  GrammarBuilder& builder_;
  bool precedence_;
};

}  // namespace troupe::detail
