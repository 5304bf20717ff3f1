#include "agents/semantics/restrictions.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <memory>
#include <set>

#include "base/containers/bits.hpp"
#include "base/text/spelling.hpp"
#include "base/text/unicode.hpp"
#include "grammar/formats/scanner.hpp"
#include "grammar/lexer/lexer.hpp"
#include "troupe/error.hpp"

namespace troupe::detail {
namespace {

/// A search for a misspelling reads many names, so only this many warnings get one.
constexpr std::size_t most_hints = 20;

using Words = std::set<std::string, std::less<>>;

struct Pattern {
  bool any = false;
  Words words;

  bool matches(const Value& head) const {
    const auto* word = std::get_if<std::string>(&head);
    return any || (word != nullptr && words.contains(*word));
  }
};

struct Denial {
  std::vector<Pattern> patterns;
  RestrictionLine line;
};

struct Denials {
  /// The first that matches; null if none does.
  const Denial* find(const Derivation& derivation) const {
    for (const Denial& denial : by_rule[id_at<RuleId>(derivation.rule_index)]) {
      if (std::ranges::equal(denial.patterns, derivation.children, &Pattern::matches, {},
                             [](const auto& child) -> const Value& { return child.value; })) {
        return &denial;
      }
    }
    return nullptr;
  }

  std::optional<Value> decide(const Derivation& derivation) const {
    if (find(derivation) != nullptr) return std::nullopt;
    const auto rule = id_at<RuleId>(derivation.rule_index);
    if (!passes_head.contains(rule)) return Value();
    const Value& head = derivation.children[derivation.head].value;
    return named.matches(head) ? head : Value();
  }

  Table<RuleId, std::vector<Denial>> by_rule;
  Bits<RuleId> passes_head;  // the rules whose head word a line may come to look at
  Pattern named;
};

struct DenialFilter {
  std::optional<Value> operator()(const Derivation& derivation) const {
    return denials->decide(derivation);
  }

  std::shared_ptr<const Denials> denials;
};

class RestrictionReader : Scanner {
 public:
  RestrictionReader(LineReader input, const Language& language)
      : Scanner(std::move(input)),
        lexicon_(language.lexicon),
        grammar_(language.grammar.written()) {
    denials_->by_rule.resize(grammar_.rule_count());
    denials_->passes_head = Bits<RuleId>(grammar_.rule_count());
  }

  Restrictions read() && {
    while (next_line()) {
      if (skip_space()) read_denial();
    }
    follow_heads();
    Restrictions restrictions{{}, std::move(warnings_)};
    for (const Symbol symbol : covered_.members()) {
      restrictions.semantics.symbols.push_back(grammar_.name(symbol));
    }
    if (restrictions.semantics.symbols.empty()) return restrictions;
    restrictions.semantics.filter = DenialFilter{denials_};
    // A child without a value matches only *, and a head word never changes once it is there.
    restrictions.semantics.foresees = true;
    return restrictions;
  }

 private:
  void read_denial() {
    const std::string_view at = rest();
    RestrictionLine line{lines().line(), std::string(trimmed(at))};
    if (take_name() != "deny") fail(at, std::string("a restriction begins with deny") + example);
    const RuleId rule = read_rule();
    const auto right = grammar_.right(rule);
    std::vector<Pattern> patterns;
    while (skip_space()) patterns.push_back(read_pattern());
    if (patterns.size() != right.size()) {
      fail(
          fmt::format("{} needs {} pattern{}, one for each right symbol, and has {}; * is any word",
                      visible(grammar_.spell(rule)), right.size(), right.size() == 1 ? "" : "s",
                      patterns.size()));
    }
    for (std::size_t i = 0; i < right.size(); ++i) {
      if (!patterns[i].any) watched_.push_back(right[i]);
    }
    covered_.insert(grammar_.rule(rule).left);
    Denial denial{std::move(patterns), std::move(line)};
    if (grammar_.features() == nullptr) return denials_->by_rule[rule].push_back(std::move(denial));
    for (const RuleId alike : grammar_.rules_of(grammar_.rule(rule).left)) {
      if (grammar_.backbone(alike) == rule) denials_->by_rule[alike].push_back(denial);
    }
  }

  /// Up to and with the colon. A head mark and a weight, as copied from the grammar, are passed
  /// over.
  RuleId read_rule() {
    skip_space();
    const std::string left(take_name());
    if (left.empty() || !skip_space() || !take_arrow()) {
      fail(std::string("expected a rule") + example);
    }
    std::string written = left + " ->";
    for (int depth = 0;;) {
      if (!skip_space())
        fail(std::string("expected a colon and patterns after the rule") + example);
      if (take(":")) return find_rule(left, written);
      const char mark = rest().front();
      if (mark == '|' && depth == 0) fail("a line denies one rule; give each alternative its own");
      depth += mark == '(' ? 1 : 0;
      depth -= mark == ')' ? 1 : 0;
      read_part(written, depth > 0);
    }
  }

  /// Adds the next symbol or operator to `written`, as the grammar spells it.
  void read_part(std::string& written, bool in_group) {
    const std::string_view at = rest();
    const char* const space =
        written.ends_with('(') || written.ends_with("(^") || written.ends_with(" ^") ? "" : " ";
    if (const std::size_t end = at.find(']'); at.starts_with('[') && end < at.size()) {
      skip(end + 1);
      if (in_group) written.append(" ").append(at.substr(0, end + 1));
    } else if (const std::size_t close = at.find('}'); at.starts_with('{') && close < at.size()) {
      skip(close + 1);
      written.append(at.substr(0, close + 1));
    } else if (take("%prec")) {
      if (in_group) written.append(" %prec");
      if (!in_group && skip_space()) at_quote() ? take_quoted() : take_name();
    } else if (take(")") || take("?") || take("*") || take("+")) {
      written += at.front();
    } else if (take("(") || take("|") || take("^")) {
      if (in_group) written.append(space).push_back(at.front());
    } else if (const std::size_t tildes = pattern_mark(); tildes > 0) {
      skip(tildes);
      written.append(space).append(at.substr(0, tildes + take_quoted().size() + 2));
    } else if (at_quote() || at_string_after('$')) {
      const std::string_view word = take_quoted();
      if (!word.empty() || in_group) written.append(space).append(quoted_word(own_spelling(word)));
    } else {
      const std::string_view name = take_name();
      if (name.empty() && rest().size() == at.size()) refuse_character();
      written.append(space).append(name);
    }
  }

  /// An activity may be typed with `_` for its spaces.
  std::string_view own_spelling(std::string_view word) const {
    if (!grammar_.has_activities() || grammar_.find_word(word)) return word;
    const std::string_view own = lexicon_.text_of(lexicon_.token_of(word));
    return own.empty() ? word : own;
  }

  RuleId find_rule(const std::string& left, const std::string& written) {
    std::vector<std::string_view> candidates;
    if (const auto symbol = grammar_.find_nonterminal(left)) {
      auto& rules = spelled_[*symbol];
      if (rules.empty()) {
        for (const RuleId rule : grammar_.rules_of(*symbol))
          rules.emplace(grammar_.spell(rule), rule);
      }
      if (const auto found = rules.find(written); found != rules.end()) return found->second;
      for (const auto& entry : rules) candidates.emplace_back(entry.first);
    }
    throw Error(fmt::format("{}: {} has no rule {}{}", lines().place(), grammar_.source(),
                            visible(written), did_you_mean(nearest(written, candidates))));
  }

  Pattern read_pattern() {
    Pattern pattern;
    do {
      if (!skip_space() || rest().starts_with('|')) fail("| needs a word on each side");
      std::size_t size = 0;
      const std::string_view text = rest().substr(0, word_size(size));
      skip(text.size());
      pattern.any = pattern.any || text == "*";
      if (text != "*") add_word(pattern, text.substr((text.size() - size) / 2, size));
    } while (skip_space() && take("|"));
    return pattern;
  }

  /// The bytes of the word that stands here, with any quotes; `bare` gets those without. A word may
  /// also just begin with an apostrophe.
  std::size_t word_size(std::size_t& bare) const {
    std::size_t end = 0;
    while (end < rest().size() && !is_space(first_character(rest().substr(end)).code)) {
      end += first_character(rest().substr(end)).bytes;
    }
    const std::string_view text = rest().substr(0, end);
    const std::size_t close = at_quote() ? text.find(text.front(), 1) : 0;
    if (close > 1 && close < end && (close + 1 == end || text[close + 1] == '|')) {
      bare = close - 1;
      return close + 1;
    }
    return bare = std::min(text.find('|'), end);
  }

  void add_word(Pattern& pattern, std::string_view word) {
    pattern.words.emplace(word);
    if (!denials_->named.words.emplace(word).second) return;
    lexicon_.intern(word);
    if (lexicon_.token_of(word) != Token::nothing) return;
    const auto guess =
        warnings_.size() < most_hints ? nearest_word(grammar_, word, {}) : std::nullopt;
    warnings_.push_back(fmt::format("{}: warning: no rule has the word {}, so it never matches{}",
                                    lines().place(), quote(word),
                                    guess ? did_you_mean(nearest(word, {&*guess, 1})) : ""));
  }

  /// A symbol's head word comes up through the heads of its rules.
  void follow_heads() {
    Bits<Symbol> seen(grammar_.symbol_count());
    while (!watched_.empty()) {
      const Symbol symbol = watched_.back();
      watched_.pop_back();
      if (grammar_.is_word(symbol) || !seen.insert(symbol)) continue;
      covered_.insert(symbol);
      for (const RuleId rule : grammar_.rules_of(symbol)) {
        if (grammar_.right(rule).empty()) continue;
        denials_->passes_head.insert(rule);
        watched_.push_back(grammar_.right(rule)[grammar_.rule(rule).head]);
      }
    }
  }

  static constexpr const char* example = ", as in: deny S -> NP VP : courses taught";

  const Lexicon& lexicon_;
  const Grammar& grammar_;
  std::shared_ptr<Denials> denials_ = std::make_shared<Denials>();
  Bits<Symbol> covered_{grammar_.nonterminal_count()};
  std::vector<Symbol> watched_;  // symbols whose head words a line looks at
  std::map<Symbol, std::map<std::string, RuleId>> spelled_;
  std::vector<std::string> warnings_;
};

}  // namespace

Restrictions read_restrictions(LineReader lines, const Language& language) {
  return RestrictionReader(std::move(lines), language).read();
}

RestrictionLine denying_line(const Filter& filter, const Derivation& derivation) {
  const auto* const own = filter.target<DenialFilter>();
  const Denial* const denial = own == nullptr ? nullptr : own->denials->find(derivation);
  return denial == nullptr ? RestrictionLine() : denial->line;
}

}  // namespace troupe::detail
