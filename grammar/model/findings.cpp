#include "grammar/model/findings.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <optional>
#include <set>

#include "base/text/spelling.hpp"
#include "base/text/unicode.hpp"
#include "grammar/features/feature_findings.hpp"

namespace troupe::detail {
namespace {

/// A search for a misspelling reads all names, so only this many undefined symbols get one.
constexpr std::size_t most_hints = 100;
/// How far from 1 the weights of a nonterminal may sum, having been rounded for the file.
constexpr double rounding = 1e-4;

class Inspector {
 public:
  explicit Inspector(const Analysis& analysis)
      : analysis_(analysis), grammar_(analysis.grammar()) {}

  std::vector<Finding> run() && {
    inspect_undefined();
    inspect_defined();
    inspect_words();
    inspect_repeats();
    if (grammar_.features() == nullptr) {
      inspect_weights();
    } else {
      std::ranges::move(features::inspect_categories(grammar_), std::back_inserter(findings_));
    }
    inspect_operators();
    for (const auto& [line, message, is_about_nltk] : grammar_.warnings()) {
      findings_.push_back(
          {is_about_nltk ? "nltk" : "ignored", grammar_.start(), line, true, message});
    }
    std::ranges::stable_sort(findings_, {}, &Finding::line);
    return std::move(findings_);
  }

 private:
  void add(std::string_view kind, Symbol symbol, bool warning, std::string_view meaning) {
    findings_.push_back(
        {kind, symbol, grammar_.line(symbol), warning,
         fmt::format("{} is {}: {}", visible(grammar_.spell(symbol)), kind, meaning)});
  }

  void inspect_undefined() {
    const std::vector<std::string_view> defined = defined_names(grammar_);
    for (const Symbol symbol : grammar_.nonterminals()) {
      if (!grammar_.rules_of(symbol).empty()) continue;
      const std::string& name = grammar_.name(symbol);
      std::string hint;
      if (findings_.size() < most_hints) hint = did_you_mean(nearest(name, defined));
      if (hint.empty() && folded(name) == name) hint = quoting_hint(grammar_, name);
      add("undefined", symbol, true, "it has no rules and matches nothing" + hint);
    }
  }

  void inspect_defined() {
    for (const Symbol symbol : grammar_.nonterminals()) {
      if (grammar_.rules_of(symbol).empty()) continue;
      // The rules that have a helper have its faults too.
      if (grammar_.is_helper(symbol)) continue;
      if (analysis_.depth(symbol) == none<std::uint32_t>) {
        add("unreachable", symbol, true,
            "no rules lead to it from " + grammar_.name(grammar_.start()));
      }
      if (!analysis_.productive(symbol)) {
        add("unproductive", symbol, true, "it derives no string of words");
      }
      const bool has_features = grammar_.features() != nullptr;
      if (analysis_.nullable(symbol)) {
        add("nullable", symbol, false,
            has_features ? "it can match no words if its features allow that"
                         : "it can match no words");
      }
      if (analysis_.cyclic(symbol) && has_features) {
        add("cyclic", symbol, false, "it derives itself if its features allow that");
      } else if (analysis_.cyclic(symbol)) {
        add("cyclic", symbol, true, "it derives itself, so a sentence with it has endless trees");
      } else if (const auto part = cyclic_part(symbol)) {
        add("cyclic", symbol, true,
            "its part " + visible(grammar_.name(*part)) +
                " can go round without a word, so trees are endless");
      }
    }
  }

  /// A group or a repetition in the symbol's own rules that is on a cycle.
  std::optional<Symbol> cyclic_part(Symbol owner) const {
    if (!grammar_.has_helpers()) return std::nullopt;
    std::set<Symbol> seen;
    for (std::vector<Symbol> todo{owner}; !todo.empty();) {
      const Symbol symbol = todo.back();
      todo.pop_back();
      if (analysis_.cyclic(symbol)) return symbol;
      for (const RuleId rule : grammar_.rules_of(symbol)) {
        for (const Symbol part : grammar_.right(rule)) {
          if (grammar_.is_helper(part) && seen.insert(part).second) todo.push_back(part);
        }
      }
    }
    return std::nullopt;
  }

  void inspect_words() {
    const Declarations& declared = grammar_.declarations();
    if (declared.tokens != Tokens::words || declared.skips) return;
    for (const Symbol word : grammar_.words()) {
      if (grammar_.is_pattern(word) || grammar_.has_activities() || grammar_.name(word) == "\n")
        continue;
      const auto parts = split_words(grammar_.name(word));
      if (parts.size() != 1 || parts.front() != grammar_.name(word)) {
        add("unmatchable", word, true,
            "it holds white space, at which sentences are split without the option tokens = lex");
      }
    }
  }

  void inspect_weights() {
    if (grammar_.declarations().has_rule_priorities) return;
    for (const Symbol symbol : grammar_.nonterminals()) {
      double sum = 0;
      std::size_t unweighted = 0;
      for (const RuleId rule : grammar_.rules_of(symbol)) {
        sum += grammar_.rule(rule).weight;
        if (!grammar_.rule(rule).weighted) ++unweighted;
      }
      if (unweighted == grammar_.rules_of(symbol).size() || std::abs(sum - 1) <= rounding) continue;
      add("unnormalised", symbol, true,
          fmt::format("its rules' weights sum to {:.6g}, not to 1{}", sum,
                      unweighted == 0
                          ? ""
                          : "; a rule without a weight has weight 1, where NLTK gives it 0"));
    }
  }

  void inspect_operators() {
    const std::vector<Operator>& operators = grammar_.declarations().operators;
    if (operators.empty()) return;
    std::set<std::string> used;
    for (const Symbol word : grammar_.words()) used.insert(grammar_.spell(word));
    for (const Symbol symbol : grammar_.nonterminals())
      used.insert({grammar_.spell(symbol), quoted_name(grammar_.name(symbol))});
    for (const RuleId id : grammar_.rules()) {
      if (const Operator* const named = grammar_.precedence(id)) used.insert(named->spelling);
    }
    for (const auto& [spelling, level, line] : operators) {
      if (level == 0 || used.contains(spelling)) continue;
      findings_.push_back({"unused", grammar_.start(), line, false,
                           visible(spelling) + " has a precedence, but no rule uses it"});
    }
  }

  void inspect_repeats() {
    const char* const kept = grammar_.declarations().operators.empty()
                                 ? ", with the weight and head given there"
                                 : ", with the weight, head and precedence given there";
    for (const RepeatedRule& repeat : grammar_.repeats()) {
      const Rule& rule = grammar_.rule(repeat.rule);
      findings_.push_back({"repeated", rule.left, repeat.line, repeat.differs,
                           fmt::format("{} is repeated from line {}, and counts once{}",
                                       visible(grammar_.features() == nullptr
                                                   ? grammar_.spell(repeat.rule)
                                                   : grammar_.features()->texts[repeat.rule]),
                                       rule.line, repeat.differs ? kept : "")});
    }
  }

  const Analysis& analysis_;
  const Grammar& grammar_;
  std::vector<Finding> findings_;
};

}  // namespace

std::string quoting_hint(const Grammar& grammar, const std::string& name) {
  return grammar.declarations().has_code_points ? "" : "; if it is a word, write '" + name + "'";
}

std::vector<Finding> inspect(const Analysis& analysis) { return Inspector(analysis).run(); }

}  // namespace troupe::detail
