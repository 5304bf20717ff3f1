// The slow, obvious parser that every engine is compared with. It tries every rule at every split
// of every span, and uses nothing of the product but the grammar's rules.

#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <set>
#include <tuple>

#include "tests/support/grammars.hpp"

namespace troupe::testing {

class Reference {
 public:
  struct Span {
    Symbol symbol;
    std::size_t from;
    std::size_t to;

    auto operator<=>(const Span&) const = default;  // NOLINT(modernize-use-nullptr)
  };

  struct Tree {
    Span span;
    RuleId rule;  // none for a word
    std::vector<Tree> children;
  };

  Reference(const Grammar& grammar, Words words);

  /// In decimal, or "inf".
  std::string count();
  /// The trees in which no span stands more than `repeats` times on a path. Nothing if they are
  /// many.
  std::optional<std::vector<Tree>> trees(int repeats = 1);
  std::string brackets(const Tree& tree) const;
  bool derives(const Span& span) const { return derived_.contains(span); }

  /// Whether some sentence of the grammar begins with `words`.
  static bool viable(const Grammar& grammar, const Words& words);
  /// How many leading words are viable, and the words that may follow those.
  static std::pair<std::size_t, Words> viable_prefix(const Grammar& grammar, const Words& words);

 private:
  using Split = std::vector<Span>;

  /// With `open`, the last position also has every word, leading back to itself.
  Reference(const Grammar& grammar, Words words, bool open);
  Span whole() const { return {grammar_.start(), 0, words_.size()}; }
  std::vector<Split> splits(RuleId rule, std::size_t from, std::size_t to) const;
  std::optional<std::uint64_t> count(const Span& span);
  std::vector<Tree> trees(const Span& span, int repeats);

  const Grammar& grammar_;
  Words words_;
  std::set<Span> derived_;
  std::map<Span, std::optional<std::uint64_t>> counts_;
  std::map<Span, int> on_path_;
  int steps_ = 0;
};

}  // namespace troupe::testing
