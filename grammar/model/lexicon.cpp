#include "grammar/model/lexicon.hpp"

#include <fmt/format.h>
#include <re2/re2.h>

#include <algorithm>
#include <deque>

#include "base/limits/budget.hpp"
#include "base/limits/limits.hpp"
#include "base/text/unicode.hpp"
#include "troupe/error.hpp"

namespace troupe::detail {
namespace {

// A token with the first bit lists the regular expressions that match it: as a mask if the grammar
// has few, and else as numbers from 1. One with the second is an index among the named texts.
constexpr std::uint32_t mixed_bit = 1U << 31U;
constexpr std::uint32_t named_bit = 1U << 30U;
constexpr std::uint32_t number_bits = 10;

RE2::Options pattern_options(bool ignore_case) {
  RE2::Options options;
  options.set_log_errors(false);
  options.set_longest_match(true);
  options.set_never_capture(true);
  options.set_case_sensitive(!ignore_case);
  return options;
}

re2::StringPiece piece(std::string_view text) { return {text.data(), text.size()}; }

}  // namespace

struct Lexicon::Patterns {
  void add(Symbol word, std::string_view written, bool ignore_case) {
    const RE2& expression = expressions.emplace_back(piece(written.substr(2, written.size() - 3)),
                                                     pattern_options(ignore_case));
    constexpr std::size_t instruction_bytes = 12;  // RE2's own allocations are not metered
    note_allocation(static_cast<std::size_t>(expression.ProgramSize()) * instruction_bytes);
    check_budget();
    words.push_back(word);
    std::string least;
    std::string most;
    const bool bounded = expression.PossibleMatchRange(&least, &most, 1) && !most.empty();
    const std::size_t first = bounded && !least.empty() ? static_cast<unsigned char>(least[0]) : 0;
    const std::size_t last = bounded ? static_cast<unsigned char>(most[0]) : 255;
    for (std::size_t byte = first; byte <= last; ++byte) by_byte[byte].push_back(words.size() - 1);
  }

  /// Those that may match a text that begins as `text` does.
  std::span<const std::size_t> candidates(std::string_view text) const {
    if (text.empty()) return {};
    return by_byte[static_cast<unsigned char>(text[0])];
  }

  bool matches(std::size_t index, std::string_view text) const {
    poll_before_match(index, text);
    return RE2::FullMatch(piece(text), expressions[index]);
  }

  /// A match may read all of `text` before it fails, and slowly unless the expression is small.
  void poll_before_match(std::size_t index, std::string_view text) const {
    if (text.size() >= 1024)
      poll_budget(std::min<std::size_t>(text.size() / 1024, 128) *
                  (expressions[index].ProgramSize() > 16 ? 16 : 1));
  }

  struct Named {
    std::string text;
    Token nameless;
  };

  std::deque<RE2> expressions;
  std::vector<Symbol> words;
  std::array<std::vector<std::size_t>, 256> by_byte;
  std::atomic<bool> names_some = false;
  std::atomic<bool> names_all = false;

  std::mutex mutex;  // for the rest
  std::map<Token, std::vector<Symbol>> mixed;
  std::deque<Named> named;
  boost::unordered_flat_map<std::string_view, Token> by_text;
};

Lexicon::Lexicon(const Grammar& grammar, bool ignore_case)
    : grammar_(&grammar), ignore_case_(ignore_case) {
  if (grammar.has_patterns()) patterns_ = std::make_unique<Patterns>();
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
  for (const Symbol word : grammar.words()) {
    const std::string& text = grammar.name(word);
    if (grammar.has_activities()) {
      add_literal(keep(underscored(ignore_case ? folded(text) : text)), token_of(word));
    }
    if (patterns_ == nullptr || grammar.is_pattern(word)) continue;
    for (const std::size_t i : patterns_->candidates(text)) {
      if (patterns_->matches(i, text)) pairs.emplace_back(token_of(word), patterns_->words[i]);
    }
  }
  if (is_loose()) std::ranges::sort(pairs);
  words_ = {grammar.word_count() + raw(Token::first_word), pairs};
}

Lexicon::~Lexicon() = default;

/// Of words with one text, the first has the token.
void Lexicon::add_literal(std::string_view text, Token token) {
  if (text.empty() || !literals_.emplace(text, token).second) return;
  const auto byte = static_cast<unsigned char>(text[0]);
  if (text.size() == 1) letters_[byte] = token;
  longest_[byte] = std::max(longest_[byte], text.size());
}

Token Lexicon::match(std::string_view text) const {
  const Token token = ignore_case_ ? literal(folded(text)) : literal(text);
  if (token != Token::nothing || patterns_ == nullptr) return token;
  return match_patterns(text, patterns_->names_all);
}

Token Lexicon::match_patterns(std::string_view text, bool naming) const {
  Patterns& patterns = *patterns_;
  const bool masked = patterns.words.size() <= limits::masked_patterns;
  Token token = Token::nothing;
  std::uint32_t list = 0;
  std::size_t count = 0;
  for (const std::size_t i : patterns.candidates(text)) {
    if (!patterns.matches(i, text)) continue;
    list = masked ? list | 1U << i : list << number_bits | static_cast<std::uint32_t>(i + 1);
    token = ++count == 1 ? token_of(patterns.words[i]) : id_at<Token>(mixed_bit | list);
  }
  if (!masked && count > limits::overlapping_patterns) {
    throw LimitError(fmt::format(
        "{} matches {} regular expressions; the limit is {} in a grammar with more than {}",
        quote(text), count, limits::overlapping_patterns, limits::masked_patterns));
  }
  if (count == 0 || !(naming || patterns.names_some)) return token;
  const std::lock_guard guard(patterns.mutex);
  if (const auto known = patterns.by_text.find(text); known != patterns.by_text.end()) {
    return known->second;
  }
  if (!naming) return token;
  if (patterns.named.size() == limits::named_words) {
    throw LimitError(
        fmt::format("the filter is past the limit of {} distinct words that regular "
                    "expressions match; load the grammar again",
                    limits::named_words));
  }
  const auto named = id_at<Token>(named_bit | patterns.named.size());
  patterns.named.push_back({std::string(text), token});
  patterns.names_some = true;
  return patterns.by_text[patterns.named.back().text] = named;
}

void Lexicon::name(std::string_view text) const {
  if (patterns_ != nullptr) match_patterns(text, true);
}

void Lexicon::name_all() const {
  if (patterns_ != nullptr) patterns_->names_all = true;
}

Token Lexicon::nameless(Token token) const {
  if ((raw(token) & named_bit) == 0) return token;
  const std::lock_guard guard(patterns_->mutex);
  return patterns_->named[raw(token) ^ named_bit].nameless;
}

std::string_view Lexicon::text_of(Token token) const {
  if ((raw(token) & named_bit) != 0) {
    const std::lock_guard guard(patterns_->mutex);
    return patterns_->named[raw(token) ^ named_bit].text;
  }
  if (!is_word(token) || raw(token) >= size()) return {};
  const auto word =
      id_at<Symbol>(raw(token) - raw(Token::first_word) + grammar_->nonterminal_count());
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
  if ((raw(token) & named_bit) != 0) {
    const std::lock_guard guard(patterns_->mutex);
    return (raw(token) ^ named_bit) < patterns_->named.size();
  }
  if (raw(token) < mixed_bit) return false;
  const auto indices = unpack(token);
  return indices.size() > 1 && indices.back() < patterns_->words.size() &&
         std::ranges::adjacent_find(indices, std::greater_equal()) == indices.end();
}

std::span<const Symbol> Lexicon::rare_words(Token token) const {
  token = nameless(token);
  if (raw(token) < size()) return words_[token];
  const std::lock_guard guard(patterns_->mutex);
  std::vector<Symbol>& words = patterns_->mixed[token];
  if (words.empty()) {
    for (const std::size_t i : unpack(token)) words.push_back(patterns_->words[i]);
  }
  return words;
}

std::size_t Lexicon::longest_literal(std::string_view text) const {
  if (!ignore_case_) {
    std::size_t size = std::min(text.size(), longest_[static_cast<unsigned char>(text[0])]);
    while (size > 0 && literal(text.substr(0, size)) == Token::nothing) --size;
    return size;
  }
  // Folding changes lengths, so the text is folded a character at a time.
  std::size_t longest = 0;
  std::string lower;
  for (std::size_t size = 0; size < text.size();) {
    const std::size_t bytes = first_character(text.substr(size)).bytes;
    lower += folded(text.substr(size, bytes));
    size += bytes;
    if (lower.empty() || lower.size() > longest_[static_cast<unsigned char>(lower[0])]) break;
    if (literal(lower) != Token::nothing) longest = size;
  }
  return longest;
}

std::size_t Lexicon::longest_match(std::string_view text) const {
  std::size_t longest = longest_literal(text);
  if (patterns_ == nullptr) return longest;
  for (const std::size_t i : patterns_->candidates(text)) {
    patterns_->poll_before_match(i, text);
    re2::StringPiece found;
    if (patterns_->expressions[i].Match(piece(text), 0, text.size(), RE2::ANCHOR_START, &found,
                                        1)) {
      longest = std::max(longest, found.size());
    }
  }
  return longest;
}

std::string pattern_fault(std::string_view expression) {
  check_budget();
  return RE2(piece(expression), pattern_options(false)).error();
}

}  // namespace troupe::detail
