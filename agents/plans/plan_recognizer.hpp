// What can be told of a case that is still under way: the probabilities of its goals, its likeliest
// partial plans, and its best alignment with a prefix of a sentence. All three are found with the
// grammar of prefixes. Tested in tests/agents/plans/plans_test.cpp.

#pragma once

#include <array>
#include <string>
#include <vector>

#include "agents/engine/engine.hpp"
#include "agents/plans/aligner.hpp"
#include "agents/plans/damping.hpp"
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
  /// What finds and weighs explanations.
  struct Explainer {
    explicit Explainer(const Language& whole);

    Forest parse(std::span<const Token> words) const;
    /// The grammar of prefixes with its own weights at the level 0, or else with damped ones.
    const Grammar& weighted(const Language& whole, std::size_t level) const;

    PrefixGrammar prefixes;
    std::unique_ptr<Engine> engine;
    std::array<Lazy<Grammar>, most_damping> damped;
  };

  struct PrefixAligner {
    explicit PrefixAligner(const Language& whole)
        : prefixes(whole, PrefixGrammar::ZeroWeights::kept) {}

    PrefixGrammar prefixes;
    Aligner aligner{*prefixes.language};
  };

  std::vector<Token> without_text(std::span<const Token> words) const;

  const Language& language_;
  Lazy<std::unique_ptr<Explainer>> explainer_;
  Lazy<std::unique_ptr<PrefixAligner>> aligner_;
};

}  // namespace troupe::detail::plans
