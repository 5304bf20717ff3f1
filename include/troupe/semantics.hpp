// Filters, which give partial trees a meaning or reject them while parsing goes on.

#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

namespace troupe {

/// What a tree means. Trees of one symbol and span stay packed if their values are equal.
using Value = std::variant<std::monostate, std::int64_t, double, std::string>;

/// One use of a rule. It and all that it refers to last only for the call of the filter.
struct Derivation {
  struct Child {
    std::string_view symbol;  ///< the nonterminal, or the word
    bool is_word;
    /// A word's text. A nonterminal that the filter is not asked about has no value.
    const Value& value;
    /// In an incomplete derivation: none of its words has been read, so a nonterminal has no value.
    bool missing = false;
    /// In an incomplete derivation: some of its words have been read, and its value is provisional.
    bool incomplete = false;
  };

  std::string_view symbol;  ///< the rule's left side
  std::string_view rule;    ///< with single spaces and no head or weight, as in `E -> E '+' T`
  std::size_t rule_index;   ///< from 0, among the grammar's distinct rules in file order
  /// It covers the words from `from` up to but not including `to`, counted from 0.
  std::size_t from;
  std::size_t to;
  std::span<const Child> children;
  std::size_t head;  ///< which child is the head; 0 if there is no child
  /// Whether a child is missing or incomplete. If so, `to` is only how far the parser has read.
  bool incomplete = false;
};

/// Returns a derivation's value, or `std::nullopt` to reject it.
///
/// It is called on the parser's threads, several calls at once, and also for partial trees that end
/// up in no parse. Its answer must depend on the derivation alone, and it must not use the parser.
/// If it throws, that sentence fails with an `Error` that has its message, and nests it.
using Filter = std::function<std::optional<Value>(const Derivation&)>;

struct Semantics {
  Filter filter;
  /// The nonterminals whose derivations it is asked about; if there is none here, all.
  std::vector<std::string> symbols = {};
  /// Lets the "lstar" engine ask about incomplete derivations too, whose head is there at least in
  /// part. The filter may reject one only if it would reject every way of completing it. Otherwise
  /// it gives a provisional value, which parents see in an incomplete child.
  bool foresees = false;
};

/// The filter of a restriction file.
struct Restrictions {
  Semantics semantics;                ///< for a `Parser` of the same grammar, also on a cluster
  std::vector<std::string> warnings;  ///< each with its place
};

}  // namespace troupe
