// What a grammar states beside its rules: how text is cut into words, the precedence of operators,
// and how its rules show in trees.

#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "base/containers/ids.hpp"
#include "troupe/tokens.hpp"

namespace troupe::detail {

/// What the lexer knows of a word.
struct WordTraits {
  bool reserved = false;  ///< whether no regular expression matches its text
  bool lexed = true;      ///< if not, only a list of words can have it
  int priority = 0;       ///< a higher one wins over a longer word
  std::string label;      ///< for messages, in place of a regular expression
};

/// Something that may stand between words.
struct Skip {
  std::string text;  ///< a regular expression is as written, with its `~` and quotes
  bool is_pattern = false;
  int priority = 0;
  /// Whether, as in Lark, it is skipped although a word that fits is as long, or begins with the
  /// white space that it skips. Such a word is then taken only if no later one fits.
  bool goes_first = false;
};

enum class Associativity : std::uint8_t { left, right, nonassoc, precedence };

/// The directives, in the order of `Associativity`.
inline constexpr std::array<std::string_view, 4> associativity_names{"left", "right", "nonassoc",
                                                                     "precedence"};

/// A word or a name that has a precedence, or that a rule takes its precedence from.
struct Operator {
  std::string spelling;     ///< in Troupe's notation
  std::uint32_t level = 0;  ///< from 1, and a higher one binds tighter; 0 is none
  std::uint32_t line = 0;
};

/// How `%prec` says that a rule has no precedence.
inline constexpr std::string_view no_operator = "''";

/// How a rule's node differs in a tree from the rule as it stands.
struct RuleShape {
  // NOLINTNEXTLINE(modernize-use-nullptr,readability-implicit-bool-conversion): generated code
  auto operator<=>(const RuleShape&) const = default;

  std::string alias;           ///< unless empty, the node's label
  bool inlined = false;        ///< whether its children take its place
  bool inline_single = false;  ///< whether they do so if there is just one
  /// These two name symbols of the right side by their indices, in rising order.
  std::vector<std::uint32_t> hidden;
  std::vector<std::pair<std::uint32_t, std::string>> tags;
};

struct Declarations {
  Tokens tokens = Tokens::words;
  /// Without a list, white space may stand between words.
  std::optional<std::vector<Skip>> skips;
  std::map<Symbol, WordTraits> traits;
  /// Whether its words are code points, as in ABNF, so that a text's accents are not composed.
  bool has_code_points = false;
  /// Whether `notation_of` changes a name that would need quotes, as it does those of program code.
  bool prefers_plain_names = false;

  std::vector<Associativity> levels;  ///< the loosest first
  std::vector<Operator> operators;

  /// Whether weights stand for Lark's priorities. They need not sum to 1 then, and order the trees.
  bool has_rule_priorities = false;
};

}  // namespace troupe::detail
