#include "grammar/reader.hpp"

#include <fmt/format.h>

#include <array>
#include <charconv>
#include <cmath>
#include <utility>

#include "grammar/builder.hpp"
#include "grammar/text/unicode.hpp"
#include "troupe/error.hpp"

namespace troupe::detail {
namespace {

enum class Letter : std::uint8_t { other, opens_name, inside_name };

/// NLTK's names begin with a letter, a digit, `_` or `/`, and go on with those or `^<>-`.
constexpr auto ascii_letters = [] {
  std::array<Letter, 256> table{};
  for (std::size_t c = 0; c < 128; ++c) {
    const bool alphanumeric =
        (c >= '0' && c <= '9') || (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z');
    if (alphanumeric || c == '_' || c == '/') table[c] = Letter::opens_name;
    if (c == '^' || c == '<' || c == '>' || c == '-' || c == '$') table[c] = Letter::inside_name;
  }
  return table;
}();

class Reader {
 public:
  explicit Reader(LineReader lines) : lines_(std::move(lines)), builder_(lines_.name()) {}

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
  bool next_line() {
    const auto line = lines_.next();
    line_ = rest_ = line.value_or("");
    return line.has_value();
  }

  std::uint32_t line_number() const { return static_cast<std::uint32_t>(lines_.line()); }

  /// Skips spaces, comments and continuations. Returns whether the statement goes on.
  bool skip_space() {
    while (!rest_.empty()) {
      if (take(" ")) continue;
      if (rest_.front() == '#') return false;
      if (rest_.front() == '\\') {
        const std::string_view after = trimmed(rest_.substr(1));
        if (!after.empty() && after.front() != '#') return true;
        // A comment line inside a continued rule does not end the rule.
        while (next_line() && trimmed(rest_).starts_with('#')) {
        }
        continue;
      }
      const Character character = first_character(rest_);
      if (!is_space(character.code)) return true;
      rest_.remove_prefix(character.bytes);
    }
    return false;
  }

  bool take(std::string_view text) {
    if (!rest_.starts_with(text)) return false;
    rest_.remove_prefix(text.size());
    return true;
  }

  bool take_arrow() { return take("->") || take("-->") || take("→") || take("::="); }

  /// Takes a nonterminal's name; empty if none stands here.
  std::string_view take_name() {
    std::size_t size = 0;
    while (size < rest_.size()) {
      const auto byte = static_cast<unsigned char>(rest_[size]);
      const Letter letter = ascii_letters[byte];
      if (letter == Letter::opens_name) {
        ++size;
        continue;
      }
      const std::string_view here = rest_.substr(size);
      if (letter == Letter::inside_name) {
        if (size == 0 || here.starts_with("->") || here.starts_with("-->")) break;
      } else if (byte < 0x80 || !is_alphanumeric(first_character(here).code)) {
        break;
      }
      size += first_character(here).bytes;
    }
    const std::string_view name = rest_.substr(0, size);
    rest_.remove_prefix(size);
    return name;
  }

  void read_directive() {
    skip_space();
    const std::string_view at = rest_;
    const std::string_view directive = take_name();
    if (directive != "start") {
      fail(at, "unknown directive " + quote(directive) + "; there is only %start");
    }
    const std::string name(skip_space() ? take_name() : "");
    if (name.empty()) fail(rest_, "%start needs a nonterminal, as in %start S");
    builder_.declare_start(name, line_number());
    if (skip_space()) fail(rest_, "%start takes one nonterminal");
  }

  void read_rule() {
    const std::string_view name = take_name();
    if (name.empty()) refuse_left_side();
    draft_.left = builder_.nonterminal(name, line_number());
    const bool bracket = rest_.starts_with('[');
    const std::string left(name);
    if (bracket) fail(rest_, features);
    if (!skip_space() || !take_arrow()) {
      fail(rest_, fmt::format("expected an arrow after {0}, as in {0} -> A 'word'", left));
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
    for (; more && rest_.front() != '|'; more = skip_space()) {
      if (rest_.front() == '[') {
        read_weight();
      } else if (rest_.front() == '^') {
        read_head();
      } else {
        read_symbol();
      }
    }
    if (rest_.starts_with("||")) {
      fail(rest_, "shuffle (||) is not supported; write | | for an empty alternative");
    }
  }

  void read_head() {
    if (draft_.head) fail(rest_, "this alternative already has a head (^)");
    draft_.head = static_cast<std::uint32_t>(draft_.right.size());
    take("^");
    if (skip_space() && rest_.front() != '|' && rest_.front() != '[') read_symbol();
    if (draft_.right.size() == *draft_.head) fail(rest_, "^ must stand before a symbol");
  }

  void read_symbol() {
    const char mark = rest_.front();
    if (mark != '\'' && mark != '"') {
      const std::string_view name = take_name();
      if (name.empty()) refuse_character();
      draft_.right.push_back(builder_.nonterminal(name, line_number()));
      return;
    }
    const std::size_t close = rest_.find(mark, 1);
    if (close == std::string_view::npos) refuse_open_quote();
    if (close > 1) draft_.right.push_back(builder_.word(rest_.substr(1, close - 1), line_number()));
    rest_.remove_prefix(close + 1);
  }

  void read_weight() {
    const std::size_t close = rest_.find(']');
    if (close == std::string_view::npos) fail(rest_, "the weight has no closing ]");
    if (draft_.weight) fail(rest_, "this alternative already has a weight; is a | missing?");
    const std::string_view text = trimmed(rest_.substr(1, close - 1));
    double weight = 0;
    const char* const last = text.data() + text.size();
    const auto [end, fault] = std::from_chars(text.data(), last, weight);
    if (fault != std::errc() || end != last || !std::isfinite(weight) || weight < 0) {
      if (text.find_first_of("=?") != std::string_view::npos) fail(rest_, features);
      const bool comma = text.find(',') != std::string_view::npos;
      fail(rest_, quote(text) + " is not a weight; " +
                      (comma ? "write a decimal point for the decimal comma"
                             : "write a number that is not negative, as in [0.5]"));
    }
    draft_.weight = weight;
    rest_.remove_prefix(close + 1);
  }

  [[noreturn]] void refuse_left_side() {
    const std::string_view at = rest_;
    if (take_arrow()) fail(at, "the rule has no left side");
    if (take("|")) fail(at, "a rule cannot begin with |; end the line before it with \\");
    if (take("'") || take("\"")) fail(at, "a left side is a nonterminal, without quotes");
    fail(at, "a rule begins with a nonterminal, not with " + quote(first_letter()));
  }

  [[noreturn]] void refuse_open_quote() {
    if (line_.find("\\'") != std::string_view::npos) {
      fail(rest_, "a quote is not closed; words have no escapes, so write \"don't\"");
    }
    fail(rest_, visible(split_words(rest_.substr(0, 80)).front()) + " has no closing quote");
  }

  [[noreturn]] void refuse_character() {
    const std::string_view at = rest_;
    const std::string_view letter = first_letter();
    if (take_arrow()) fail(at, "a second arrow; each rule needs a line of its own");
    if (take("‘") || take("’") || take("“") || take("”") || take("„") || take("«")) {
      fail(at, std::string(letter) + " is a typographic quote; put words in ' or \"");
    }
    if (take("\\")) fail(at, "\\ continues a rule only at the end of a line");
    fail(at, "unexpected " + quote(letter) + "; if it is a word, put it in quotes");
  }

  std::string_view first_letter() const { return rest_.substr(0, first_character(rest_).bytes); }

  /// `at` is the rest of the current line, from the mistake on.
  [[noreturn]] void fail(std::string_view at, std::string_view cause) const {
    const std::size_t column = characters(line_.substr(0, line_.size() - at.size())).size() + 1;
    throw Error(fmt::format("{}:{}: {}", lines_.place(), column, cause));
  }

  static constexpr std::string_view features =
      "feature grammars are not read; give each combination of features its own nonterminal";

  LineReader lines_;
  GrammarBuilder builder_;
  GrammarBuilder::Draft draft_;
  std::string_view line_;
  std::string_view rest_;
};

}  // namespace

Grammar read_grammar(LineReader lines, std::string_view start) {
  return Reader(std::move(lines)).read(start);
}

}  // namespace troupe::detail
