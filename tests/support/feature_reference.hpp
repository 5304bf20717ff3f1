// Random feature grammars, and a brute-force parser for them. It shares no code with the unifier:
// it lists every tree, and unifies each of them anew on nodes with pointers.

#pragma once

#include <map>
#include <optional>

#include "tests/support/grammars.hpp"

namespace troupe::testing {

class RandomFeatureGrammar {
 public:
  /// An atom, a variable such as `?x`, or a structure. A structure's `text` is its type, and its
  /// slash is the feature `/`.
  struct Pattern {
    std::string text;
    bool is_structure = false;
    std::vector<std::pair<std::string, Pattern>> features = {};
  };

  struct FeatureRule {
    std::vector<Pattern> categories;  ///< the left side first; a word is an atom
    std::size_t head = 0;             ///< among those, or 0 for none
  };

  explicit RandomFeatureGrammar(Random& random);

  std::string text() const;
  /// In brackets, and sorted. Nothing if they are many, or some structure is cyclic.
  std::optional<Words> trees(const Words& words) const;

 private:
  Pattern start_;
  std::vector<FeatureRule> rules_;
};

}  // namespace troupe::testing
