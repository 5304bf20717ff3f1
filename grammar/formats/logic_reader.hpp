// Reads the logic expressions of a feature grammar: the first-order logic with lambdas of NLTK's
// `LogicParser`, and the discourse representation structures of its `DrtParser`.

#pragma once

#include <map>

#include "grammar/features/heap.hpp"
#include "grammar/formats/scanner.hpp"

namespace troupe::detail::features {

/// The heap on which one statement's categories are built, and its variables.
struct StatementScope {
  void clear() {
    heap.clear();
    variables.clear();
  }
  /// One that begins with `?` can be bound, and any other is a free variable of logic.
  Cell variable(std::string_view name);

  Atoms atoms;
  Heap heap;
  std::map<std::string, Cell, std::less<>> variables;
};

/// At a `<`: takes the expression and its `>`. With `drt`, a `+` merges and is no part of a name.
Cell read_expression(Scanner& scanner, StatementScope& scope, bool drt);

}  // namespace troupe::detail::features
