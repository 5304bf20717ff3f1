#include "grammar/lexer/lexer_tables.hpp"

#include <algorithm>

#include "base/limits/budget.hpp"
#include "base/text/unicode.hpp"

namespace troupe::detail {

LexerTables::LexerTables(const Grammar& grammar, const Lexicon& lexicon)
    : lexicon_(&lexicon), has_skips_(grammar.declarations().skips.has_value()) {
  for (const auto& [text, token] : lexicon.literals()) {
    Literal literal{token};
    bool lexed = true;
    for (const Symbol word : lexicon.words_of(token)) {
      if (grammar.is_pattern(word)) continue;
      literal.priority = grammar.traits(word).priority;
      literal.reserved = literal.reserved || grammar.traits(word).reserved;
      lexed = grammar.traits(word).lexed;
    }
    if (lexed) add_literal(text, literal);
  }
  for (const Skip& skip : grammar.declarations().skips.value_or(std::vector<Skip>())) {
    RegularExpression expression(skip, lexicon.ignores_case());
    const auto [first, last] = expression.first_bytes();
    for (std::size_t byte = first; byte <= last; ++byte)
      starts_[byte].skips.push_back(skips_.size());
    skips_.emplace_back(std::move(expression), Skipped{0, skip.priority, skip.goes_first});
  }
  for (std::size_t byte = 0; byte < starts_.size(); ++byte) {
    Start& own = starts_[byte];
    for (const std::size_t index : lexicon.patterns_at(static_cast<char>(byte))) {
      const Symbol word = lexicon.pattern_word(index);
      pattern_count_ = std::max(pattern_count_, index + 1);
      own.patterns.push_back(
          {&lexicon.pattern(index), index, lexicon.token_of(word), grammar.traits(word).priority});
    }
    const bool may_fold = lexicon.ignores_case() && (byte >= 0x80 || (byte >= 'A' && byte <= 'Z'));
    own.begins_word = own.node != 0 || !own.patterns.empty() || may_fold;
    if (byte <= ' ' || byte >= 0x80 || may_fold || !own.skips.empty()) continue;
    if (own.patterns.empty() && !nodes_[own.node].is_prefix) own.sole_word = nodes_[own.node].token;
    own.has_sole_pattern = own.patterns.size() == 1 && own.node == 0;
  }
}

void LexerTables::add_literal(std::string_view text, Literal literal) {
  poll_budget(text.size());
  std::uint32_t node = 0;
  for (const char byte : text) {
    nodes_[node].is_prefix = true;
    const auto index = static_cast<unsigned char>(byte);
    std::uint32_t& next = node == 0 ? starts_[index].node : edges_[pair_key(node, index)];
    if (next == 0) {
      next = static_cast<std::uint32_t>(nodes_.size());
      nodes_.emplace_back();
    }
    node = next;
  }
  literal.is_prefix = nodes_[node].is_prefix;
  nodes_[node] = literal;
}

std::uint32_t LexerTables::folded_child(std::uint32_t node, std::string_view text,
                                        std::size_t& size) const {
  if (const char byte = text[size]; static_cast<unsigned char>(byte) < 0x80) {
    ++size;
    return child(node, ascii_lower(byte));
  }
  const std::size_t bytes = first_character(text.substr(size)).bytes;
  for (const char byte : folded(text.substr(std::exchange(size, size + bytes), bytes))) {
    if ((node = child(node, byte)) == 0) break;
  }
  return node;
}

LexerTables::Skipped LexerTables::skip_at(std::string_view text, std::size_t at,
                                          Failures& failures) const {
  Skipped longest;
  for (const std::size_t i : start(text[at]).skips) {
    const std::size_t size = skips_[i].first.match(text, at, failures[pattern_count_ + i]);
    if (size <= longest.size) continue;
    longest = skips_[i].second;
    longest.size = size;
  }
  return longest;
}

bool LexerTables::word_reaches_end(std::string_view text, std::size_t at) const {
  return each_literal(text.substr(at), [](const Literal& /*word*/, std::size_t /*size*/) {}) ||
         std::ranges::any_of(patterns_at(text[at]), [&](const Pattern& pattern) {
           return pattern.expression->reaches_end(text, at);
         });
}

bool LexerTables::skip_reaches_end(std::string_view text, std::size_t at) const {
  return std::ranges::any_of(start(text[at]).skips,
                             [&](std::size_t i) { return skips_[i].first.reaches_end(text, at); });
}

}  // namespace troupe::detail
