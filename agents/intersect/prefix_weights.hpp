// The total weight of all sentences that begin with some words, for each prefix of a sentence in
// one pass: A. Stolcke, "An Efficient Probabilistic Context-Free Parsing Algorithm that Computes
// Prefix Probabilities", Computational Linguistics 21(2), 1995.
//
// It is Earley's algorithm with sums. Chains of left corners, and of rules in which one child has
// all the words, are summed by solving linear equations. The paper takes a symbol that is still to
// come at weight 1. Here it counts with the total weight of its trees, so the grammar need not be
// normalised. Tested in tests/apps/cli/treebanks_test.py.
#pragma once

#include <span>
#include <vector>

#include "forest/queries/equations.hpp"
#include "grammar/model/language.hpp"

namespace troupe::detail::intersect {

/// Safe to share between threads.
class PrefixWeights {
 public:
  /// `language` is context-free, and must outlive it. Throws `Error` unless the weights of all its
  /// trees have a finite sum above 0.
  explicit PrefixWeights(const Language& language);

  /// Natural logarithms of shares of that sum: one for each word, of the sentences that begin with
  /// the words up to it, and a last one for the sentence itself.
  std::vector<double> logs_of(std::span<const Token> sentence) const;

 private:
  class Pass;

  /// A rule with a dot. The next one has the dot a step further.
  struct Dot {
    Symbol left;
    Symbol next;        // none at the end
    ScaledFloat lead;   // the rule's weight, times that of no words before the dot
    ScaledFloat rest;   // of all trees of the symbols after `next`
    ScaledFloat empty;  // of the trees of `next` that have no words
  };

  void add_rule(RuleId id, std::span<const double> totals, std::span<const double> empties);

  const Language& language_;
  std::vector<Dot> dots_;
  /// The dots at which a symbol can have a rule's first word.
  Lists<Symbol, std::uint32_t> openings_;
  LinearEquations left_corners_;
  LinearEquations only_children_;
  ScaledFloat total_;
  ScaledFloat empty_sentence_;
};

}  // namespace troupe::detail::intersect
