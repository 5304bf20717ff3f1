// One use of a feature rule: its right side is unified with the children's categories one by one,
// and its left side is then the mother's.
//
// This is graph unification with forwarding pointers, which ends on cycles too. As in NLTK, a
// structure with a slash unifies only with another that has one.

#pragma once

#include "grammar/features/term_copier.hpp"

namespace troupe::detail::features {

/// Two values that do not unify.
struct Clash {
  std::vector<Cell> path;  ///< the features that lead to them
  /// Each is a list of the value, or empty for a slash that is not there.
  Term wanted;
  Term found;
};

/// It can be used for one rule after another, and keeps its storage.
class RuleInstance {
 public:
  RuleInstance() = default;
  RuleInstance(const RuleInstance&) = delete;
  RuleInstance& operator=(const RuleInstance&) = delete;
  ~RuleInstance() = default;

  /// `rule` is a list of categories, and must last while it is used. Unification passes over up to
  /// `tolerance` clashes. With `provisional`, some children are incomplete, so base values are not
  /// compared and never clash.
  void begin(TermView rule, std::size_t tolerance = 0, bool provisional = false);
  /// Unifies an item of that list, whose first is the left side, with a category. An empty one is
  /// unknown, and always fits.
  bool unify(std::size_t item, TermView category);
  /// The same with an item of another rule.
  bool unify(std::size_t item, TermView other_rule, std::size_t other_item);

  /// How many it has passed over.
  std::size_t clashes() const { return clashes_; }
  /// After `unify` has failed.
  Clash last_clash();
  /// These two are valid until the next call of either.
  TermView mother();
  /// The rule with its variables' values in their places, and nothing else of the children.
  TermView instantiated();

 private:
  struct Equation {
    Cell wanted;
    Cell found;
    Cell feature;
    std::uint32_t parent;  ///< the equation of the structures that have the feature
  };

  bool solve(Cell wanted, Cell found);
  bool solve_one(std::uint32_t index);
  bool merge(std::uint32_t index, Cell wanted, Cell found);
  bool compare_or_queue(const Equation& equation);
  bool tolerates(const Equation& equation);

  Heap heap_;
  TermCopier copier_{heap_};
  TermView rule_;
  std::size_t tolerance_ = 0;
  bool provisional_ = false;
  std::size_t clashes_ = 0;
  std::vector<Equation> equations_;
  Equation failed_{};
  Term merged_;
};

}  // namespace troupe::detail::features
