// Checks the rules of an LCFRS as they are written, with named variables, and adds them.

#pragma once

#include <map>
#include <string>
#include <vector>

#include "grammar/model/builder.hpp"

namespace troupe::detail {

struct Clause {
  /// A variable, or with a symbol, a word.
  struct Term {
    std::string variable;
    Symbol word = none<Symbol>;
  };

  struct Predicate {
    std::string name;
    std::vector<std::vector<Term>> arguments;
  };

  Predicate left;
  std::vector<Predicate> right;
  std::optional<double> weight;
  std::uint32_t line = 0;
};

class ClauseBuilder {
 public:
  /// `builder` must outlive it.
  explicit ClauseBuilder(GrammarBuilder& builder) : builder_(builder) {}

  /// Throws `Error`, naming `file`, for a wrong fan-out or variable.
  void add(const Clause& clause, const std::string& file);

 private:
  using Variables = std::map<std::string, Variable>;

  Symbol symbol_of(const Clause::Predicate& predicate, std::uint32_t line);
  Variables variables_of(const Clause& clause) const;
  [[noreturn]] void refuse(const std::string& cause) const;

  GrammarBuilder& builder_;
  std::string place_;
  std::map<Symbol, std::pair<std::size_t, std::string>> fan_outs_;  // and where they were seen
};

}  // namespace troupe::detail
