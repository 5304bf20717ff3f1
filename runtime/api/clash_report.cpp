#include "runtime/api/clash_report.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "agents/intersect/clash_search.hpp"
#include "base/text/unicode.hpp"
#include "grammar/features/term_text.hpp"
#include "runtime/api/handles.hpp"

namespace troupe::detail {
namespace {

/// A message names a longer rule by its symbols alone.
constexpr std::size_t shown_rule_bytes = 200;
constexpr std::size_t shown_value_bytes = 200;

FeatureClash named(const Grammar& grammar, const intersect::LocatedClash& found) {
  const features::FeatureRules& rules = *grammar.features();
  const auto text = [&](const features::Term& list) {
    return list.front().arguments() == 0 ? "" : value_text(list, rules.atoms);
  };
  FeatureClash clash{.from = found.phrase.from,
                     .to = found.phrase.to,
                     .wanted = text(found.values.wanted),
                     .found = text(found.values.found)};
  for (const features::Cell feature : found.values.path)
    clash.feature += (clash.feature.empty() ? "" : ".") + rules.atoms.text(feature.atom());
  if (found.rule != none<RuleId>) {
    clash.rule = rules.texts[found.rule];
    clash.line = grammar.rule(found.rule).line;
  }
  return clash;
}

std::string setting(const std::string& feature, const std::string& value) {
  if (feature.ends_with("*slash*")) {
    const std::string owner = feature.substr(0, feature.size() - std::min(feature.size(), 8UL));
    return (value.empty() ? "no slash" : "a slash") +
           (owner.empty() ? "" : " in " + visible(owner));
  }
  if (value == "True" || value == "False") return (value == "True" ? '+' : '-') + visible(feature);
  return visible(feature) + '=' +
         (value.size() > shown_value_bytes ? quote(value) : visible(value));
}

std::string phrase(std::span<const std::string_view> words, Span span) {
  if (span.from == span.to) return fmt::format("without words (after word {})", span.from);
  const std::string text =
      quote(fmt::format("{}", fmt::join(words.subspan(span.from, span.to - span.from), " ")));
  return span.from + 1 == span.to
             ? fmt::format("{} (word {})", text, span.to)
             : fmt::format("{} (words {} to {})", text, span.from + 1, span.to);
}

}  // namespace

ClashReport report_clash(const ParsedInput& input, std::span<const Token> tokens,
                         std::span<const std::string_view> words) {
  const Grammar& grammar = input.language().grammar;
  std::optional<intersect::LocatedClash> found;
  try {
    const intersect::Rules& rules = input.grammar->chart_rules.get([&] {
      const Unmetered unmetered;
      return intersect::Rules(input.language());
    });
    const ScopedBudget budget(input.limits());
    found = find_clash(rules, tokens);
  } catch (const LimitError& error) {
    return {fmt::format("the features reject every parse, and the clash was not found: {}",
                        error.what())};
  }
  if (!found) return {"the features and the filter reject every parse"};

  const FeatureClash clash = named(grammar, *found);
  std::string message = "the features reject every parse: ";
  const bool is_part = found->child_span.to - found->child_span.from < clash.to - clash.from;
  if (is_part) message += fmt::format("in {}, ", phrase(words, found->phrase));
  message += fmt::format("the {} {} has {} where {} is needed; ", grammar.name(found->child),
                         phrase(words, found->child_span), setting(clash.feature, clash.found),
                         setting(clash.feature, clash.wanted));
  if (found->rule == none<RuleId>) {
    message += "the start category is " + visible(grammar.features()->start.text);
  } else {
    const bool is_long = clash.rule.size() > shown_rule_bytes;
    message += fmt::format("the rule is {} (line {})",
                           visible(is_long ? grammar.spell(found->rule) : clash.rule), clash.line);
  }
  return {message, clash, found->child_span};
}

}  // namespace troupe::detail
