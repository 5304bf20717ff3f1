#include "grammar/lexer/lexer.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <climits>

#include "base/containers/sorted.hpp"
#include "base/limits/budget.hpp"
#include "base/limits/limits.hpp"

namespace troupe::detail {
namespace {

/// What is reported as unknown where no word of the grammar matches: a name, or one sign.
std::size_t stray_word(std::string_view text) {
  std::size_t size = 0;
  while (size < text.size()) {
    const Character character = first_character(text.substr(size));
    if (!is_alphanumeric(character.code)) return size == 0 ? character.bytes : size;
    size += character.bytes;
  }
  return size;
}

/// An expression that matches this many bytes in vain could make lexing quadratic.
constexpr std::size_t long_match = 64;

bool splits_name(std::string_view text, std::size_t at) {
  const auto in_name = [&](std::size_t start) {
    return is_in_name(first_character(text.substr(start)).code);
  };
  std::size_t before = at - 1;
  while (before > 0 && is_continuation(text[before])) --before;
  return in_name(before) && in_name(at);
}

}  // namespace

Word Lexer::next(std::size_t at, Expectation& parser) {
  poll_budget();
  const Word word = find_next(at, parser);
  furthest_ = std::max(furthest_, word.end);
  return word;
}

inline Word Lexer::find_next(std::size_t at, Expectation& parser) {
  if (way_ == Tokens::words) return next_between_spaces(at);
  if (way_ == Tokens::chars) return next_character(at);
  const Word word = next_longest(at, parser);
  if (costly_.empty() || parser.takes(word.token)) return word;
  // The word of an error must not depend on which expressions were costly before it.
  const std::vector<bool> costly = std::exchange(costly_, {});
  const Word longest = next_longest(at, parser);
  costly_ = costly;
  return longest;
}

std::vector<std::size_t> Lexer::take_visits() {
  sort_unique(visits_);
  furthest_ = 0;
  return std::exchange(visits_, {});
}

std::size_t Lexer::take_reach() {
  constexpr std::size_t longest_lookahead = 4096;  // more counts as all, to keep lexing linear
  const std::size_t end = std::exchange(furthest_, 0);
  const auto after = [&](std::size_t bytes) {
    std::size_t at = bytes > longest_lookahead ? text_.size() : end + bytes;
    while (at < text_.size() && is_continuation(text_[at])) ++at;
    return at;
  };
  std::size_t reach = after(1);
  sort_unique(visits_);
  for (const std::size_t at : visits_) {
    const auto goes_on = [&](std::string_view seen) {
      return tables_.skip_reaches_end(seen, at) ||
             (way_ == Tokens::lex && tables_.word_reaches_end(seen, at));
    };
    while (reach < text_.size() && (at >= reach || goes_on(text_.substr(0, reach))))
      reach = after(2 * (reach - end));
  }
  visits_.clear();
  return reach < text_.size() ? reach : text_.size() + 1;
}

inline LexerTables::Skipped Lexer::skip_at(std::size_t at) {
  if (tables_.has_skips()) {
    visit(at);
    return tables_.skip_at(text_, at, failures_);
  }
  const auto byte = static_cast<unsigned char>(text_[at]);
  if (byte >= ' ' && byte < 0x80) return {byte == ' ' ? 1U : 0U};
  const Character character = first_character(text_.substr(at));
  return {is_space(character.code) ? character.bytes : 0};
}

Word Lexer::next_between_spaces(std::size_t at) {
  while (const std::size_t skipped = at < text_.size() ? skip_at(at).size : 0) at += skipped;
  std::size_t end = at;
  while (end < text_.size() && (end == at || is_continuation(text_[end]) || skip_at(end).size == 0))
    ++end;
  return word_at(at, end - at);
}

Word Lexer::next_character(std::size_t at) {
  while (at < text_.size()) {
    const Word word = word_at(at, first_character(text_.substr(at)).bytes);
    const std::size_t skipped = skip_at(at).size;
    if (skipped == 0 || (at + skipped == word.end && is_word(word.token))) return word;
    at += skipped;
    poll_budget();
  }
  return {at, at, Token::nothing};
}

/// Most bytes can begin only one word. This has no bytes if that is not so, or it does not match.
inline Word Lexer::sole_word(std::size_t at) {
  if (const Token token = tables_.sole_word(text_[at]); token != Token::nothing)
    return {at, at + 1, token};
  const LexerTables::Pattern* const pattern = tables_.sole_pattern(text_[at]);
  if (pattern == nullptr) return {};
  const std::size_t size = pattern->expression->match(text_, at, failures_[pattern->index]);
  if (size == 0 || !interns_texts_) return {at, at + size, pattern->token};
  return {at, at + size, lexicon_.token_of({&pattern->index, 1}, text_.substr(at, size))};
}

Word Lexer::next_longest(std::size_t from, Expectation& parser) {
  spaces_.clear();
  std::size_t at = from;
  for (; at < text_.size(); poll_budget()) {
    visit(at);
    if (const Word sole = spaces_.empty() ? sole_word(at) : Word(); !sole.is_end()) return sole;
    if (text_[at] == '\n' && lexicon_.has_line_end() && !tables_.has_skips()) {
      options_ = {word_at(at, 1)};
      return choose(at, parser);
    }
    const LexerTables::Skipped skipped = skip_at(at);
    if (skipped.size == 0) break;
    if (tables_.has_skips() && tables_.may_begin_word(text_[at])) {
      if (const std::optional<Word> word = word_instead_of(skipped, at, parser)) return *word;
    }
    note_spaces(at, skipped.size);
    at += skipped.size;
  }
  options_.clear();
  if (at == text_.size()) {
    options_.push_back({at, at, Token::nothing});
  } else {
    find_matches(at, parser);
    rank_matches(at, 0, INT_MIN);
  }
  return choose(at, parser);
}

std::optional<Word> Lexer::word_instead_of(const LexerTables::Skipped& skipped, std::size_t at,
                                           Expectation& parser) {
  find_matches(at, parser);
  rank_matches(at, skipped.size, skipped.priority);
  if (options_.empty()) return std::nullopt;
  const auto is_blank = [&](std::size_t end) {
    return trimmed(text_.substr(at, end - at)).empty();
  };
  const std::size_t end = at + skipped.size;
  const bool outranked = matches_.front().priority > skipped.priority;
  for (const Word& word : options_) {
    if (skipped.goes_first && !outranked &&
        (is_blank(end) ? !is_blank(word.end) : word.end == end)) {
      spaces_.emplace_back(at, skipped.size);
    } else if (parser.takes(word.token)) {
      return word;
    }
  }
  return std::nullopt;
}

/// Takes the best of `options_` that fits. Unless that is the very best, a word that begins in the
/// white space before them wins if it reaches further.
Word Lexer::choose(std::size_t at, Expectation& parser) {
  if (options_.size() == 1 && spaces_.empty()) return options_.front();
  const auto fits = [&](const Word& word) { return parser.takes(word.token); };
  const auto first = std::ranges::find_if(options_, fits);
  if (first == options_.begin() && !options_.empty()) return *first;
  const Word longest =
      options_.empty() ? Word{at, at + stray_word(text_.substr(at)), {}} : options_.front();
  std::optional<Word> best;
  if (first != options_.end()) best = *first;
  for (const Match& match : matches_) {
    if (match.literal != nullptr || match.size < long_match) continue;
    costly_.resize(limits::patterns);
    costly_[match.pattern] = true;
  }
  for (const auto& [start, least_size] : spaces_) {
    find_matches(start, parser);
    rank_matches(start, 0, INT_MIN);
    const auto found = std::ranges::find_if(
        options_,
        [&, end = start + least_size](const Word& word) { return word.end >= end && fits(word); });
    // One that lies inside the white space must not pass over the white space before it.
    if (found != options_.end() && (!best || (found->end > best->end && found->end > at)))
      best = *found;
  }
  return best.value_or(longest);
}

inline void Lexer::note_spaces(std::size_t at, std::size_t size) {
  const std::size_t known = spaces_.size();
  for (std::size_t i = at; i < at + size; ++i) {
    if (tables_.may_begin_word(text_[i]) && !is_continuation(text_[i])) spaces_.emplace_back(i, 0);
  }
  if (spaces_.size() > known && !trimmed(text_.substr(at, size)).empty()) spaces_.resize(known);
}

void Lexer::find_matches(std::size_t at, Expectation& parser) {
  visit(at);
  matches_.clear();
  bool reserved = false;
  tables_.each_literal(text_.substr(at), [&](const LexerTables::Literal& word, std::size_t size) {
    matches_.push_back({word.priority, size, &word});
    reserved = reserved || word.reserved;
  });
  for (const auto& [expression, index, token, priority] : tables_.patterns_at(text_[at])) {
    if (!costly_.empty() && costly_[index] && !parser.takes(token)) continue;
    if (const std::size_t size = expression->match(text_, at, failures_[index]); size > 0)
      matches_.push_back({priority, size, nullptr, index});
  }
  if (reserved) drop_reserved(at);
}

/// No expression matches a reserved word, and such a word is not cut off the front of a name.
void Lexer::drop_reserved(std::size_t at) {
  std::size_t longest = 0;
  for (const Match& match : matches_) {
    if (match.literal == nullptr) longest = std::max(longest, match.size);
  }
  for (Match& word : matches_) {
    if (word.literal == nullptr || !word.literal->reserved) continue;
    for (Match& match : matches_) {
      if (match.literal == nullptr && match.size == word.size) match.size = 0;
    }
    const bool has_space = text_.substr(at, word.size).find(' ') != std::string_view::npos;
    if ((longest > word.size || has_space) && at + word.size < text_.size() &&
        splits_name(text_, at + word.size))
      word.size = 0;
  }
  std::erase_if(matches_, [](const Match& match) { return match.size == 0; });
}

void Lexer::rank_matches(std::size_t at, std::size_t least_size, int least_priority) {
  options_.clear();
  const auto rank = [](const Match& match) { return std::pair(match.priority, match.size); };
  // They are few, and their order among equals stays.
  for (auto next = matches_.begin(); next != matches_.end(); ++next) {
    for (auto to = next; to != matches_.begin() && rank(*to) > rank(to[-1]); --to)
      std::iter_swap(to, to - 1);
  }
  for (auto first = matches_.begin(); first != matches_.end();) {
    if (rank(*first) < std::pair(least_priority, least_size)) return;
    const Match best = *first;
    indices_.clear();
    for (; first != matches_.end() && rank(*first) == rank(best); ++first) {
      if (first->literal == nullptr) indices_.push_back(first->pattern);
    }
    Token token = Token::nothing;
    if (best.literal == nullptr) {
      token = lexicon_.token_of(indices_, text_.substr(at, best.size));
    } else {
      token =
          indices_.empty() ? lexicon_.without_patterns(best.literal->token) : best.literal->token;
    }
    options_.push_back({at, at + best.size, token});
  }
}

bool Lexer::all_next(std::size_t at, Expectation& parser, std::vector<Word>& words) {
  while (at < text_.size()) {
    add_all_at(at, parser, words);
    const std::size_t skipped = skip_at(at).size;
    if (skipped == 0 || (text_[at] == '\n' && lexicon_.has_line_end() && !tables_.has_skips()))
      return false;
    spaces_.clear();
    note_spaces(at, skipped);
    for (const auto& space : spaces_) {
      if (space.first > at) add_all_at(space.first, parser, words);
    }
    at += skipped;
  }
  return true;
}

void Lexer::add_all_at(std::size_t at, Expectation& parser, std::vector<Word>& words) {
  matches_.clear();
  std::vector<std::size_t> reserved;
  tables_.each_literal(text_.substr(at), [&](const LexerTables::Literal& word, std::size_t size) {
    matches_.push_back({0, size, &word});
    if (word.reserved) reserved.push_back(size);
  });
  for (const auto& [expression, index, token, priority] : tables_.patterns_at(text_[at])) {
    if (!parser.takes(token)) continue;
    for (std::size_t size = expression->match(text_, at); size > 0;) {
      poll_budget(1 + size / 64);
      if (!std::ranges::binary_search(reserved, size))
        matches_.push_back({0, size, nullptr, index});
      while (is_continuation(text_[at + --size])) {
      }
      if (size == 0 || expression->is_run()) continue;
      if ((rematched_ += size) > limits::rematched_bytes) {
        throw LimitError(
            fmt::format("cutting the text in all ways is past the limit of {} MB of matching",
                        limits::rematched_bytes / 1'000'000));
      }
      size = expression->match(text_.substr(0, at + size), at);
    }
  }
  std::ranges::stable_sort(matches_, std::greater(), &Match::size);
  rank_matches(at, 0, INT_MIN);
  std::ranges::copy_if(options_, std::back_inserter(words),
                       [&](const Word& word) { return parser.takes(word.token); });
}

}  // namespace troupe::detail
