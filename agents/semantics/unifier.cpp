#include "agents/semantics/unifier.hpp"

#include <fmt/format.h>

#include <boost/unordered/unordered_flat_set.hpp>

#include "base/limits/limits.hpp"

namespace troupe::detail {
namespace {

using features::CandidateRules;
using features::RuleInstance;
using features::TrieNode;

/// The first part of a remembered question, beside its trie node.
enum class Query : std::uint32_t { extension, root, provisional_root, provisional };

/// Names the rule in an error of `work`.
auto in_rule(const Grammar& grammar, RuleId rule, const auto& work) {
  try {
    return work();
  } catch (const features::TermLimitError& error) {
    throw LimitError(fmt::format("{}, in the rule for {} at {}:{}", error.what(),
                                 grammar.name(grammar.rule(rule).left), grammar.source(),
                                 grammar.rule(rule).line));
  }
}

}  // namespace

/// A `RuleInstance` that one thread has for itself.
class Unifier::Workspace {
 public:
  explicit Workspace(Unifier& owner) : owner_(owner) {
    const std::lock_guard guard(owner.mutex_);
    if (owner.idle_.empty()) {
      // Giving it back must not allocate.
      owner.idle_.reserve(owner.idle_.capacity() + 1);
      instance_ = std::make_unique<RuleInstance>();
    } else {
      instance_ = std::move(owner.idle_.back());
      owner.idle_.pop_back();
    }
  }
  Workspace(const Workspace&) = delete;
  Workspace& operator=(const Workspace&) = delete;
  ~Workspace() {
    const std::lock_guard guard(owner_.mutex_);
    owner_.idle_.push_back(std::move(instance_));
  }

  RuleInstance& operator*() const { return *instance_; }
  RuleInstance* operator->() const { return instance_.get(); }

 private:
  Unifier& owner_;
  std::unique_ptr<RuleInstance> instance_;
};

std::optional<ValueId> Unifier::remembered(const WideKey& question) {
  const std::lock_guard guard(mutex_);
  const auto known = answers_.find(question);
  return known == answers_.end() ? std::nullopt : std::optional(known->second);
}

ValueId Unifier::remember(const WideKey& question, ValueId answer) {
  const std::lock_guard guard(mutex_);
  answers_.emplace(question, answer);
  return answer;
}

Unifier::Prefix& Unifier::keep(TrieNode node, ValueId list, Prefix prefix) {
  const std::lock_guard guard(mutex_);
  const auto known = prefixes_.find(pair_key(node, list));
  if (known != prefixes_.end()) return *known->second;
  Prefix& kept = stored_.emplace_back(std::move(prefix));
  prefixes_.emplace(pair_key(node, list), &kept);
  return kept;
}

/// A prefix is unknown if it has only words, or was made on another machine.
Unifier::Prefix& Unifier::prefix_at(TrieNode node, std::size_t depth, ValueId list) {
  {
    const std::lock_guard guard(mutex_);
    if (const auto known = prefixes_.find(pair_key(node, list)); known != prefixes_.end())
      return *known->second;
  }
  std::vector<ValueId> items(depth);
  values_.unfold(list, items);
  Prefix prefix{.rules = rules_.index.through(node, nullptr)};
  for (const ValueId item : items) {
    prefix.children.push_back(values_.category(item));
    prefix.clashes += clashes_in(item);
  }
  return keep(node, list, std::move(prefix));
}

std::size_t Unifier::clashes_in(ValueId value) const {
  const auto* const count = tolerance_ == 0 ? nullptr : std::get_if<std::int64_t>(&values_[value]);
  return count == nullptr ? 0 : static_cast<std::size_t>(*count);
}

/// With the rules that the index leaves.
Unifier::Prefix Unifier::longer(const Prefix& prefix, TrieNode node, ValueId child) const {
  Prefix made{prefix.children, prefix.clashes + clashes_in(child),
              rules_.index.through(node, &prefix.rules)};
  made.children.push_back(values_.category(child));
  if (made.clashes > tolerance_) made.rules.blocks.clear();
  if (made.clashes == tolerance_) rules_.index.narrow(node, made.children.back(), made.rules);
  return made;
}

bool Unifier::apply(RuleInstance& instance, RuleId rule, const Prefix& prefix,
                    bool provisional) const {
  instance.begin(rules_.terms[rule], tolerance_ - prefix.clashes, provisional);
  return in_rule(language_.grammar, rule, [&] {
    for (std::size_t i = 0; i < prefix.children.size(); ++i) {
      if (!instance.unify(i + 1, prefix.children[i])) return false;
    }
    return true;
  });
}

/// One rule that takes the children is enough, so the later ones are not tried yet.
ValueId Unifier::extend(RuleDot dot, ValueId prefix, ValueId child) {
  const TrieNode node = rules_.index.node(dot);
  const WideKey question{pair_key(Query::extension, node), pair_key(prefix, child)};
  if (const auto known = remembered(question)) return *known;
  Prefix made = longer(prefix_at(rules_.index.parent(node), dot.depth - 1, prefix), node, child);
  if (made.rules.empty()) return remember(question, none<ValueId>);
  const Workspace instance(*this);
  if (!rules_.index.drop_while(made.rules,
                               [&](RuleId rule) { return !apply(*instance, rule, made); }))
    return remember(question, none<ValueId>);
  const ValueId list = dot.depth == 1 ? child : values_.extend(prefix, child);
  keep(node, list, std::move(made));
  return remember(question, list);
}

bool Unifier::continues(RuleDot dot, ValueId prefix) {
  const TrieNode node = rules_.index.node(dot);
  const Prefix& known = prefix_at(rules_.index.parent(node), dot.depth - 1, prefix);
  return !rules_.index.through(node, &known.rules).empty();
}

std::span<const RuleMatch> Unifier::matches(RuleId backbone, Span span, ValueId children) {
  const std::uint32_t length = language_.grammar.rule(backbone).length;
  const TrieNode node = rules_.index.node({backbone, length});
  Prefix& whole = prefix_at(node, length, children);
  {
    const std::lock_guard guard(mutex_);
    if (whole.matches) return *whole.matches;
  }
  std::vector<RuleMatch> found = find_matches(node, whole);
  const std::lock_guard guard(mutex_);
  if (whole.matches) return *whole.matches;
  watch_growth(backbone, span, found);
  return whole.matches.emplace(std::move(found));
}

std::vector<RuleMatch> Unifier::find_matches(TrieNode node, const Prefix& whole) {
  std::vector<RuleMatch> found;
  const Workspace instance(*this);
  CandidateRules ending = rules_.index.ending(node, &whole.rules);
  rules_.index.drop_while(ending, [&](RuleId rule) {
    if (!apply(*instance, rule, whole)) return true;
    const auto clashes = static_cast<std::int64_t>(whole.clashes + instance->clashes());
    const auto mother = in_rule(language_.grammar, rule, [&] { return instance->mother(); });
    found.push_back({rule, values_.intern(clashes == 0 ? Value() : Value(clashes), mother)});
    return true;
  });
  if (found.size() < 2) return found;

  boost::unordered_flat_map<ValueId, std::size_t> rules_for;
  for (const RuleMatch& match : found) ++rules_for[match.category];
  boost::unordered_flat_set<features::Term> instances;
  std::vector<RuleMatch> distinct;
  for (const RuleMatch& match : found) {
    if (rules_for[match.category] > 1 && apply(*instance, match.rule, whole)) {
      const auto term =
          in_rule(language_.grammar, match.rule, [&] { return instance->instantiated(); });
      if (!instances.emplace(term.begin(), term.end()).second) continue;
    }
    distinct.push_back(match);
  }
  return distinct;
}

/// Only a rule on a cycle of the backbone can give one span new categories without end.
void Unifier::watch_growth(RuleId backbone, Span span, std::span<const RuleMatch> found) {
  const Grammar& grammar = language_.grammar;
  const Analysis& analysis = language_.analysis;
  const Symbol left = grammar.rule(backbone).left;
  const auto has_words = [&](Symbol symbol) { return !analysis.nullable(symbol); };
  if (!analysis.cyclic(left) || std::ranges::count_if(grammar.right(backbone), has_words) > 1)
    return;
  for (const auto& [rule, category] : found) {
    if (category <= newest_) continue;
    newest_ = category;
    Growth& growth = growth_[{raw(left), pair_key(span.from, span.to)}];
    growth.bytes += values_.category(category).size_bytes();
    if (++growth.categories <= limits::cycle_categories && growth.bytes <= limits::cycle_bytes)
      continue;
    growth = {};
    in_rule(grammar, rule, [] {
      throw features::TermLimitError(
          fmt::format("the categories of one span keep growing, past the limit of {} or of {} MiB",
                      limits::cycle_categories, limits::cycle_bytes >> 20U));
    });
  }
}

ValueId Unifier::foresee(RuleId backbone, ValueId children, DerivationExtent extent) {
  const WideKey question{pair_key(raw(Query::provisional) + (extent.open ? 1U : 0U), backbone),
                         pair_key(static_cast<std::uint32_t>(extent.children), children)};
  if (const auto known = remembered(question)) return *known;
  return remember(question, find_provisional(backbone, children, extent));
}

ValueId Unifier::find_provisional(RuleId backbone, ValueId children, DerivationExtent extent) {
  const auto depth = static_cast<std::uint32_t>(extent.children);
  const auto [before, last] =
      depth == 1 ? std::pair(ValueId{}, children) : values_.halves(children);
  const TrieNode node = rules_.index.node({backbone, depth});
  const TrieNode end = rules_.index.node({backbone, language_.grammar.rule(backbone).length});
  const Prefix& complete = prefix_at(rules_.index.parent(node), depth - 1, before);
  if (rules_.index.ending(end, &complete.rules).empty()) return none<ValueId>;

  std::vector<ValueId> found;
  const Workspace instance(*this);
  for (const ValueId alternative : values_.items(last)) {
    const Prefix prefix = longer(complete, node, alternative);
    CandidateRules ending = rules_.index.ending(end, &prefix.rules);
    try {
      const bool too_many = rules_.index.drop_while(ending, [&](RuleId rule) {
        if (!apply(*instance, rule, prefix, true)) return true;
        const ValueId mother = values_.intern({}, instance->mother());
        if (std::ranges::find(found, mother) == found.end()) found.push_back(mother);
        return found.size() <= limits::provisional_categories;
      });
      if (too_many) return {};
    } catch (const features::TermLimitError&) {
      return {};  // the phrase may never be completed
    }
  }
  if (found.empty()) return none<ValueId>;
  std::ranges::sort(found);
  ValueId list = found.front();
  for (const ValueId further : std::span(found).subspan(1)) list = values_.extend(list, further);
  return list;
}

bool Unifier::may_be_root(ValueId value, bool provisional) {
  const WideKey question{pair_key(provisional ? Query::provisional_root : Query::root, 0U),
                         raw(value)};
  if (const auto known = remembered(question)) return *known != none<ValueId>;
  const Workspace instance(*this);
  const bool fits = std::ranges::any_of(values_.items(value), [&](ValueId alternative) {
    instance->begin(rules_.start.term, tolerance_ - clashes_in(alternative), provisional);
    return instance->unify(0, values_.category(alternative));
  });
  remember(question, fits ? value : none<ValueId>);
  return fits;
}

}  // namespace troupe::detail
