// Base class of the readers of Troupe's CFG and LCFRS notations. It reads what the two have in
// common: directives, words and weights.

#pragma once

#include "grammar/formats/formats.hpp"
#include "grammar/formats/scanner.hpp"

namespace troupe::detail {

class StatementReader : protected Scanner {
 public:
  StatementReader(const GrammarFile& file, GrammarBuilder& builder)
      : Scanner(file.lines()), builder_(builder) {}
  StatementReader(const StatementReader&) = delete;
  StatementReader& operator=(const StatementReader&) = delete;
  virtual ~StatementReader() = default;

  void read();

 protected:
  /// After the rule's left symbol.
  virtual void read_rule(const std::string& left) = 0;

  GrammarBuilder& builder() { return builder_; }
  bool at_word() const {
    return at_quote() || rest().starts_with("~'") || rest().starts_with("~\"");
  }
  /// None for the empty word.
  Symbol take_word();
  /// At its bracket.
  void read_weight(GrammarBuilder::RuleSpec& spec);

 private:
  void read_directive();
  [[noreturn]] void refuse_left_side();

  GrammarBuilder& builder_;
};

}  // namespace troupe::detail
