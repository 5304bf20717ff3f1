#include "grammar/precedence/precedence.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "base/text/unicode.hpp"
#include "grammar/precedence/variant_builder.hpp"

namespace troupe::detail {
namespace {

using precedence::Productions;

/// Rules in a grammar without precedence whose operators are looked at. The automaton of a large
/// grammar of a natural language would take minutes.
constexpr std::size_t most_checked_rules = 300;

std::optional<GrammarVariants> variants_of(const Grammar& grammar) {
  const Analysis analysis(grammar);
  const Productions productions(analysis, Productions::Words::operators);
  const precedence::LalrAutomaton automaton(productions);
  const precedence::Decisions decisions = decide_conflicts(productions, automaton);
  if (decisions.no_shift.empty() && decisions.no_reduction.empty()) return std::nullopt;
  return build_variants(productions, {productions, automaton, decisions});
}

/// Whether some rule is `E -> E '+' E`, with a word between.
bool has_infix_rule(const Grammar& grammar) {
  // NOLINTNEXTLINE(readability-use-anyofallof): the ids are no standard range
  for (const RuleId id : grammar.rules()) {
    const auto right = grammar.right(id);
    if (right.size() == 3 && right[0] == grammar.rule(id).left && right[2] == right[0] &&
        (grammar.is_word(right[1]) || grammar.is_helper(right[1])))
      return true;
  }
  return false;
}

/// The rules that can end in a phrase of their own left side: infix and prefix operators.
Bits<RuleId> right_recursive_rules(const Analysis& analysis) {
  const Grammar& grammar = analysis.grammar();
  Graph<Symbol>::Pairs edges;
  for (const RuleId id : grammar.rules()) {
    for (const Symbol last : analysis.closing(id)) edges.emplace_back(grammar.rule(id).left, last);
  }
  const Components<Symbol> components({grammar.symbol_count(), edges});
  Bits<RuleId> recursive(grammar.rule_count());
  for (const RuleId id : grammar.rules()) {
    for (const Symbol last : analysis.closing(id)) {
      if (grammar.right(id).size() > 1 &&
          components.of(last) == components.of(grammar.rule(id).left))
        recursive.insert(id);
    }
  }
  return recursive;
}

}  // namespace

Grammar with_precedence(Grammar grammar) {
  if (grammar.declarations().levels.empty()) return grammar;
  const std::optional<GrammarVariants> variants = variants_of(grammar);
  if (!variants) return grammar;
  if (variants->rules.empty())
    throw Error(grammar.source() + ": the precedence leaves the grammar without a sentence");
  return std::move(grammar).with_variants(*variants);
}

std::vector<Finding> ambiguous_operators(const Analysis& analysis) {
  const Grammar& grammar = analysis.grammar();
  const bool declared = !grammar.declarations().levels.empty();
  if (!declared && (grammar.kind() != GrammarKind::cfg ||
                    grammar.rule_count() > most_checked_rules || !has_infix_rule(grammar)))
    return {};
  const Productions productions(analysis, Productions::Words::all);
  const Bits<RuleId> recursive = right_recursive_rules(analysis);
  std::vector<Finding> findings;
  for (const auto& [id, words] :
       decide_conflicts(productions, precedence::LalrAutomaton(productions)).undecided) {
    if (!recursive.contains(id)) continue;
    std::vector<std::string> spelled;
    for (const Symbol word : words) spelled.push_back(grammar.spell(word));
    findings.push_back(
        {"ambiguous", grammar.rule(id).left, grammar.rule(id).line, declared,
         visible(fmt::format("{} is ambiguous before {}: no precedence says how they group",
                             grammar.spell(id), fmt::join(spelled, ", ")))});
  }
  return findings;
}

}  // namespace troupe::detail
