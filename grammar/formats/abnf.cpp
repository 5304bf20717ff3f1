// Augmented BNF (RFC 5234, with the case-sensitive strings of RFC 7405). Each character is a word,
// and nothing is skipped. A number is a code point of Unicode.

#include <fmt/format.h>

#include <charconv>
#include <map>
#include <set>

#include "base/limits/budget.hpp"
#include "base/limits/limits.hpp"
#include "base/text/number.hpp"
#include "base/text/unicode.hpp"
#include "grammar/formats/character_set.hpp"
#include "grammar/formats/cursor.hpp"

namespace troupe::detail {
namespace {

/// The rules that every grammar may use.
constexpr std::array<std::pair<std::string_view, std::string_view>, 16> core_rules{
    {{"ALPHA", "%d65-90 / %d97-122"},
     {"BIT", "%d48 / %d49"},
     {"CHAR", "%d1-127"},
     {"CR", "%d13"},
     {"CRLF", "CR LF"},
     {"CTL", "%d0-31 / %d127"},
     {"DIGIT", "%d48-57"},
     {"DQUOTE", "%d34"},
     {"HEXDIG", "DIGIT / %d65-70 / %d97-102"},
     {"HTAB", "%d9"},
     {"LF", "%d10"},
     {"LWSP", "*(WSP / CRLF WSP)"},
     {"OCTET", "%d0-255"},
     {"SP", "%d32"},
     {"VCHAR", "%d33-126"},
     {"WSP", "SP / HTAB"}}};

bool is_ascii_letter(char32_t code) { return (code | 0x20U) >= 'a' && (code | 0x20U) <= 'z'; }
bool is_ascii_digit(char32_t code) { return code >= '0' && code <= '9'; }
bool in_rule_name(char32_t code) {
  return is_ascii_letter(code) || is_ascii_digit(code) || code == '-' || code == '_';
}

/// Skips white space and comments. Returns whether anything is left.
bool skip_abnf_space(TextCursor& cursor) { return cursor.skip_line_comments({";"}); }

/// The name of the rule that begins here; empty if none does. Only a rule has an equals sign, so
/// the lines may be indented in any way.
std::string_view rule_at(TextCursor cursor) {
  const std::string_view name = cursor.take_while(in_rule_name);
  return skip_abnf_space(cursor) && cursor.rest().starts_with('=') ? name : std::string_view();
}

/// The rules' names, whose letter case does not matter.
class AbnfNames {
 public:
  explicit AbnfNames(const GrammarFile& file) {
    for (TextCursor cursor(file); skip_abnf_space(cursor); cursor.take(cursor.rest().find('\n'))) {
      if (const std::string_view name = rule_at(cursor); !name.empty())
        spellings_.emplace(folded(name), name);
    }
  }

  /// As its first definition spells it. A core rule that is new is noted in `wanted`.
  std::string spell(std::string_view name) {
    const std::string key = folded(name);
    if (const auto known = spellings_.find(key); known != spellings_.end()) return known->second;
    for (const auto& [core, definition] : core_rules) {
      if (folded(core) != key) continue;
      wanted.push_back(fmt::format("{} = {}\n", core, definition));
      return spellings_[key] = core;
    }
    return std::string(name);
  }
  bool has(std::string_view name) { return spellings_.contains(folded(spell(name))); }

  std::vector<std::string> wanted;

 private:
  std::map<std::string, std::string> spellings_;
};

class AbnfReader : TextCursor {
 public:
  AbnfReader(const GrammarFile& file, GrammarBuilder& builder, AbnfNames& names)
      : TextCursor(file), builder_(builder), names_(names) {}

  void read() {
    while (more()) {
      const TextCursor start = here();
      if (rule_at(here()).empty()) fail(R"(expected a rule, as in greeting = "hello" SP name)");
      const std::string name = names_.spell(take_while(in_rule_name));
      more();
      take("=");
      if (!take("/") && !defined_.insert(name).second)
        start.fail(name + " is defined twice; add alternatives with =/");
      const Symbol left = builder_.nonterminal(name, start.line());
      for (RuleSpec& spec : read_alternatives(0)) {
        spec.left = left;
        builder_.add(spec);
      }
      if (more() && rule_at(here()).empty()) fail(fmt::format("this {} closes nothing", rest()[0]));
    }
  }

 private:
  using RuleSpec = GrammarBuilder::RuleSpec;

  bool more() { return skip_abnf_space(*this); }

  // NOLINTBEGIN(misc-no-recursion): as deep as `limits::nesting`
  std::vector<RuleSpec> read_alternatives(std::size_t depth) {
    check_nesting(depth, limits::nesting);
    std::vector<RuleSpec> alternatives;
    do {
      const TextCursor start = here();
      if (!at_element()) start.fail(R"(an alternative is empty; write "" for no characters)");
      alternatives.push_back({.line = line()});
      while (at_element()) read_repetition(alternatives.back().right, depth);
    } while (take("/"));
    return alternatives;
  }

  bool at_element() {
    return more() && std::string_view("/)]").find(rest()[0]) == std::string_view::npos &&
           rule_at(here()).empty();
  }

  void read_repetition(std::vector<Symbol>& symbols, std::size_t depth) {
    const TextCursor start = here();
    const std::string_view lower = take_while(is_ascii_digit);
    const bool ranged = take("*");
    const std::string_view upper = ranged ? take_while(is_ascii_digit) : lower;
    if (lower.empty() && !ranged) return read_element(symbols, depth);
    const auto least = lower.empty() ? 0 : number_of<std::uint32_t>(lower);
    const auto most = upper.empty() ? none<std::uint32_t> : number_of<std::uint32_t>(upper);
    if (!least || !most || *most < *least) start.fail("the repeat has wrong bounds");
    if (!more()) start.fail("the repeat has nothing after it");
    RuleSpec once{.line = line()};
    if (*most == 0 && rest()[0] == '<') {
      take_to('>', "prose");
    } else {
      read_element(once.right, depth);
    }
    if (*most > 0)
      symbols.push_back(builder_.repeat(builder_.group({once}), *least, *most, once.line));
  }

  void read_element(std::vector<Symbol>& symbols, std::size_t depth) {
    const TextCursor start = here();
    const char mark = rest()[0];
    if (take("(") || take("[")) {
      const Symbol group = builder_.group(read_alternatives(depth + 1));
      if (!take(mark == '(' ? ")" : "]"))
        start.fail(fmt::format("the group has no closing {}", mark == '(' ? ')' : ']'));
      symbols.push_back(mark == '(' ? group : builder_.repeat(group, '?', line()));
    } else if (take("%s") || take("%S")) {
      read_string(symbols, true);
    } else if (take("%i") || take("%I") || mark == '"') {
      read_string(symbols, false);
    } else if (take("%")) {
      read_values(symbols);
    } else if (mark == '<') {
      symbols.push_back(read_prose());
    } else if (is_ascii_letter(first_character(rest()).code)) {
      symbols.push_back(builder_.nonterminal(names_.spell(take_while(in_rule_name)), start.line()));
    } else if (mark == '#' || mark == '|') {
      fail(mark == '#' ? "the # of HTTP's lists is not ABNF; write the list out with *( )"
                       : "ABNF writes / between alternatives");
    } else {
      refuse_character();
    }
  }
  // NOLINTEND(misc-no-recursion)

  /// ABNF has no escapes.
  std::string_view take_to(char close, std::string_view what) {
    const std::size_t end = rest().find_first_of(std::string{close, '\n'}, 1);
    if (end == std::string_view::npos || rest()[end] != close)
      fail(fmt::format("the {} has no closing {}", what, close));
    return take(end + 1).substr(1, end - 1);
  }

  Symbol read_prose() {
    const std::string text(take_to('>', "prose"));
    if (names_.has(text)) return builder_.nonterminal(names_.spell(text), line());
    return builder_.nonterminal('<' + visible(text) + '>', line());
  }

  Symbol word_of(char32_t first, char32_t last) {
    if (first == last && is_scalar_value(first)) return builder_.word(utf8(first), line());
    return pattern_of({first, last});
  }
  Symbol pattern_of(const CharacterSet& set) {
    return builder_.pattern("~'" + set.expression() + "'", line());
  }

  void read_string(std::vector<Symbol>& symbols, bool exact) {
    if (!rest().starts_with('"')) fail("expected a string in double quotes");
    for (const char32_t code : characters(take_to('"', "string"))) {
      if (exact || !is_ascii_letter(code)) {
        symbols.push_back(word_of(code, code));
        continue;
      }
      symbols.push_back(pattern_of(CharacterSet(code).with_both_cases()));
      builder_.traits(symbols.back()).label = quote(utf8(code | 0x20U));
    }
  }

  void read_values(std::vector<Symbol>& symbols) {
    const std::size_t kind = std::string_view("bdx").find(folded(rest().substr(0, 1)));
    if (rest().empty() || kind > 2)
      fail("after % comes b, d or x and a number, or s or i and a string");
    take(1);
    const auto take_code = [&, base = std::array{2, 10, 16}[kind]] {
      const TextCursor start = here();
      const std::string_view digits = take(rest().find_first_not_of("0123456789abcdefABCDEF"));
      std::uint32_t code = 0;
      const auto [end, fault] = std::from_chars(digits.begin(), digits.end(), code, base);
      if (fault != std::errc() || end != digits.end())
        start.fail(fmt::format("expected a number in base {}", base));
      return char32_t{code};
    };
    do {
      const char32_t first = take_code();
      const char32_t last = take("-") ? take_code() : first;
      if (last < first) fail("the range runs backwards");
      if (first > last_code) fail("Unicode has no such character");
      symbols.push_back(word_of(first, std::min(last, last_code)));
    } while (take("."));
  }

  GrammarBuilder& builder_;
  AbnfNames& names_;
  std::set<std::string> defined_;
};

}  // namespace

void read_abnf(const GrammarFile& file, GrammarBuilder& builder) {
  builder.declare_tokens(Tokens::chars);
  builder.skips();
  builder.declare_code_points();
  AbnfNames names(file);
  AbnfReader(file, builder, names).read();
  if (!file.start.empty()) builder.respell_start(names.spell(file.start));
  while (!names.wanted.empty()) {
    const std::string text = std::move(names.wanted.back());
    names.wanted.pop_back();
    AbnfReader({file.name, text}, builder, names).read();
  }
}

}  // namespace troupe::detail
