#include "agents/plans/plan_recognizer.hpp"

#include <fmt/format.h>

#include <cmath>

#include "base/containers/sorted.hpp"
#include "base/text/unicode.hpp"
#include "forest/queries/inside.hpp"
#include "forest/queries/ranker.hpp"
#include "forest/render/brackets.hpp"

namespace troupe::detail::plans {
namespace {

/// The nonterminals on the start symbol's right sides, also inside groups and repeats.
std::vector<std::string> usual_goals(const Grammar& grammar) {
  std::vector<std::string> goals;
  Bits<Symbol> seen(grammar.symbol_count());
  for (std::vector todo{grammar.start()}; !todo.empty();) {
    const Symbol left = todo.back();
    todo.pop_back();
    for (const RuleId rule : grammar.rules_of(left)) {
      for (const Symbol symbol : grammar.right(rule)) {
        if (grammar.is_word(symbol) || !seen.insert(symbol)) continue;
        grammar.is_helper(symbol) ? todo.push_back(symbol) : goals.push_back(grammar.name(symbol));
      }
    }
  }
  return goals;
}

std::vector<Recognition::Plan> likeliest_plans(const PrefixGrammar& prefixes, const Forest& forest,
                                               std::span<const std::string_view> texts,
                                               std::size_t most, double log_total) {
  std::vector<Recognition::Plan> plans;
  const Grammar& grammar = prefixes.language->grammar;
  TreeRanker ranker(grammar, forest);
  while (plans.size() < most) {
    Tree* const tree = ranker.next();
    if (tree == nullptr || std::isinf(ranker.log_weight())) break;
    for (TreeNode& node : *tree) {
      if (!node.is_word() && prefixes.is_pending[node.symbol]) node.rule = pending_rule;
    }
    plans.push_back({brackets({grammar, texts}, *tree),
                     std::min(1.0, std::exp(ranker.log_weight() - log_total))});
  }
  return plans;
}

}  // namespace

Forest PlanRecognizer::Prefixes::parse(std::span<const Token> words) const {
  const Language& language = *grammar.language;
  const auto parser =
      engine.get([&] { return single_threaded_engine(language.grammar).compile({language}); })
          ->make_parser({});
  parser->parse(words);
  run_to_end(*parser);
  return parser->take_forest();
}

const PlanRecognizer::Prefixes& PlanRecognizer::prefixes(PrefixGrammar::Weights weights) const {
  return *prefixes_.at(raw(weights)).get([&] {
    return std::make_unique<Prefixes>(language_, weights);
  });
}

std::vector<Token> PlanRecognizer::nameless(std::span<const Token> words) const {
  std::vector<Token> tokens;
  for (const Token word : words) tokens.push_back(language_.lexicon.nameless(word));
  return tokens;
}

std::vector<std::string> PlanRecognizer::goals_for(const GoalQuestion& question) const {
  const Grammar& grammar = language_.grammar;
  if (question.plans > limits::plans)
    throw LimitError(fmt::format("up to {} plans are listed", limits::plans));
  std::vector<std::string> goals = question.of ? *question.of : usual_goals(grammar);
  for (std::string& goal : goals) {
    goal = composed(goal);
    if (!grammar.find_nonterminal(goal))
      throw Error(fmt::format("the goal {} is no nonterminal of the grammar", quote(goal)));
  }
  sort_unique(goals);
  return goals;
}

/// One less the share of the explanations that do without the goal.
double PlanRecognizer::probability(const std::string& goal, const PrefixGrammar& grammar,
                                   const Forest& forest, double log_total) const {
  Bits<Symbol> named(language_.grammar.symbol_count());
  for (const Symbol symbol : language_.grammar.nonterminals_named(goal)) named.insert(symbol);
  const auto is_goal = [&](Symbol variant) {
    return grammar.origins[variant] != none<Symbol> && named.contains(grammar.origins[variant]);
  };
  const double log_without = total_weight(grammar.language->grammar, forest, is_goal).log;
  return log_without < log_total ? -std::expm1(log_without - log_total) : 0;
}

Recognition PlanRecognizer::recognise(std::span<const Token> words,
                                      std::span<const std::string_view> texts,
                                      const GoalQuestion& question) const {
  const std::vector<std::string> goals = goals_for(question);
  const std::vector<Token> tokens = nameless(words);
  for (const auto weights :
       {PrefixGrammar::Weights::as_written, PrefixGrammar::Weights::normalised}) {
    const Prefixes& own = prefixes(weights);
    const Forest forest = own.parse(tokens);
    const TotalWeight total = total_weight(own.grammar.language->grammar, forest);
    if (total.diverges) continue;
    Recognition found{.normalised = weights == PrefixGrammar::Weights::normalised};
    if (std::isinf(total.log)) return found;
    for (const std::string& goal : goals)
      found.probabilities[goal] = probability(goal, own.grammar, forest, total.log);
    found.plans = likeliest_plans(own.grammar, forest, texts, question.plans, total.log);
    return found;
  }
  throw Error(language_.grammar.source() + ": the weights of the explanations have no finite sum");
}

Moves PlanRecognizer::align(std::span<const Token> words) const {
  const Prefixes& own = prefixes(PrefixGrammar::Weights::as_written);
  Moves moves = own.aligner.align(nameless(words));
  for (Move& move : moves) {
    if (move.word == none<Symbol>) continue;
    move.word = id_at<Symbol>(raw(move.word) - own.grammar.language->grammar.nonterminal_count() +
                              language_.grammar.nonterminal_count());
  }
  return moves;
}

}  // namespace troupe::detail::plans
