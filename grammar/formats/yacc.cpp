// Reads the grammars of yacc and Bison.
//
// Declarations, %%, and rules. A token is a word, spelled as its name or as its character literal.
// Code is skipped.
#include <algorithm>
#include <array>
#include <charconv>
#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "base/text/unicode.hpp"
#include "grammar/formats/cursor.hpp"
#include "grammar/formats/end_token.hpp"

namespace troupe::detail {
namespace {

bool in_identifier(char32_t code) {
  return is_alphanumeric(code) || code == '_' || code == '.' || code == '-';
}

bool is_zero(std::string_view number) {
  if (number.starts_with("0x") || number.starts_with("0X")) number.remove_prefix(2);
  return !number.empty() && number.find_first_not_of('0') == std::string_view::npos;
}

/// The text of a literal with C's escapes.
std::string literal_text(std::string_view written) {
  constexpr std::string_view letters = "abfnrtv";
  std::string text;
  while (!written.empty()) {
    const std::size_t plain = std::min(written.find('\\'), written.size());
    text += written.substr(0, plain);
    written.remove_prefix(std::min(plain + 1, written.size()));
    if (written.empty()) break;
    const bool hexadecimal = written[0] == 'x' || written[0] == 'u' || written[0] == 'U';
    const std::size_t unicode_digits = written[0] == 'U' ? 8 : 4;
    const std::string_view digits = hexadecimal
                                        ? written.substr(1, written[0] == 'x' ? 2 : unicode_digits)
                                        : written.substr(0, 3);
    std::uint32_t code = 0;
    const auto [end, fault] =
        std::from_chars(digits.data(), digits.data() + digits.size(), code, hexadecimal ? 16 : 8);
    if (fault == std::errc() && is_scalar_value(code)) {
      text += utf8(code);
      written.remove_prefix(static_cast<std::size_t>(end - written.data()));
      continue;
    }
    const std::size_t letter = letters.find(written[0]);
    text += letter == std::string_view::npos ? written[0] : "\a\b\f\n\r\t\v"[letter];
    written.remove_prefix(1);
  }
  return text;
}

class YaccReader : TextCursor {
 public:
  YaccReader(const GrammarFile& file, GrammarBuilder& builder)
      : TextCursor(file),
        builder_(builder),
        precedence_(file.precedence),
        start_option_(composed(file.start)) {}

  void read() {
    while (skip_blanks() && !take("%%")) read_declaration();
    while (skip_blanks() && !take("%%")) read_rule_part();
    for (const Level& level : levels_) add(level);
    for (const Alternative& rule : rules_) defined_.try_emplace(rule.left, defined_.size());
    add_rules();
  }

 private:
  struct Term {
    enum class Kind { name, character, alias } kind;
    std::string text;
  };
  struct Alternative {
    std::string left;
    std::uint32_t line;
    std::vector<Term> right;
    std::optional<Term> precedence;
  };
  struct Level {
    Associativity associativity;
    std::uint32_t line;
    std::vector<Term> operators;
  };

  void warn_once(const std::string& message, std::uint32_t at) {
    if (warned_.insert(message).second) builder_.warn(at, message);
  }

  /// Outside code, Bison also passes over commas and #line. Returns whether anything is left.
  bool skip_blanks() {
    while (skip_space() && (take(",") || take_line_directive())) {
    }
    return !rest().empty();
  }
  bool take_line_directive() {
    return rest().starts_with("#line ") && !take(rest().find('\n')).empty();
  }

  /// Takes a literal of the code, or else one byte. A quote that its line does not close is no
  /// literal, but an apostrophe, a digit separator or a lifetime.
  static void take_code_token(TextCursor& cursor) {
    const std::string_view code = cursor.rest();
    const bool opens = code[0] == '"' ||
                       (code[0] == '\'' && (code.substr(1, 1) == "\\" || code.substr(2, 1) == "'"));
    std::size_t at = 1;
    while (opens && at < code.size() && code[at] != code[0] && code[at] != '\n')
      at += code[at] == '\\' ? 2U : 1U;
    cursor.take(opens && at < code.size() && code[at] == code[0] ? at + 1 : 1);
  }

  void skip_code() {
    const TextCursor start = here();
    for (std::size_t depth = 0; skip_space();) {
      const char mark = rest()[0];
      take_code_token(*this);
      if (mark == '{') ++depth;
      if (mark == '}' && --depth == 0) return;
    }
    start.fail("the code has no closing }");
  }

  /// A %} in a comment or a literal does not end it, unless no other does before the next section.
  void skip_prologue() {
    TextCursor ahead = here();
    ahead.take(2);
    while (ahead.skip_space() && !ahead.rest().starts_with("%%") &&
           !ahead.rest().starts_with("%{")) {
      if (ahead.take("%}")) return static_cast<void>(take(rest().size() - ahead.rest().size()));
      take_code_token(ahead);
    }
    skip_past("%}", "prologue");
  }

  void skip_type() {
    const TextCursor start = here();
    for (std::size_t depth = 0; !rest().empty();) {
      const char mark = take("->") ? ' ' : take(1)[0];
      if (mark == '<') ++depth;
      if (mark == '>' && --depth == 0) return;
    }
    start.fail("the type has no closing >");
  }

  /// Nothing for code or a type, which it skips.
  std::optional<Term> take_term() {
    const char mark = rest()[0];
    if (mark == '{' || mark == '<') {
      mark == '{' ? skip_code() : skip_type();
      return std::nullopt;
    }
    if (mark == '\'' || mark == '"') {
      if (rest().substr(1).starts_with(mark) && !in_declaration_)
        fail("the literal is empty; an empty alternative is %empty");
      return Term{mark == '"' ? Term::Kind::alias : Term::Kind::character,
                  literal_text(take_enclosed(mark, "literal"))};
    }
    const std::string_view name = take_while(in_identifier);
    if (name.empty()) refuse_character();
    return Term{Term::Kind::name, std::string(name)};
  }

  void read_declaration() {
    if (rest().starts_with("%{")) return skip_prologue();
    if (take(";")) return;
    if (!take("%"))
      fail("expected a declaration, such as %token NUMBER, or the %% before the rules");
    const std::string_view directive = take_while(in_identifier);
    const auto* const kind =
        std::ranges::find(associativity_names, directive == "binary" ? "nonassoc" : directive);
    const bool ranks = kind != associativity_names.end();
    if (ranks)
      levels_.push_back({static_cast<Associativity>(kind - associativity_names.begin()), line()});
    if (directive.ends_with("default-prec")) default_precedence_ = !directive.starts_with("no");
    in_declaration_ = true;
    std::string last;
    while (skip_blanks() && !rest().starts_with('%') && !take(";")) {
      if (take("=") || take(")") || take("_(")) continue;
      const auto term = take_term();
      if (!term) continue;
      if (directive == "start") declare_start(term->text);
      if (ranks || directive == "token" || directive == "term") declare(*term, ranks, last);
    }
    in_declaration_ = false;
  }

  void declare_start(const std::string& name) {
    if (start_.empty()) builder_.declare_start(start_ = name, line());
    if (name != start_)
      warn_once("of several start symbols, " + start_ + " is used; the option start picks another",
                line());
  }

  void declare(const Term& term, bool ranks, std::string& last) {
    if (term.kind == Term::Kind::alias) {
      if (!ranks && !last.empty()) aliases_[term.text] = last;
      if (ranks) levels_.back().operators.push_back(term);
    } else if (term.kind == Term::Kind::name && is_zero(term.text)) {
      ends_.insert(last);
    } else if (term.kind == Term::Kind::character ||
               term.text.find_first_not_of("0123456789") == 0) {
      tokens_.insert(last = term.text);
      if (ranks) levels_.back().operators.push_back(term);
    }
  }

  void skip_reference() {
    if (skip_blanks() && rest().starts_with('[')) take_enclosed(']', "name");
    skip_blanks();
  }

  void read_directive() {
    const std::string_view directive =
        rest().substr(1, rest().find_first_not_of("abcdefghijklmnopqrstuvwxyz-", 1) - 1);
    const bool ranks = directive == "prec" || directive == "dprec";
    const bool has_value = ranks || directive == "merge" || directive.starts_with("expect");
    if (!has_value && directive != "empty" && !rest().starts_with("%?")) return read_declaration();
    take(directive.empty() ? 2 : directive.size() + 1);
    if (directive == "dprec")
      warn_once("%dprec is ignored, so a sentence keeps the parses that it chooses among", line());
    if (!has_value || !skip_blanks()) return;
    const std::optional<Term> value = take_term();
    if (directive == "prec" && open_) rules_.back().precedence = value;
  }

  void read_rule_part() {
    if (take(";")) {
      open_ = false;
    } else if (!rules_.empty() && take("|")) {
      rules_.push_back({rules_.back().left, line()});
      open_ = true;
    } else if (rest().starts_with('%')) {
      read_directive();
    } else {
      const TextCursor start = here();
      const auto term = take_term();
      skip_reference();
      if (term && term->kind == Term::Kind::name && take(":")) {
        rules_.push_back({term->text, start.line()});
        open_ = true;
      } else if (!open_) {
        start.fail("expected a rule, as in sum : sum '+' term ;");
      } else if (term) {
        rules_.back().right.push_back(*term);
      }
    }
  }

  const std::string& word_of(const Term& term) const {
    const auto alias = term.kind == Term::Kind::alias ? aliases_.find(term.text) : aliases_.end();
    return alias == aliases_.end() ? term.text : alias->second;
  }

  void add(const Level& level) {
    if (!precedence_) return;
    builder_.add_level(level.associativity, level.line);
    for (const Term& term : level.operators) {
      if (word_of(term).empty()) continue;  // No rule can hold it.
      if (builder_.add_operator(quoted_word(word_of(term)), level.line) > 0)
        warn_once(visible(term.text) + " has a precedence already, which holds", level.line);
    }
  }

  /// Without %prec, a rule has the precedence of its last token even if that has none. In Troupe's
  /// notation an earlier word would then give one.
  std::uint16_t precedence_of(const Alternative& rule, const std::vector<std::string>& words) {
    const auto ranked = [&](const std::string& word) { return builder_.has_level(word); };
    if (rule.precedence) {
      const std::string named = quoted_word(word_of(*rule.precedence));
      if (ranked(named)) return builder_.precedence_of(named, rule.line);
    } else if (default_precedence_ && !words.empty() && ranked(words.back())) {
      return 0;
    }
    if (std::ranges::none_of(words, ranked)) return 0;
    return builder_.precedence_of(std::string(no_operator), rule.line);
  }

  bool recovers(const Alternative& rule) const {
    return std::ranges::any_of(rule.right, [&](const Term& term) {
      return term.kind == Term::Kind::name && (term.text == "error" || term.text == "YYerror") &&
             !defined_.contains(term.text);
    });
  }

  std::size_t number_of(const Term& term) const {
    if (term.kind == Term::Kind::character) return RuleWithEnd::word;
    if (term.kind == Term::Kind::name && defined_.contains(term.text))
      return defined_.at(term.text);
    return ends_.contains(word_of(term)) ? RuleWithEnd::end : RuleWithEnd::word;
  }

  void add_rules() {
    if (rules_.empty()) return;
    std::string start = start_option_.empty() ? start_ : start_option_;
    if (!defined_.contains(start)) start = rules_.front().left;
    std::vector<RuleWithEnd> plain;
    for (const Alternative& rule : rules_) {
      RuleWithEnd& own = plain.emplace_back(RuleWithEnd{defined_.at(rule.left)});
      if (recovers(rule)) own.right = {RuleWithEnd::word};
      for (const Term& term : recovers(rule) ? std::span<const Term>() : rule.right)
        own.right.push_back(number_of(term));
    }
    const std::vector<EndVariantRule> variants =
        split_at_end(plain, defined_.size(), defined_.at(start));
    for (const EndVariantRule& variant : variants) {
      EndVariant& named =
          named_variants_.try_emplace(rules_[variant.origin].left, variant.left).first->second;
      if (named != EndVariant::either)
        named = variant.left == EndVariant::either ? variant.left : std::min(named, variant.left);
    }
    for (const EndVariantRule& variant : variants) add(rules_[variant.origin], variant);
  }

  /// One variant has the nonterminal's own name. Trees show that for the others too.
  std::string name_of(const std::string& nonterminal, EndVariant variant) const {
    constexpr std::array<const char*, 4> endings{"<before-end>", "<at-end>", "<after-end>", ""};
    const auto named = named_variants_.find(nonterminal);
    if (named == named_variants_.end() || named->second == variant) return nonterminal;
    return nonterminal + endings.at(static_cast<std::size_t>(variant));
  }

  void add(const Alternative& rule, const EndVariantRule& variant) {
    const std::string left = name_of(rule.left, variant.left);
    GrammarBuilder::RuleSpec spec{.left = builder_.nonterminal(left, rule.line), .line = rule.line};
    if (recovers(rule))
      return warn_once("rules with the token error only recover from mistakes, and are left out",
                       rule.line);
    if (left != rule.left) spec.shape.alias = rule.left;
    std::vector<std::string> words;
    for (std::size_t i = 0; i < rule.right.size(); ++i) {
      const Term& term = rule.right[i];
      const std::size_t number = number_of(term);
      if (number < defined_.size()) {
        spec.right.push_back(builder_.nonterminal(name_of(term.text, variant.right[i]), rule.line));
        continue;
      }
      if (number == RuleWithEnd::end) continue;
      const std::string& word = word_of(term);
      if (term.kind == Term::Kind::name && !tokens_.contains(word))
        warn_once(word + " has no rules and no %token; it is taken for a word", rule.line);
      spec.right.push_back(builder_.word(word, rule.line));
      if (!levels_.empty()) words.push_back(quoted_word(word));
    }
    spec.precedence = precedence_of(rule, words);
    builder_.add(spec);
  }

  GrammarBuilder& builder_;
  bool precedence_;
  std::string start_option_;
  bool default_precedence_ = true;
  std::vector<Level> levels_;
  std::vector<Alternative> rules_;
  bool open_ = false;  // whether the last of them goes on
  bool in_declaration_ = false;
  std::string start_;
  std::set<std::string> tokens_;
  std::set<std::string> ends_{"YYEOF"};  // the names for the end of the input
  std::map<std::string, std::string> aliases_;
  std::map<std::string, std::size_t> defined_;  // the nonterminals' numbers
  std::map<std::string, EndVariant> named_variants_;
  std::set<std::string> warned_;
};

}  // namespace

void read_yacc(const GrammarFile& file, GrammarBuilder& builder) {
  builder.prefer_plain_names();
  YaccReader(file, builder).read();
}

}  // namespace troupe::detail
