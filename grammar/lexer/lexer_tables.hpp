// What the lexer needs of a grammar: a trie of its literal words, and what it skips.

#pragma once

#include <array>
#include <boost/unordered/unordered_flat_map.hpp>
#include <vector>

#include "base/text/unicode.hpp"
#include "grammar/model/lexicon.hpp"

namespace troupe::detail {

/// Safe to share between threads.
class LexerTables {
 public:
  struct Literal {
    Token token = Token::nothing;
    int priority = 0;
    bool reserved = false;
    bool is_prefix = false;  ///< of a longer one
  };
  struct Pattern {
    const RegularExpression* expression;
    std::size_t index;  ///< in the lexicon
    Token token;
    int priority;
  };
  struct Skipped {
    std::size_t size = 0;
    int priority = 0;
    bool goes_first = false;
  };
  /// One for each of the lexicon's expressions, and then for each thing that is skipped.
  using Failures = std::vector<RegularExpression::Failures>;

  /// Both must outlive it.
  LexerTables(const Grammar& grammar, const Lexicon& lexicon);

  const Lexicon& lexicon() const { return *lexicon_; }
  /// Whether the grammar says what may stand between words. If not, white space may.
  bool has_skips() const { return has_skips_; }
  /// The longest of those at `at`.
  Skipped skip_at(std::string_view text, std::size_t at, Failures& failures) const;
  Failures no_failures() const { return Failures(pattern_count_ + skips_.size()); }

  /// Those that may match where a text has `byte`.
  const std::vector<Pattern>& patterns_at(char byte) const { return start(byte).patterns; }
  bool may_begin_word(char byte) const { return start(byte).begins_word; }
  /// A word that is just `byte`, and all that can begin with it; else `Token::nothing`.
  Token sole_word(char byte) const { return start(byte).sole_word; }
  /// The same for a regular expression; else null.
  const Pattern* sole_pattern(char byte) const {
    return start(byte).has_sole_pattern ? start(byte).patterns.data() : nullptr;
  }
  /// Calls `take` with each literal that `text` begins with, and its bytes, the shortest first.
  /// Returns whether all of the text begins a literal.
  bool each_literal(std::string_view text, auto take) const {
    std::uint32_t node = 0;
    for (std::size_t size = 0; size < text.size();) {
      const char byte = text[size];
      if (!lexicon_->ignores_case()) {
        node = child(node, byte);
        ++size;
      } else {
        node = folded_child(node, text, size);
      }
      if (node == 0) return false;
      if (nodes_[node].token != Token::nothing) take(nodes_[node], size);
      if (!nodes_[node].is_prefix) return size == text.size();
    }
    return true;
  }

  /// As `RegularExpression::reaches_end`, for any word and for anything that is skipped.
  bool word_reaches_end(std::string_view text, std::size_t at) const;
  bool skip_reaches_end(std::string_view text, std::size_t at) const;

 private:
  /// What can begin with one byte.
  struct Start {
    std::uint32_t node = 0;
    Token sole_word = Token::nothing;
    bool begins_word = false;
    bool has_sole_pattern = false;
    std::vector<Pattern> patterns;
    std::vector<std::size_t> skips;
  };

  const Start& start(char byte) const { return starts_[static_cast<unsigned char>(byte)]; }
  void add_literal(std::string_view text, Literal literal);
  /// 0 if there is none.
  std::uint32_t child(std::uint32_t node, char byte) const {
    if (node == 0) return start(byte).node;
    const auto found = edges_.find(pair_key(node, static_cast<unsigned char>(byte)));
    return found == edges_.end() ? 0 : found->second;
  }
  /// The same for the character at `size`, which it moves on.
  std::uint32_t folded_child(std::uint32_t node, std::string_view text, std::size_t& size) const;

  const Lexicon* lexicon_;
  bool has_skips_;
  std::size_t pattern_count_ = 0;
  std::vector<std::pair<RegularExpression, Skipped>> skips_;
  std::array<Start, 256> starts_;
  std::vector<Literal> nodes_{1};
  boost::unordered_flat_map<std::uint64_t, std::uint32_t> edges_;
};

}  // namespace troupe::detail
