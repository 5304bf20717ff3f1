// The slow, obvious parser for grammars whose phrases have gaps: shuffles and LCFRS. It tries every
// way to divide a set of words among a rule's children, and uses nothing of the product but the
// rules.
#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <utility>
#include <vector>

#include "tests/support/grammars.hpp"

namespace troupe::testing {

class SubsetReference {
 public:
  SubsetReference(const Grammar& grammar, const Words& words)
      : SubsetReference(grammar, words, false) {}

  /// In decimal, or "inf".
  std::string count();
  /// In brackets, sorted. Only for a count that is small.
  Words trees() const;

  /// Whether some sentence of the grammar begins with `words`.
  static bool viable(const Grammar& grammar, const Words& words);
  /// How many leading words are viable, and the words that may follow those.
  static std::pair<std::size_t, Words> viable_prefix(const Grammar& grammar, const Words& words);

 private:
  /// Some of the words, a bit each. With the bit `open`, any others may follow them.
  using Argument = unsigned;
  static constexpr Argument open = 1U << 20U;
  using Phrase = std::pair<Symbol, std::vector<Argument>>;
  using Children = std::vector<Phrase>;

  SubsetReference(const Grammar& grammar, Words words, bool is_open);
  void explore(const Phrase& phrase);
  std::vector<Children> distribute(RuleId rule, const Phrase& phrase) const;
  bool fits(const Phrase& phrase) const;
  bool derived(const Children& children) const;
  std::optional<std::uint64_t> count(const Phrase& phrase);
  Words trees(const Phrase& phrase) const;

  const Grammar& grammar_;
  Words words_;
  Phrase whole_;
  std::map<Phrase, std::vector<Children>> ways_;
  std::set<Phrase> derived_;
  std::map<Phrase, std::optional<std::uint64_t>> counts_;
};

}  // namespace troupe::testing
