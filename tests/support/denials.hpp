// Random restrictions, and the slow way to apply them: to whole trees, afterwards.

#pragma once

#include "agents/semantics/restrictions.hpp"
#include "forest/model/forest.hpp"
#include "tests/support/reference.hpp"

namespace troupe::testing {

class RandomDenials {
 public:
  RandomDenials(Random& random, const Grammar& grammar);

  /// As a restriction file.
  const std::string& text() const { return text_; }
  Semantics semantics(const Language& language) const;

  /// Whether `forest` has just the reference's trees that no line denies. Nothing if they are too
  /// many to tell. Counts the trees that were denied into `denied`.
  std::optional<bool> agrees(const Words& words, const Forest& forest, std::size_t& denied) const;

 private:
  struct Denial {
    RuleId rule;
    Words patterns;  // each the letters that it matches, or *
  };

  std::string head_of(const Reference::Tree& tree) const;
  bool allows(const Reference::Tree& tree) const;

  const Grammar& grammar_;
  std::vector<Denial> denials_;
  std::string text_;
};

}  // namespace troupe::testing
