#include "grammar/formats/python_regex.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <optional>

#include "base/limits/budget.hpp"
#include "base/limits/limits.hpp"
#include "base/text/number.hpp"
#include "base/text/unicode.hpp"
#include "troupe/error.hpp"

namespace troupe::detail {
namespace {

// NOLINTBEGIN(misc-no-recursion): as deep as `limits::terminal_nesting`
class PythonRegexParser {
 public:
  explicit PythonRegexParser(std::string_view text) : rest_(text) {}

  Regex parse() {
    Regex whole = parse_choice({});
    if (!rest_.empty()) throw Error("a ) closes no group");
    return whole;
  }

 private:
  using Kind = Regex::Kind;

  struct Flags {
    bool ignore_case = false;
    bool multiline = false;
    bool dot_all = false;
    bool verbose = false;
    bool ascii = false;
    std::size_t depth = 0;
  };

  bool take(std::string_view text) {
    if (!rest_.starts_with(text)) return false;
    rest_.remove_prefix(text.size());
    return true;
  }

  char32_t take_character() {
    if (rest_.empty())
      throw Error("it ends too early; a class, a group or an escape is not closed");
    const Character character = first_character(rest_);
    rest_.remove_prefix(character.bytes);
    return character.code;
  }

  void skip_past(char close) {
    while (take_character() != static_cast<char32_t>(close)) {
    }
  }

  void skip_comments(const Flags& flags) {
    for (;;) {
      if (take("(?#")) {
        skip_past(')');
      } else if (flags.verbose && rest_.starts_with('#')) {
        rest_.remove_prefix(std::min(rest_.find('\n'), rest_.size()));
      } else if (!flags.verbose || rest_.find_first_of(" \t\n\r\f\v") != 0) {
        return;
      } else {
        rest_.remove_prefix(1);
      }
    }
  }

  Regex parse_choice(Flags flags) {
    if (++flags.depth > limits::terminal_nesting) {
      throw LimitError(fmt::format("its groups are past the limit of {} inside each other",
                                   limits::terminal_nesting));
    }
    Regex choice{Kind::choice};
    do {
      choice.parts.push_back(parse_sequence(flags));
    } while (take("|"));
    if (choice.parts.size() == 1) return std::move(choice.parts.front());
    if (std::ranges::count(choice.parts, Kind::set, &Regex::kind) < std::ssize(choice.parts))
      return choice;
    Regex set{Kind::set};
    for (const Regex& part : choice.parts) set.set = set.set | part.set;
    return set;
  }

  Regex parse_sequence(Flags& flags) {
    Regex sequence;
    for (skip_comments(flags); !rest_.empty() && rest_[0] != '|' && rest_[0] != ')';
         skip_comments(flags)) {
      poll_budget();
      Regex part = parse_atom(flags);
      skip_comments(flags);
      if (std::optional<Regex> repeat = take_quantifier()) {
        if (take("+")) throw Error("RE2 has no possessive repeats");
        repeat->lazy = take("?");
        repeat->parts.push_back(std::move(part));
        part = std::move(*repeat);
      }
      if (part.kind == Kind::sequence) {
        std::ranges::move(part.parts, std::back_inserter(sequence.parts));
      } else {
        sequence.parts.push_back(std::move(part));
      }
    }
    return sequence.parts.size() == 1 ? std::move(sequence.parts.front()) : std::move(sequence);
  }

  /// A brace that begins no bounds is an ordinary character.
  std::optional<Regex> take_quantifier() {
    constexpr std::uint32_t endless = none<std::uint32_t>;
    if (take("*")) return Regex{.kind = Kind::repeat, .least = 0, .most = endless};
    if (take("+")) return Regex{.kind = Kind::repeat, .least = 1, .most = endless};
    if (take("?")) return Regex{.kind = Kind::repeat, .least = 0, .most = 1};
    const std::size_t close = rest_.find_first_not_of("0123456789,", 1);
    if (!rest_.starts_with('{') || close == 1 || close >= rest_.size() || rest_[close] != '}')
      return std::nullopt;
    const std::string_view bounds = rest_.substr(1, close - 1);
    const std::string_view lower = bounds.substr(0, bounds.find(','));
    const std::string_view upper = bounds.substr(bounds.find(',') + 1);
    const auto least = lower.empty() ? 0 : number_of<std::uint32_t>(lower);
    const auto most = upper.empty() ? endless : number_of<std::uint32_t>(upper);
    if (!least || !most || *most < *least) throw Error("a repeat has wrong bounds");
    rest_.remove_prefix(close + 1);
    return Regex{.kind = Kind::repeat, .least = *least, .most = *most};
  }

  static Regex set_of(const CharacterSet& set, const Flags& flags) {
    return {.kind = Kind::set, .set = flags.ignore_case ? set.with_both_cases() : set};
  }
  static Regex anchor(std::string_view text) { return {.kind = Kind::anchor, .anchor = text}; }

  Regex parse_atom(Flags& flags) {
    if (take_quantifier()) throw Error("a repeat has nothing before it");
    if (take("(")) return parse_group(flags);
    if (take("[")) return {.kind = Kind::set, .set = parse_class(flags)};
    if (take(".")) return set_of(flags.dot_all ? ~CharacterSet() : ~CharacterSet('\n'), {});
    if (take("^")) return anchor(flags.multiline ? "(?m:^)" : "\\A");
    if (take("$")) return anchor(flags.multiline ? "(?m:$)" : dollar_anchor);
    for (const std::string_view text : {"\\A", "\\b", "\\B"}) {
      if (take(text)) return anchor(text);
    }
    if (take("\\Z")) return anchor("\\z");
    if (const auto named = take_named_class(flags)) return set_of(*named, {});
    return set_of(CharacterSet(take_member(false)), flags);
  }

  Regex parse_group(Flags& outer) {
    Flags flags = outer;
    Regex look;
    if (take("?=") || (look.negative = take("?!"))) {
      look.kind = Kind::lookahead;
    } else if (take("?<=") || (look.negative = take("?<!"))) {
      look.kind = Kind::lookbehind;
    } else if (take("?P<")) {
      skip_past('>');
    } else if (take("?P=") || take("?(")) {
      throw Error("RE2 cannot refer back to a group");
    } else if (take("?>")) {
      throw Error("RE2 has no atomic groups");
    } else if (take("?")) {
      read_flags(flags);
      if (take(")")) {
        outer = flags;
        return {};
      }
      take(":");
    }
    Regex inner = parse_choice(flags);
    take_character();
    if (look.kind == Kind::sequence) return inner;
    look.parts.push_back(std::move(inner));
    return look;
  }

  void read_flags(Flags& flags) {
    for (bool on = true; !rest_.starts_with(':') && !rest_.starts_with(')');) {
      switch (const char32_t letter = take_character()) {
        case '-': on = false; break;
        case 'i': flags.ignore_case = on; break;
        case 'm': flags.multiline = on; break;
        case 's': flags.dot_all = on; break;
        case 'x': flags.verbose = on; break;
        case 'a':
        case 'l':
        case 'u': flags.ascii = letter == 'a'; break;
        default: throw Error(quote(utf8(letter)) + " is no flag");
      }
    }
  }

  CharacterSet parse_class(const Flags& flags) {
    const bool negated = take("^");
    CharacterSet listed;
    CharacterSet named;
    do {
      if (const auto set = take_named_class(flags)) {
        named = named | *set;
        continue;
      }
      const char32_t first = take_member(true);
      const char32_t last = !rest_.starts_with("-]") && take("-") ? take_member(true) : first;
      if (last < first) throw Error("a range of characters runs backwards");
      listed = listed | CharacterSet(first, last);
    } while (!take("]"));
    const CharacterSet all = set_of(listed, flags).set | named;
    return negated ? ~all : all;
  }

  std::optional<CharacterSet> take_named_class(const Flags& flags) {
    for (const std::string_view name : {"\\d", "\\s", "\\w", "\\D", "\\S", "\\W"}) {
      if (!take(name)) continue;
      CharacterSet set = CharacterSet::named(folded(name)[1]);
      if (flags.ascii) set = set & CharacterSet(0, 0x7F) & ~CharacterSet(0x1C, 0x1F);
      return name[1] >= 'a' ? set : ~set;
    }
    return std::nullopt;
  }

  char32_t take_member(bool in_class) {
    if (!take("\\")) return take_character();
    const std::size_t octal = std::min(rest_.substr(0, 3).find_first_not_of("01234567"),
                                       std::min<std::size_t>(rest_.size(), 3));
    if (octal == 3 || (octal > 0 && (in_class || rest_[0] == '0'))) return take_code(octal, 8);
    const char32_t letter = take_character();
    if (letter == 'x' || letter == 'u' || letter == 'U')
      return take_code(letter == 'x' ? 2 : letter == 'u' ? 4 : 8, 16);
    if (const std::size_t at = std::u32string_view(U"abfnrtv").find(letter); at < 7)
      return U"\a\b\f\n\r\t\v"[at];
    if (letter >= '1' && letter <= '9') throw Error("RE2 cannot refer back to a group");
    if (letter < 0x80 && is_alphanumeric(letter)) throw Error("\\" + utf8(letter) + " is not read");
    return letter;
  }

  char32_t take_code(std::size_t count, int base) {
    const std::string_view digits = rest_.substr(0, count);
    std::uint32_t code = 0;
    const char* const end = std::from_chars(digits.begin(), digits.end(), code, base).ptr;
    if (digits.size() < count || end != digits.end() || code > last_code)
      throw Error("an escape has wrong digits");
    rest_.remove_prefix(count);
    return code;
  }

  std::string_view rest_;
};

}  // namespace

Regex parse_python_regex(std::string_view text) { return PythonRegexParser(text).parse(); }

std::pair<std::uint64_t, std::uint64_t> width_of(const Regex& regex) {
  constexpr std::uint64_t endless = none<std::uint32_t>;
  if (regex.kind == Regex::Kind::set) return {1, 1};
  if (regex.kind >= Regex::Kind::anchor) return {0, 0};
  const bool choice = regex.kind == Regex::Kind::choice;
  std::uint64_t least = choice ? endless : 0;
  std::uint64_t most = 0;
  for (const Regex& part : regex.parts) {
    const auto [shortest, longest] = width_of(part);
    least = choice ? std::min(least, shortest) : least + shortest;
    most = choice ? std::max(most, longest) : most + longest;
  }
  if (regex.kind == Regex::Kind::repeat) {
    least *= regex.least;
    most *= regex.most;
  }
  return {std::min(least, endless), std::min(most, endless)};
}
// NOLINTEND(misc-no-recursion)

}  // namespace troupe::detail
