#include "grammar/formats/statements.hpp"

#include <fmt/format.h>

#include <charconv>
#include <cmath>

#include "base/text/unicode.hpp"
#include "grammar/model/lexicon.hpp"

namespace troupe::detail {
namespace {

constexpr std::string_view features =
    "feature grammars are not read; give each combination of features its own nonterminal";

}  // namespace

void StatementReader::read() {
  while (next_line()) {
    if (!skip_space()) continue;
    if (take("%")) {
      read_directive();
      continue;
    }
    const std::string left(take_name());
    if (left.empty()) refuse_left_side();
    if (rest().starts_with('[')) fail(features);
    read_rule(left);
  }
}

void StatementReader::read_directive() {
  skip_space();
  const std::string_view at = rest();
  const std::string_view directive = take_name();
  if (directive != "start") {
    fail(at, "unknown directive " + quote(directive) + "; there is only %start");
  }
  const std::string name(skip_space() ? take_name() : "");
  if (name.empty()) fail("%start needs a nonterminal, as in %start S");
  builder_.declare_start(name, line_number());
  if (rest().starts_with('[')) fail(features);
  if (skip_space()) fail("%start takes one nonterminal");
}

Symbol StatementReader::take_word() {
  const std::string_view at = rest();
  const bool pattern = take("~");
  const std::string_view word = take_quoted();
  if (!pattern) return word.empty() ? none<Symbol> : builder_.word(word, line_number());
  if (word.empty()) fail(at, "the regular expression is empty, and no word is");
  if (const std::string fault = pattern_fault(word); !fault.empty()) {
    fail(at, "this is no regular expression in RE2's syntax: " + visible(fault));
  }
  return builder_.pattern(at.substr(0, word.size() + 3), line_number());
}

void StatementReader::read_weight(GrammarBuilder::RuleSpec& spec) {
  const std::size_t close = rest().find(']');
  if (close == std::string_view::npos) fail("the weight has no closing ]");
  if (spec.weight) fail("this alternative already has a weight; is a | missing?");
  const std::string_view text = trimmed(rest().substr(1, close - 1));
  double weight = 0;
  const char* const last = text.data() + text.size();
  const auto [end, fault] = std::from_chars(text.data(), last, weight);
  if (fault != std::errc() || end != last || !std::isfinite(weight) || weight < 0) {
    if (text.find_first_of("=?") != std::string_view::npos) fail(features);
    const bool comma = text.find(',') != std::string_view::npos;
    fail(quote(text) + " is not a weight; " +
         (comma ? "write a decimal point for the decimal comma"
                : "write a number that is not negative, as in [0.5]"));
  }
  spec.weight = weight;
  skip(close + 1);
}

void StatementReader::refuse_left_side() {
  const std::string_view at = rest();
  if (take_arrow()) fail(at, "the rule has no left side");
  if (take("|")) fail(at, "a rule cannot begin with |; end the line before it with \\");
  if (take("'") || take("\"")) fail(at, "a left side is a nonterminal, without quotes");
  fail(at, "a rule begins with a nonterminal, not with " + quote(first_letter()));
}

}  // namespace troupe::detail
