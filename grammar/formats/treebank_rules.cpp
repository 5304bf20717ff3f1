// The `.rules` files of BitPar, as in "28 NP DT NN", and of disco-dop, as in "VP_2 WP VB 0,1 28".
//
// The field before disco-dop's count is the yield function. It has the left side's arguments
// between commas, and in each a 0 or a 1 for the next argument of the first or the second child.

#include <array>

#include "base/text/unicode.hpp"
#include "grammar/formats/counted_rules.hpp"

namespace troupe::detail {
namespace {

constexpr std::array<std::string_view, 3> treebank_roots{"TOP", "ROOT", "VROOT"};

Clause clause_of(CountedRules::Fields labels) {
  Clause clause{{std::string(labels[0]), {{}}}};
  for (const std::string_view label : labels.subspan(1))
    clause.right.push_back({std::string(label)});
  return clause;
}

/// Returns whether the yield function fits the children.
bool add_arguments(Clause& clause, std::string_view yield) {
  for (std::size_t at = 0; at < yield.size(); ++at) {
    if (yield[at] == ',') {
      clause.left.arguments.emplace_back();
      continue;
    }
    const auto child = static_cast<std::size_t>(yield[at] - '0');
    if (child >= clause.right.size()) return false;
    const Clause::Term variable{"x" + std::to_string(at)};
    clause.left.arguments.back().push_back(variable);
    clause.right[child].arguments.push_back({variable});
  }
  return std::ranges::none_of(clause.left.arguments, [](const auto& own) { return own.empty(); }) &&
         std::ranges::none_of(clause.right, [](const auto& own) { return own.arguments.empty(); });
}

}  // namespace

void read_bitpar(const GrammarFile& file, GrammarBuilder& builder) {
  CountedRules rules(file, builder, false);
  rules.read_rules([&](CountedRules::Fields fields) {
    if (fields.size() < 3)
      rules.refuse("expected a count and a rule's symbols, as in: 28 NP DT NN");
    rules.add(clause_of(fields.subspan(1)), fields[0]);
  });
  if (!rules.read_lexicon()) rules.refuse_without_lexicon("a BitPar");
  rules.finish(treebank_roots, true);
}

void read_discodop(const GrammarFile& file, GrammarBuilder& builder) {
  CountedRules rules(file, builder, false);
  bool context_free = true;
  rules.read_rules([&](CountedRules::Fields fields) {
    if (fields.size() < 4 || fields.size() > 5) {
      rules.refuse(
          "expected two or three symbols, a yield function and a count, as in: VP_2 WP VB 0,1 28");
    }
    const std::string_view yield = fields[fields.size() - 2];
    Clause clause = clause_of(fields.first(fields.size() - 2));
    if (!add_arguments(clause, yield))
      rules.refuse(quote(yield) + " is no yield function for this rule, as 0, 01 or 0,10 may be");
    context_free = context_free && (yield == "0" || yield == "01");
    rules.add(std::move(clause), fields.back());
  });
  if (!rules.read_lexicon()) rules.refuse_without_lexicon("a disco-dop");
  rules.finish(treebank_roots, context_free);
}

}  // namespace troupe::detail
