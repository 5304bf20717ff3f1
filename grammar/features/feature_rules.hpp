// What a feature grammar has beside its context-free backbone: the categories of each rule.
//
// Each feature rule is a rule of the `Grammar`, with its own weight. Of those with the same
// symbols, engines see only the first, their backbone rule; the unifier then tells which of them
// apply.

#pragma once

#include "grammar/features/rule_index.hpp"

namespace troupe::detail::features {

/// A list of categories, and how its file has them.
struct WrittenCategories {
  Term term;
  std::string text;
};

struct FeatureRules {
  FeatureRules(const Grammar& grammar, Atoms names, Table<RuleId, Term> rule_terms,
               Table<RuleId, std::string> rule_texts, WrittenCategories start_category)
      : atoms(std::move(names)),
        terms(std::move(rule_terms)),
        texts(std::move(rule_texts)),
        start(std::move(start_category)),
        index(grammar, terms) {}

  Atoms atoms;
  /// A list of the left side and the right symbols, with some atom for each word.
  Table<RuleId, Term> terms;
  /// As written, without a weight.
  Table<RuleId, std::string> texts;
  /// Its one category must unify with that of a root.
  WrittenCategories start;
  RuleIndex index;
};

}  // namespace troupe::detail::features
