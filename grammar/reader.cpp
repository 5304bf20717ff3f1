#include "grammar/reader.hpp"

#include <fmt/format.h>

#include <charconv>
#include <cmath>
#include <utility>

#include "grammar/builder.hpp"
#include "grammar/scanner.hpp"
#include "grammar/text/unicode.hpp"

namespace troupe::detail {
namespace {

class Reader : Scanner {
 public:
  explicit Reader(LineReader input) : Scanner(std::move(input)), builder_(lines().name()) {}

  Grammar read(std::string_view start) && {
    while (next_line()) {
      if (!skip_space()) continue;
      if (take("%")) {
        read_directive();
      } else {
        read_rule();
      }
    }
    return std::move(builder_).finish(start);
  }

 private:
  void read_directive() {
    skip_space();
    const std::string_view at = rest();
    const std::string_view directive = take_name();
    if (directive != "start") {
      fail(at, "unknown directive " + quote(directive) + "; there is only %start");
    }
    const std::string name(skip_space() ? take_name() : "");
    if (name.empty()) fail("%start needs a nonterminal, as in %start S");
    builder_.declare_start(name, line_number());
    if (skip_space()) fail("%start takes one nonterminal");
  }

  void read_rule() {
    const std::string_view name = take_name();
    if (name.empty()) refuse_left_side();
    draft_.left = builder_.nonterminal(name, line_number());
    const bool bracket = rest().starts_with('[');
    const std::string left(name);
    if (bracket) fail(features);
    if (!skip_space() || !take_arrow()) {
      fail(fmt::format("expected an arrow after {0}, as in {0} -> A 'word'", left));
    }
    do {
      read_alternative();
      builder_.add(draft_);
    } while (take("|"));
  }

  void read_alternative() {
    draft_.right.clear();
    draft_.head.reset();
    draft_.weight.reset();
    bool more = skip_space();
    draft_.line = line_number();
    for (; more && rest().front() != '|'; more = skip_space()) {
      if (rest().front() == '[') {
        read_weight();
      } else if (rest().front() == '^') {
        read_head();
      } else {
        read_symbol();
      }
    }
    if (rest().starts_with("||")) {
      fail("shuffle (||) is not supported; write | | for an empty alternative");
    }
  }

  void read_head() {
    if (draft_.head) fail("this alternative already has a head (^)");
    draft_.head = static_cast<std::uint32_t>(draft_.right.size());
    take("^");
    if (skip_space() && rest().front() != '|' && rest().front() != '[') read_symbol();
    if (draft_.right.size() == *draft_.head) fail("^ must stand before a symbol");
  }

  void read_symbol() {
    if (at_quote()) {
      const std::string_view word = take_quoted();
      if (!word.empty()) draft_.right.push_back(builder_.word(word, line_number()));
      return;
    }
    const std::string_view name = take_name();
    if (name.empty()) refuse_character();
    draft_.right.push_back(builder_.nonterminal(name, line_number()));
  }

  void read_weight() {
    const std::size_t close = rest().find(']');
    if (close == std::string_view::npos) fail("the weight has no closing ]");
    if (draft_.weight) fail("this alternative already has a weight; is a | missing?");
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
    draft_.weight = weight;
    skip(close + 1);
  }

  [[noreturn]] void refuse_left_side() {
    const std::string_view at = rest();
    if (take_arrow()) fail(at, "the rule has no left side");
    if (take("|")) fail(at, "a rule cannot begin with |; end the line before it with \\");
    if (take("'") || take("\"")) fail(at, "a left side is a nonterminal, without quotes");
    fail(at, "a rule begins with a nonterminal, not with " + quote(first_letter()));
  }

  static constexpr std::string_view features =
      "feature grammars are not read; give each combination of features its own nonterminal";

  GrammarBuilder builder_;
  GrammarBuilder::Draft draft_;
};

}  // namespace

Grammar read_grammar(LineReader lines, std::string_view start) {
  return Reader(std::move(lines)).read(start);
}

}  // namespace troupe::detail
