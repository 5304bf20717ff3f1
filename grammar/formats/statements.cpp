#include "grammar/formats/statements.hpp"

#include <fmt/format.h>

#include <cmath>

#include "base/limits/limits.hpp"
#include "base/text/number.hpp"
#include "base/text/token_names.hpp"
#include "base/text/unicode.hpp"
#include "grammar/model/regular_expression.hpp"

namespace troupe::detail {

void StatementReader::read() {
  while (next_line()) {
    if (!skip_space()) continue;
    if (take("%")) {
      read_directive();
    } else {
      read_statement();
    }
  }
}

std::string StatementReader::take_left_side() {
  std::string left(take_name());
  if (left.empty()) refuse_left_side();
  return left;
}

void StatementReader::read_directive() {
  skip_space();
  const std::string_view at = rest();
  const std::string_view directive = take_name();
  if (directive == "start") return read_start();
  if (directive == "tokens") return read_tokens();
  if (directive == "skip") return read_skip();
  if (directive == "reserved") return read_reserved();
  const auto* const kind = std::ranges::find(associativity_names, directive);
  if (kind != associativity_names.end())
    return read_level(static_cast<Associativity>(kind - associativity_names.begin()));
  if (directive == "prec") fail(at, "%prec stands at the end of an alternative");
  fail(at, "unknown directive " + quote(directive) +
               "; there are %start, %tokens, %skip, %reserved, %left, %right, %nonassoc and "
               "%precedence");
}

void StatementReader::read_start() {
  const std::string name(skip_space() ? take_name() : "");
  if (name.empty()) fail("%start needs a nonterminal, as in %start S");
  builder_.declare_start(name, line_number());
  if (skip_space()) fail("%start takes one nonterminal");
}

void StatementReader::read_tokens() {
  skip_space();
  const std::string_view at = rest();
  const auto* const way = std::ranges::find(token_names, take_name());
  if (way == token_names.end() || skip_space())
    fail(at, "%tokens takes one of words, chars, lex and all");
  builder_.declare_tokens(static_cast<Tokens>(way - token_names.begin()));
}

void StatementReader::read_skip() {
  std::vector<Skip>& skips = builder_.skips();
  while (skip_space()) {
    if (!at_word()) fail(R"(%skip takes words and regular expressions, as in %skip ~'\s+' ',')");
    if (skips.size() == limits::patterns) {
      throw LimitError(fmt::format("{}: the grammar is past the limit of {} things to skip",
                                   lines().place(), limits::patterns));
    }
    if (WrittenWord word = take_written_word(); !word.text.empty())
      skips.push_back({std::move(word.text), word.is_pattern});
  }
}

void StatementReader::read_reserved() {
  do {
    if (!skip_space() || !at_word() || pattern_mark() > 0)
      fail("%reserved takes words, as in %reserved 'if' 'else'");
    if (const Symbol word = take_word(); word != none<Symbol>)
      builder_.traits(word).reserved = true;
  } while (skip_space());
}

void StatementReader::read_level(Associativity associativity) {
  if (precedence_) builder_.add_level(associativity, line_number());
  do {
    skip_space();
    const std::string spelling = take_operator();
    if (spelling == no_operator) fail("the empty word is no operator");
    const std::uint32_t earlier = precedence_ ? builder_.add_operator(spelling, line_number()) : 0;
    if (earlier > 0)
      fail(fmt::format("{} already has a precedence, from line {}", visible(spelling), earlier));
  } while (skip_space());
}

void StatementReader::read_precedence(GrammarBuilder::RuleSpec& spec) {
  const std::string_view at = rest();
  skip(1);
  if (take_name() != "prec") fail(at, "a rule can have only %prec; as a word, % is '%'");
  if (spec.precedence > 0) fail(at, "this alternative already has a %prec; is a | missing?");
  skip_space();
  const std::string spelling = take_operator();
  if (precedence_) spec.precedence = builder_.precedence_of(spelling, line_number());
}

std::string StatementReader::take_operator() {
  if (at_word()) {
    const WrittenWord word = take_written_word();
    return word.is_pattern ? word.text : quoted_word(word.text);
  }
  std::string name(take_name());
  if (name.empty()) fail("expected an operator: a word in quotes, or a name");
  return is_plain_name(name) ? name : quoted_name(name);
}

StatementReader::WrittenWord StatementReader::take_written_word() {
  const std::string_view at = rest();
  const std::size_t tildes = pattern_mark();
  skip(tildes);
  const std::string_view word = take_quoted();
  if (tildes == 0) return {std::string(word)};
  if (word.empty()) fail(at, "the regular expression is empty, and no word is");
  if (const std::string fault = pattern_fault(word); !fault.empty()) {
    fail(at, "this is no regular expression in RE2's syntax: " + visible(fault));
  }
  return {std::string(at.substr(0, tildes + word.size() + 2)), true};
}

Symbol StatementReader::take_word() {
  if (pattern_mark() > 0) return builder_.pattern(take_written_word().text, line_number());
  const std::string_view word = take_quoted();
  return word.empty() ? none<Symbol> : builder_.word(word, line_number());
}

void StatementReader::read_weight(GrammarBuilder::RuleSpec& spec) {
  const std::size_t close = rest().find(']');
  if (close == std::string_view::npos) fail("the weight has no closing ]");
  if (spec.weight) fail("this alternative already has a weight; is a | missing?");
  const std::string_view text = trimmed(rest().substr(1, close - 1));
  const double weight = strict_number_of<double>(text).value_or(-1);
  if (!std::isfinite(weight) || weight < 0) {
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
