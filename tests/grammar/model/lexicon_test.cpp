// From texts to words: regular expressions, letter case, and the ways to cut.
#include <doctest/doctest.h>

#include "grammar/formats/reader.hpp"
#include "grammar/input/lexer.hpp"
#include "tests/support/all_parsers.hpp"
#include "tests/support/answers.hpp"

using namespace troupe::testing;
using troupe::Tokens;

namespace {

Words cut(std::string_view grammar, std::string_view text, Tokens way, bool ignore_case = false) {
  const Language language(read_grammar(LineReader::of_text(grammar, "g")), ignore_case);
  Words words;
  for (const std::string_view word : cut_words(language.lexicon, text, way)) {
    words.emplace_back(is_word(language.lexicon.token_of(word)) ? "" : "!").append(word);
  }
  return words;
}

}  // namespace

TEST_CASE("lex takes the longest word, and chars whole characters") {
  const char* const grammar = "S -> '<' | '<=' | 'if' | ~'[a-z]+' | 'é'";
  CHECK(cut(grammar, "if iffy<=é<\n#", Tokens::lex) == Words{"if", "iffy", "<=", "é", "<", "!#"});
  CHECK(cut(grammar, "é <1", Tokens::chars) == Words{"é", "<", "!1"});
  CHECK(cut("S -> 'a' ' '", "a a", Tokens::chars) == Words{"a", " ", "a"});
}

TEST_CASE("letter case is folded in all scripts") {
  const char* const grammar = "S -> 'straße' | 'ΟΔΟΣ' | ~'[a-c]+'";
  CHECK(cut(grammar, "STRASSE οδος ABC", Tokens::words, true) == Words{"STRASSE", "οδος", "ABC"});
  CHECK(cut(grammar, "StraßeABC", Tokens::lex, true) == Words{"Straße", "ABC"});
  CHECK(cut(grammar, "STRASSE", Tokens::words) == Words{"!STRASSE"});
}

TEST_CASE("a word that several of the grammar's match has a tree with each, in every engine") {
  const auto language = language_of("S -> W W\nW -> '7' | ~'[0-9]+' | ~'.+' 'x'? | ~'7|8'");
  const std::vector<Token> tokens = tokens_of(*language, {"7", "12"});
  for (const AllParsers::Entry& engine : AllParsers(*language, nullptr)) {
    CAPTURE(engine.name);
    engine.parser->parse(tokens);
    finish(*engine.parser);
    CHECK(listed(language->grammar, engine.parser->take_forest(), Cycles::absent, 100).size() == 8);
  }
}
