// What can be told of a case that is still under way: the probabilities of its goals, its likeliest
// partial plans, and its best alignment with a prefix of a sentence. All three are found with the
// grammar of prefixes. Tested in tests/agents/plans/plans_test.cpp.

#pragma once

#include <map>
#include <string>
#include <vector>

#include "agents/engine/engine.hpp"
#include "agents/plans/aligner.hpp"
#include "agents/plans/prefix_grammar.hpp"
#include "troupe/plans.hpp"

namespace troupe::detail::plans {

/// Safe to share between threads.
class PlanRecognizer {
 public:
  /// As for an `Aligner`.
  explicit PlanRecognizer(const Language& language) : language_(language) {}

  /// `texts` are the words as the plans show them. Throws `Error` if the question names a goal that
  /// is no nonterminal.
  Recognition recognise(std::span<const Token> words, std::span<const std::string_view> texts,
                        const GoalQuestion& question) const;
  /// With the fewest skips and insertions that make a prefix of a sentence.
  Moves align(std::span<const Token> words) const;

 private:
  struct Prefixes {
    Prefixes(const Language& whole, PrefixGrammar::Weights weights) : grammar(whole, weights) {}

    Forest parse(std::span<const Token> words) const;

    PrefixGrammar grammar;
    Aligner aligner{*grammar.language};
    Lazy<std::unique_ptr<Engine>> engine;
  };

  const Prefixes& prefixes(PrefixGrammar::Weights weights) const;
  std::vector<Token> nameless(std::span<const Token> words) const;
  std::vector<std::string> goals_for(const GoalQuestion& question) const;
  double probability(const std::string& goal, const PrefixGrammar& grammar, const Forest& forest,
                     double log_total) const;

  const Language& language_;
  std::array<Lazy<std::unique_ptr<Prefixes>>, 2> prefixes_;
};

}  // namespace troupe::detail::plans
