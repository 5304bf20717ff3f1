#include "agents/plans/plan_recognizer.hpp"

#include <fmt/format.h>

#include <cmath>
#include <map>

#include "agents/plans/goal_symbols.hpp"
#include "base/text/unicode.hpp"
#include "forest/queries/inside.hpp"
#include "forest/queries/ranker.hpp"
#include "forest/render/brackets.hpp"

namespace troupe::detail::plans {
namespace {

/// Some words' explanations.
struct Explanations {
  /// One less the share of those that have none of the symbols.
  double share_with(const Bits<Symbol>& symbols) const {
    const auto is_one = [&](Symbol variant) {
      return prefixes.origins[variant] != none<Symbol> &&
             symbols.contains(prefixes.origins[variant]);
    };
    const double log_without = total_weight(weighted, forest, is_one).log;
    return log_without < log_total ? -std::expm1(log_without - log_total) : 0;
  }

  std::vector<Recognition::Plan> likeliest(std::size_t most,
                                           std::span<const std::string_view> texts) const {
    std::vector<Recognition::Plan> plans;
    if (most == 0) return plans;
    TreeRanker ranker(weighted, forest);
    for (Tree* tree = nullptr; plans.size() < most && (tree = ranker.next()) != nullptr;) {
      for (TreeNode& node : *tree) {
        if (!node.is_word() && prefixes.is_pending[node.symbol]) node.rule = pending_rule;
      }
      plans.push_back({brackets({weighted, texts}, *tree),
                       std::min(1.0, std::exp(ranker.log_weight() - log_total))});
    }
    return plans;
  }

  const PrefixGrammar& prefixes;
  const Grammar& weighted;
  const Forest& forest;
  double log_total;
};

}  // namespace

PlanRecognizer::Explainer::Explainer(const Language& whole)
    : prefixes(whole, PrefixGrammar::ZeroWeights::left_out),
      engine(single_threaded_engine(whole.grammar).compile({*prefixes.language})) {}

Forest PlanRecognizer::Explainer::parse(std::span<const Token> words) const {
  const auto parser = engine->make_parser({});
  parser->parse(words);
  run_to_end(*parser);
  return parser->take_forest();
}

const Grammar& PlanRecognizer::Explainer::weighted(const Language& whole, std::size_t level) const {
  if (level == 0) return prefixes.language->grammar;
  return damped.at(level - 1).get([&] {
    const Table<RuleId, double> given = damped_weights(whole.analysis, level);
    Table<RuleId, double> weights;
    for (const RuleId origin : prefixes.rule_origins)
      weights.add(origin == none<RuleId> ? 1 : given[origin]);
    return prefixes.language->grammar.reweighted(weights);
  });
}

std::vector<Token> PlanRecognizer::without_text(std::span<const Token> words) const {
  std::vector<Token> tokens;
  for (const Token word : words) tokens.push_back(language_.lexicon.without_text(word));
  return tokens;
}

Recognition PlanRecognizer::recognise(std::span<const Token> words,
                                      std::span<const std::string_view> texts,
                                      const GoalQuestion& question) const {
  if (question.plans > limits::plans)
    throw LimitError(fmt::format("up to {} plans are listed", limits::plans));
  std::map<std::string, Bits<Symbol>> goals;
  for (const std::string& given : question.of ? *question.of : usual_goals(language_.grammar)) {
    const std::string goal = composed(given);
    if (!goals.contains(goal)) goals[goal] = symbols_containing(language_.analysis, goal);
  }
  const Explainer& explainer =
      *explainer_.get([&] { return std::make_unique<Explainer>(language_); });
  const Forest forest = explainer.parse(without_text(words));
  if (forest.roots.empty()) return {};
  TotalWeight total{};
  for (std::size_t level = 0; level <= most_damping; ++level) {
    const Grammar& weighted = explainer.weighted(language_, level);
    total = total_weight(weighted, forest);
    if (total.diverges) continue;
    const Explanations all{explainer.prefixes, weighted, forest, total.log};
    Recognition found{.plans = all.likeliest(question.plans, texts), .normalised = level > 0};
    for (const auto& [goal, symbols] : goals) found.probabilities[goal] = all.share_with(symbols);
    return found;
  }
  throw Error(fmt::format(
      "{}: the explanations have no finite sum; give the recursive rules of {} smaller weights",
      language_.grammar.source(), visible(total.diverges.value())));
}

Moves PlanRecognizer::align(std::span<const Token> words) const {
  const PrefixAligner& own =
      *aligner_.get([&] { return std::make_unique<PrefixAligner>(language_); });
  Moves moves = own.aligner.align(without_text(words));
  for (Move& move : moves) {
    if (move.word == none<Symbol>) continue;
    move.word = id_at<Symbol>(raw(move.word) - own.prefixes.language->grammar.nonterminal_count() +
                              language_.grammar.nonterminal_count());
  }
  return moves;
}

}  // namespace troupe::detail::plans
