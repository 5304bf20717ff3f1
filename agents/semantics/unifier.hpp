// The unifier of a feature grammar, which all engines run beside the backbone: as the semantic
// agents of the network (section 3.3 of Yonezawa and Ohsawa), and as the oracle of L* (section 5.2
// of Miller).
//
// A tree's value has its category, and a rule prefix's value is the list of its children's. Each
// further child narrows the rules that the prefix may belong to, first by the index and then by
// unification, and the prefix is rejected with the last of them. Every answer is remembered for
// the sentence, so it is found once however many spans need it. Tested in
// tests/agents/semantics/unifier_test.cpp.

#pragma once

#include <boost/container/small_vector.hpp>
#include <deque>
#include <mutex>
#include <optional>

#include "base/containers/hash_map.hpp"
#include "forest/model/forest.hpp"
#include "forest/model/values.hpp"
#include "grammar/features/feature_rules.hpp"
#include "grammar/features/rule_instance.hpp"
#include "grammar/model/language.hpp"

namespace troupe::detail {

/// A rule that applies to some children, and the category that it gives their mother.
struct RuleMatch {
  RuleId rule;
  ValueId category;
};

/// How much of an incomplete derivation is there.
struct DerivationExtent {
  std::size_t children;
  bool open = false;  ///< whether the last of them is incomplete
};

/// For one sentence. Safe to share between threads, which unify at the same time. The members throw
/// `LimitError` with the rule's place.
class Unifier {
 public:
  /// Both must outlive it. With a `tolerance`, a tree may have that many clashes, and its value is
  /// how many it has.
  Unifier(const Language& language, Values& values, std::size_t tolerance = 0)
      : language_(language),
        rules_(*language.grammar.features()),
        values_(values),
        tolerance_(tolerance) {}

  /// The value of the prefix up to `dot`, whose last child is `child`; none if no rule takes it.
  ValueId extend(RuleDot dot, ValueId prefix, ValueId child);
  /// Whether some rule that takes `prefix` has the further symbol before `dot`.
  bool continues(RuleDot dot, ValueId prefix);
  /// The rules of a backbone rule that take `children`. Of those that are equal once their
  /// variables have their values, only the first counts, as in NLTK.
  std::span<const RuleMatch> matches(RuleId backbone, Span span, ValueId children);
  /// The provisional value of an incomplete derivation: a list of categories, one of which subsumes
  /// that of each completion, or the default for any. None if it cannot be completed.
  ValueId foresee(RuleId backbone, ValueId children, DerivationExtent extent);
  /// Whether a category unifies with the start category, or one in a provisional value does.
  bool may_be_root(ValueId value, bool provisional);

 private:
  using Children = boost::container::small_vector<features::TermView, 4>;

  struct Prefix {  // NOLINT(bugprone-exception-escape): a move allocates nothing
    Children children;
    std::size_t clashes = 0;  ///< in those
    features::CandidateRules rules;
    std::optional<std::vector<RuleMatch>> matches = {};  ///< set once, under the lock
  };

  struct Growth {
    std::size_t categories = 0;
    std::size_t bytes = 0;
  };

  class Workspace;

  Prefix& prefix_at(features::TrieNode node, std::size_t depth, ValueId list);
  Prefix& keep(features::TrieNode node, ValueId list, Prefix prefix);
  Prefix longer(const Prefix& prefix, features::TrieNode node, ValueId child) const;
  std::size_t clashes_in(ValueId value) const;
  bool apply(features::RuleInstance& instance, RuleId rule, const Prefix& prefix,
             bool provisional = false) const;
  std::vector<RuleMatch> find_matches(features::TrieNode node, const Prefix& whole);
  void watch_growth(RuleId backbone, Span span, std::span<const RuleMatch> found);
  ValueId find_provisional(RuleId backbone, ValueId children, DerivationExtent extent);
  std::optional<ValueId> remembered(const WideKey& question);
  ValueId remember(const WideKey& question, ValueId answer);

  const Language& language_;
  const features::FeatureRules& rules_;
  Values& values_;
  std::size_t tolerance_;

  std::mutex mutex_;  // for the rest
  boost::unordered_flat_map<WideKey, ValueId> answers_;
  boost::unordered_flat_map<std::uint64_t, Prefix*> prefixes_;  // by trie node and list
  std::deque<Prefix> stored_;
  boost::unordered_flat_map<WideKey, Growth> growth_;
  ValueId newest_{};  // of the categories that `growth_` has counted
  std::vector<std::unique_ptr<features::RuleInstance>> idle_;
};

}  // namespace troupe::detail
