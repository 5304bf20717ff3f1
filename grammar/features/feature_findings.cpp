#include "grammar/features/feature_findings.hpp"

#include <fmt/format.h>

#include <set>

#include "base/text/spelling.hpp"
#include "base/text/unicode.hpp"
#include "grammar/features/rule_instance.hpp"

namespace troupe::detail::features {
namespace {

class CategoryInspector {
 public:
  explicit CategoryInspector(const Grammar& grammar)
      : grammar_(grammar), rules_(*grammar.features()), named_(grammar.nonterminal_count()) {
    for (const RuleId rule : grammar.rules()) {
      for (const Atom feature : features_of(rule, 0))
        named_[grammar.rule(rule).left].insert(feature);
    }
  }

  std::vector<Finding> run() && {
    for (const RuleId rule : grammar_.rules()) {
      for (std::size_t item = 0; const Symbol symbol : grammar_.right(rule)) {
        ++item;
        if (grammar_.rules_of(symbol).empty()) continue;
        inspect_values(rule, item, symbol);
        inspect_names(rule, item, symbol);
      }
    }
    return std::move(findings_);
  }

 private:
  std::vector<Atom> features_of(RuleId rule, std::size_t item) const {
    const Term& term = rules_.terms[rule];
    const TermView pairs = arguments_at(term, arguments_at(term, root)[item]);
    std::vector<Atom> names;
    for (std::size_t i = 0; i < pairs.size(); i += 2) names.push_back(pairs[i].atom());
    return names;
  }

  void inspect_values(RuleId rule, std::size_t item, Symbol symbol) {
    const auto fits = [&](RuleId below) {
      instance_.begin(rules_.terms[rule], 0, true);
      return instance_.unify(item, rules_.terms[below], 0);
    };
    if (std::ranges::any_of(grammar_.rules_of(symbol), fits)) return;
    findings_.push_back(
        {"unsatisfiable", symbol, grammar_.rule(rule).line, true,
         fmt::format("{0} is unsatisfiable: as symbol {1} of this rule, it unifies with no left "
                     "side for {0}",
                     grammar_.name(symbol), item)});
  }

  /// Each is reported for a symbol once.
  void inspect_names(RuleId rule, std::size_t item, Symbol symbol) {
    for (const Atom feature : features_of(rule, item)) {
      if (feature == Atom::slash || named_[symbol].contains(feature) ||
          !reported_.emplace(symbol, feature).second)
        continue;
      std::vector<std::string_view> known;
      for (const Atom other : named_[symbol]) known.emplace_back(rules_.atoms.text(other));
      const std::string& name = rules_.atoms.text(feature);
      findings_.push_back(
          {"unset", symbol, grammar_.rule(rule).line, false,
           fmt::format("{} is unset: no left side for {} has that feature, so any value fits{}",
                       visible(name), grammar_.name(symbol), did_you_mean(nearest(name, known)))});
    }
  }

  const Grammar& grammar_;
  const FeatureRules& rules_;
  Table<Symbol, std::set<Atom>> named_;  // the features of each symbol's left sides
  std::set<std::pair<Symbol, Atom>> reported_;
  RuleInstance instance_;
  std::vector<Finding> findings_;
};

}  // namespace

std::vector<Finding> inspect_categories(const Grammar& grammar) {
  return CategoryInspector(grammar).run();
}

}  // namespace troupe::detail::features
