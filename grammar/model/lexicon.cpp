#include "grammar/model/lexicon.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <boost/container/small_vector.hpp>
#include <charconv>
#include <deque>

#include "base/containers/sorted.hpp"
#include "base/limits/budget.hpp"
#include "base/limits/limits.hpp"
#include "base/text/spelling.hpp"
#include "base/text/unicode.hpp"
#include "troupe/error.hpp"

namespace troupe::detail {
namespace {

// A token with the first bit lists the regular expressions that match it: as a mask if the grammar
// has few, and else as numbers from 1. One with the second is an index among the interned texts.
constexpr std::uint32_t mixed_bit = 1U << 31U;
constexpr std::uint32_t interned_bit = 1U << 30U;
constexpr std::uint32_t number_bits = 10;

using Indices = boost::container::small_vector<std::size_t, 4>;

/// A character from each stretch that the classes of the grammar's expressions tell apart, if those
/// are written in ASCII.
std::vector<std::string> sample_characters(const Grammar& grammar) {
  std::vector<std::string> samples;
  for (char32_t code = 0; code <= 0x100; ++code) samples.push_back(utf8(code));
  for (const Symbol word : grammar.words()) {
    const std::string& text = grammar.name(word);
    for (std::size_t at = 0;
         grammar.is_pattern(word) && (at = text.find("\\x{", at)) < text.size();) {
      std::uint32_t code = 0;
      at += 3;
      std::from_chars(text.data() + at, text.data() + text.size(), code, 16);
      for (const char32_t near : {code, code + 1}) {
        if (is_scalar_value(near)) samples.push_back(utf8(near));
      }
    }
  }
  sort_unique(samples);
  return samples;
}

}  // namespace

struct Lexicon::Expressions {
  void add(Symbol word, std::string_view written, bool ignore_case) {
    const auto [first, last] = expressions.emplace_back(written, ignore_case).first_bytes();
    for (std::size_t byte = first; byte <= last; ++byte) by_byte[byte].push_back(words.size());
    words.push_back(word);
  }

  Indices matching(std::string_view text) const {
    Indices indices;
    if (text.empty()) return indices;
    for (const std::size_t i : by_byte[static_cast<unsigned char>(text[0])]) {
      if (expressions[i].matches(text)) indices.push_back(i);
    }
    return indices;
  }

  struct Interned {
    std::string text;
    Token without_text;
  };

  std::vector<RegularExpression> expressions;
  std::vector<Symbol> words;
  std::array<std::vector<std::size_t>, 256> by_byte;
  /// The tokens of characters that more expressions match than a token can list.
  std::map<Indices, Token> overlaps;
  std::atomic<bool> interns_some = false;
  std::atomic<bool> interns_all = false;

  std::mutex mutex;  // for the rest
  std::map<Token, std::vector<Symbol>> mixed;
  std::deque<Interned> interned;
  boost::unordered_flat_map<std::pair<Token, std::string_view>, Token> by_text;
};

Lexicon::Lexicon(const Grammar& grammar, const WordMatching& matching)
    : grammar_(&grammar),
      matching_(matching),
      inexact_(matching_.ignore_case || matching_.tagged || grammar.has_patterns() ||
               !matching.unknown.empty()) {
  const bool ignore_case = matching_.ignore_case;
  if (grammar.has_patterns()) patterns_ = std::make_unique<Expressions>();
  Lists<Token, Symbol>::Pairs pairs;
  literals_.reserve(grammar.word_count());
  const auto keep = [&](std::string text) -> std::string_view {
    return *spellings_.emplace_back(std::make_unique<const std::string>(std::move(text)));
  };
  for (const Symbol word : grammar.words()) {
    pairs.emplace_back(token_of(word), word);
    has_line_end_ |= grammar.name(word) == (grammar.is_pattern(word) ? line_end_pattern : "\n");
    if (grammar.is_pattern(word)) {
      patterns_->add(word, grammar.name(word), ignore_case);
      continue;
    }
    const std::string_view text =
        ignore_case ? keep(folded(grammar.name(word))) : grammar.name(word);
    if (literal(text) != Token::nothing) pairs.emplace_back(literal(text), word);
    add_literal(text, token_of(word));
  }
  add_bare_tokens(pairs);
  for (const Symbol word : grammar.words()) {
    const std::string& text = grammar.name(word);
    if (grammar.has_activities()) {
      add_literal(keep(underscored(ignore_case ? folded(text) : text)), token_of(word));
    }
    if (patterns_ == nullptr || grammar.is_pattern(word) || grammar.traits(word).reserved) continue;
    for (const std::size_t i : patterns_->matching(text))
      pairs.emplace_back(token_of(word), patterns_->words[i]);
  }
  const std::size_t size =
      add_overlaps(pairs, raw(Token::first_word) + grammar.word_count() + bare_offset_);
  if (matches_inexactly()) std::ranges::sort(pairs);
  words_ = {size, pairs};
  for (const std::string& option : matching.unknown) add_word_class(option);
}

/// An expression tells capitals from small letters even if case is ignored, or it would be no use.
void Lexicon::add_word_class(const std::string& option) {
  const auto refuse = [&](const std::string& cause) {
    throw Error(fmt::format("the option unknown {}: {}", quote(option), cause));
  };
  const std::size_t sign = option.rfind('=');
  if (matching_.tagged) refuse("a tagged word is never unknown, so leave this out");
  if (sign == 0 || sign >= option.size() - 1)
    refuse("expected a regular expression, = and a word of the grammar, as in .*ing=UNK-ing");
  const std::string expression = option.substr(0, sign);
  if (const std::string fault = pattern_fault(expression); !fault.empty())
    refuse("this is no regular expression in RE2's syntax: " + visible(fault));
  const std::string word = composed(option.substr(sign + 1));
  if (!knows(word)) refuse("no rule has the word " + quote(word));
  word_classes_.emplace_back(RegularExpression("~'" + composed(expression) + "'", false),
                             match_known(word));
}

/// `pairs` has no expression for a literal yet.
void Lexicon::add_bare_tokens(Lists<Token, Symbol>::Pairs& pairs) {
  const auto has_priority = [](const auto& entry) { return entry.second.priority != 0; };
  if (patterns_ == nullptr ||
      (std::ranges::none_of(patterns_->expressions, &RegularExpression::is_like_perl) &&
       std::ranges::none_of(grammar_->declarations().traits, has_priority)))
    return;
  bare_offset_ = grammar_->word_count();
  for (std::size_t i = 0, size = pairs.size(); i < size; ++i)
    pairs.emplace_back(without_patterns(pairs[i].first), Symbol(pairs[i].second));
}

/// A grammar over characters, as one in ABNF, has many classes that overlap. There are `size`
/// tokens before, and it returns how many there are then.
std::size_t Lexicon::add_overlaps(Lists<Token, Symbol>::Pairs& pairs, std::size_t size) {
  if (patterns_ == nullptr || patterns_->words.size() <= limits::masked_patterns) return size;
  for (const std::string& sample : sample_characters(*grammar_)) {
    poll_budget(patterns_->words.size());
    const Indices indices = patterns_->matching(sample);
    if (indices.size() <= limits::overlapping_patterns ||
        !patterns_->overlaps.emplace(indices, id_at<Token>(size)).second)
      continue;
    for (const std::size_t i : indices) pairs.emplace_back(id_at<Token>(size), patterns_->words[i]);
    ++size;
  }
  return size;
}

Lexicon::~Lexicon() = default;

/// Of words with one text, the first has the token.
void Lexicon::add_literal(std::string_view text, Token token) {
  if (text.empty() || !literals_.emplace(text, token).second) return;
  if (text.size() == 1) letters_[static_cast<unsigned char>(text[0])] = token;
}

Token Lexicon::match(std::string_view text) const {
  const Token token = match_known(text);
  if (token != Token::nothing || word_classes_.empty() || trimmed(text).empty()) return token;
  const auto found = std::ranges::find_if(
      word_classes_, [&](const auto& word_class) { return word_class.first.matches(text); });
  return found == word_classes_.end() ? token : found->second;
}

Token Lexicon::match_known(std::string_view text) const {
  if (matching_.tagged) text.remove_prefix(std::min(text.rfind('/'), text.size()));
  const Token token = matching_.ignore_case ? literal(folded(text)) : literal(text);
  if (token != Token::nothing || patterns_ == nullptr || matching_.tagged) return token;
  return match_patterns(text, patterns_->interns_all);
}

Token Lexicon::match_patterns(std::string_view text, bool interning) const {
  const Indices indices = patterns_->matching(text);
  if (indices.empty()) return Token::nothing;
  return interned(mixed({indices.data(), indices.size()}, text), text, interning);
}

Token Lexicon::token_of(std::span<const std::size_t> indices, std::string_view text) const {
  return interned(mixed(indices, text), text, patterns_->interns_all);
}

Token Lexicon::mixed(std::span<const std::size_t> indices, std::string_view text) const {
  if (indices.size() == 1) return token_of(patterns_->words[indices[0]]);
  const bool masked = patterns_->words.size() <= limits::masked_patterns;
  if (!masked && indices.size() > limits::overlapping_patterns) {
    const auto known = patterns_->overlaps.find({indices.begin(), indices.end()});
    if (known != patterns_->overlaps.end()) return known->second;
    throw LimitError(fmt::format(
        "{} matches {} regular expressions; the limit is {} in a grammar with more than {}",
        quote(text), indices.size(), limits::overlapping_patterns, limits::masked_patterns));
  }
  std::uint32_t list = 0;
  for (const std::size_t i : indices)
    list = masked ? list | 1U << i : list << number_bits | static_cast<std::uint32_t>(i + 1);
  return id_at<Token>(mixed_bit | list);
}

Token Lexicon::interned(Token token, std::string_view text, bool interning) const {
  Expressions& patterns = *patterns_;
  if (!interning && !patterns.interns_some) return token;
  const std::lock_guard guard(patterns.mutex);
  if (const auto known = patterns.by_text.find({token, text}); known != patterns.by_text.end()) {
    return known->second;
  }
  if (!interning) return token;
  if (patterns.interned.size() == limits::named_words) {
    throw LimitError(
        fmt::format("the filter is past the limit of {} distinct words that regular "
                    "expressions match; load the grammar again",
                    limits::named_words));
  }
  const auto made = id_at<Token>(interned_bit | patterns.interned.size());
  patterns.interned.push_back({std::string(text), token});
  patterns.interns_some = true;
  return patterns.by_text[{token, patterns.interned.back().text}] = made;
}

void Lexicon::intern(std::string_view text) const {
  if (patterns_ != nullptr) match_patterns(text, true);
}

void Lexicon::intern_all() const {
  if (patterns_ != nullptr) patterns_->interns_all = true;
}

bool Lexicon::interns_texts() const {
  return patterns_ != nullptr && (patterns_->interns_all || patterns_->interns_some);
}

Token Lexicon::without_text(Token token) const {
  if ((raw(token) & interned_bit) == 0) return token;
  const std::lock_guard guard(patterns_->mutex);
  return patterns_->interned[raw(token) ^ interned_bit].without_text;
}

std::string_view Lexicon::text_of(Token token) const {
  if ((raw(token) & interned_bit) != 0) {
    const std::lock_guard guard(patterns_->mutex);
    return patterns_->interned[raw(token) ^ interned_bit].text;
  }
  const std::size_t index = raw(token) - raw(Token::first_word);
  if (!is_word(token) || index >= grammar_->word_count() + bare_offset_) return {};
  const auto word = id_at<Symbol>(index % grammar_->word_count() + grammar_->nonterminal_count());
  return grammar_->is_pattern(word) ? std::string_view() : grammar_->name(word);
}

std::vector<std::size_t> Lexicon::unpack(Token token) const {
  const bool masked = patterns_->words.size() <= limits::masked_patterns;
  std::vector<std::size_t> indices;
  for (std::size_t list = raw(token) ^ mixed_bit, i = 0; list != 0; ++i) {
    if (!masked) indices.insert(indices.begin(), list % (1U << number_bits) - 1);
    if (masked && list % 2 != 0) indices.push_back(i);
    list >>= masked ? 1 : number_bits;
  }
  return indices;
}

bool Lexicon::has(Token token) const {
  if (raw(token) < size() || patterns_ == nullptr) return raw(token) < size();
  if ((raw(token) & interned_bit) != 0) {
    const std::lock_guard guard(patterns_->mutex);
    return (raw(token) ^ interned_bit) < patterns_->interned.size();
  }
  if (raw(token) < mixed_bit) return false;
  const auto indices = unpack(token);
  return indices.size() > 1 && indices.back() < patterns_->words.size() &&
         std::ranges::adjacent_find(indices, std::greater_equal()) == indices.end();
}

std::span<const Symbol> Lexicon::rare_words(Token token) const {
  token = without_text(token);
  if (raw(token) < size()) return words_[token];
  const std::lock_guard guard(patterns_->mutex);
  std::vector<Symbol>& words = patterns_->mixed[token];
  if (words.empty()) {
    for (const std::size_t i : unpack(token)) words.push_back(patterns_->words[i]);
  }
  return words;
}

std::span<const std::size_t> Lexicon::patterns_at(char byte) const {
  if (patterns_ == nullptr) return {};
  return patterns_->by_byte[static_cast<unsigned char>(byte)];
}

const RegularExpression& Lexicon::pattern(std::size_t index) const {
  return patterns_->expressions[index];
}

Symbol Lexicon::pattern_word(std::size_t index) const { return patterns_->words[index]; }

std::optional<std::string_view> nearest_word(const Grammar& grammar, std::string_view text,
                                             std::span<const Symbol> expected) {
  std::vector<std::string_view> candidates;
  candidates.reserve(grammar.word_count());
  for (const Symbol word : expected) {
    if (!grammar.is_pattern(word)) candidates.emplace_back(grammar.name(word));
  }
  for (const Symbol word : grammar.words()) {
    if (!grammar.is_pattern(word) && !std::ranges::binary_search(expected, word))
      candidates.emplace_back(grammar.name(word));
  }
  return nearest(text, candidates, SpellingReach::any);
}

}  // namespace troupe::detail
