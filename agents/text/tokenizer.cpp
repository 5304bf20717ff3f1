#include "agents/text/tokenizer.hpp"

#include <fmt/format.h>
#include "base/containers/growth.hpp"

namespace troupe::detail::text {
namespace {

/// The states that stay with the grammar from one text to the next.
constexpr std::size_t kept_state_bytes = std::size_t{32} << 20;

/// Reserves room for the most words that `text` can have. Untouched pages cost nothing, and growing
/// would copy.
template <class Item>
void reserve_for(std::string_view text, std::vector<Item>& items) {
  const std::size_t most = std::min(text.size() / 2 + 1, limits::words);
  reserve_large(items, most < 4096 ? most : spare_bytes(most * sizeof(Item)) / sizeof(Item));
}

}  // namespace

const LexerTables& Tokenizer::tables() const {
  return tables_.get([&] { return LexerTables(language_.grammar, language_.lexicon); });
}

const lr::Automaton& Tokenizer::automaton(std::string_view purpose) const {
  if (language_.grammar.kind() != GrammarKind::cfg) {
    throw Error(fmt::format("{}: {} takes no grammar with shuffles or arguments",
                            language_.grammar.source(), purpose));
  }
  return *automaton_.get([&] {
    return std::make_unique<lr::Automaton>(language_, lr::AttachmentFlags::without,
                                           kept_state_bytes);
  });
}

std::unique_ptr<Follower> Tokenizer::follower_of(const std::vector<Token>& tokens) const {
  if (language_.grammar.kind() == GrammarKind::cfg) return follow(tokens, automaton({}));
  const Engine& engine =
      *engine_.get([&] { return incremental_engine(language_.grammar).compile({language_}); });
  return follow(tokens, engine, language_.lexicon);
}

std::vector<Token> Tokenizer::cut(std::string_view text, Tokens way,
                                  std::vector<std::string_view>* words) const {
  std::vector<Token> tokens;
  reserve_for(text, tokens);
  if (words != nullptr) reserve_for(text, *words);
  const auto take = [&](std::string_view word, Token token) {
    check_length(tokens.size());
    tokens.push_back(token);
    if (words != nullptr) words->push_back(word);
  };
  if (way == Tokens::words && !language_.grammar.declarations().skips) {
    for_each_word(text, [&](std::string_view word) {
      poll_budget();
      take(word, language_.lexicon.token_of(word));
    });
    return tokens;
  }
  Lexer lexer(tables(), text, way);
  DeferredFollower parser([&] { return follower_of(tokens); });
  for (Word word = lexer.next(0, parser); !word.is_end(); word = lexer.next(word.end, parser))
    take({text.data() + word.start, word.end - word.start}, word.token);
  return tokens;
}

std::vector<std::string_view> Tokenizer::longest_words(std::string_view text) const {
  std::vector<std::string_view> words;
  Lexer lexer(tables(), text, Tokens::lex);
  Expectation anything;
  for (Word word = lexer.next(0, anything); !word.is_end(); word = lexer.next(word.end, anything))
    words.push_back(text.substr(word.start, word.end - word.start));
  return words;
}

TextLattice Tokenizer::lattice(std::string_view text) const {
  return cut_in_all_ways(automaton("the option tokens = all"), tables(), text);
}

bool Tokenizer::can_recover() const {
  return language_.grammar.kind() == GrammarKind::cfg &&
         language_.analysis.productive(language_.grammar.start());
}

RecoveredText Tokenizer::recover(std::string_view text, Tokens way) const {
  return recover({tables(), text, way});
}

RecoveredText Tokenizer::recover(std::span<const std::string> words) const {
  return recover({language_.lexicon, words});
}

RecoveredText Tokenizer::recover(WordSource source) const {
  const lr::Automaton& states = automaton("the option recover");
  if (!can_recover()) {
    throw Error(language_.grammar.source() +
                ": the grammar has no sentences to recover to; checking the grammar shows why");
  }
  return recover_from_errors(states, completions_, source);
}

bool Tokenizer::takes_line_feeds() const {
  const Grammar& grammar = language_.grammar;
  if (!grammar.declarations().skips) return language_.lexicon.has_line_end();
  LexerTables::Failures failures = tables().no_failures();
  if (tables().skip_at("\n", 0, failures).size > 0 || is_word(language_.lexicon.token_of("\n")))
    return true;
  // An expression that names a line feed outside a class that leaves it out may end in one.
  const auto names_one = [](std::string_view text) {
    const std::size_t at = text.rfind("\\n");
    const std::size_t open = text.rfind("[^", at);
    return text.ends_with('\n') || (at != std::string_view::npos &&
                                    (open == std::string_view::npos || text.find(']', open) < at));
  };
  for (const Symbol word : grammar.words()) {
    if (names_one(grammar.name(word))) return true;
  }
  return std::ranges::any_of(*grammar.declarations().skips, names_one, &Skip::text);
}

bool Tokenizer::wants_crlf() const {
  const Grammar& grammar = language_.grammar;
  if (!grammar.declarations().skips) return false;
  const auto spells = [&](Symbol symbol, std::string_view text) {
    if (!grammar.is_word(symbol) && grammar.rules_of(symbol).size() == 1 &&
        grammar.right(grammar.rules_of(symbol)[0]).size() == 1)
      symbol = grammar.right(grammar.rules_of(symbol)[0])[0];
    return grammar.is_word(symbol) && grammar.spell(symbol) == quoted_word(text);
  };
  for (const RuleId rule : grammar.rules()) {
    if (language_.analysis.depth(grammar.rule(rule).left) == none<std::uint32_t>) continue;
    const auto right = grammar.right(rule);
    for (std::size_t i = 0; i + 1 < right.size(); ++i) {
      if (spells(right[i], "\r") && spells(right[i + 1], "\n")) return true;
    }
  }
  return false;
}

}  // namespace troupe::detail::text
