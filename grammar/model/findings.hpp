// Grammar diagnostics: warnings and notes for its author, such as undefined or unreachable symbols.

#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "grammar/model/analysis.hpp"

namespace troupe::detail {

struct Finding {
  /// undefined, unreachable, unproductive, nullable, cyclic, repeated, unmatchable, unnormalised,
  /// ambiguous, unused, ignored or nltk; for L*, delayed or ordinary; for a feature grammar,
  /// unsatisfiable or unset
  std::string_view kind;
  Symbol symbol;
  std::uint32_t line;
  bool warning;  ///< else it is only a note
  std::string message;
};

/// The end of a message about a nonterminal without rules. Empty for ABNF, which has no such words.
std::string quoting_hint(const Grammar& grammar, const std::string& name);

/// The findings in the order of their lines.
std::vector<Finding> inspect(const Analysis& analysis);

}  // namespace troupe::detail
