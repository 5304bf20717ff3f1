// How text is cut into words: by the lexer alone, with the parser's help, and in all ways.

#include "agents/text/tokenizer.hpp"

#include <doctest/doctest.h>
#include <fmt/format.h>

#include "tests/support/grammar_lines.hpp"
#include "tests/support/program.hpp"
#include "tests/support/reference.hpp"

namespace tokenizer_test {

using namespace troupe::testing;
using troupe::Tokens;

/// An unknown word has a ! before it.
Words cut(std::string_view grammar, std::string_view text, Tokens way = Tokens::lex,
          bool ignore_case = false) {
  const Language language(read_grammar(LineReader::of_text(grammar, "g")), {ignore_case});
  std::vector<std::string_view> found;
  const std::vector<Token> tokens = text::Tokenizer(language).cut(text, way, &found);
  Words words;
  for (std::size_t i = 0; i < found.size(); ++i)
    words.emplace_back(is_word(tokens.at(i)) ? "" : "!").append(found[i]);
  return words;
}

TEST_CASE("lex takes the longest word, and chars whole characters") {
  const char* const grammar = "S -> ('<' | '<=' | 'if' | ~'[a-z]+' | 'é')*";
  CHECK(cut(grammar, "if iffy<=é<\n#") == Words{"if", "iffy", "<=", "é", "<", "!#"});
  CHECK(cut(grammar, "é <1", Tokens::chars) == Words{"é", "<", "!1"});
  CHECK(cut("S -> 'a' ' '", "a a", Tokens::chars) == Words{"a", " ", "a"});
}

TEST_CASE("letter case is folded in all scripts") {
  const char* const grammar = "S -> ('straße' | 'ΟΔΟΣ' | ~'[a-c]+')*";
  CHECK(cut(grammar, "STRASSE οδος ABC", Tokens::words, true) == Words{"STRASSE", "οδος", "ABC"});
  CHECK(cut(grammar, "StraßeABC", Tokens::lex, true) == Words{"Straße", "ABC"});
  CHECK(cut(grammar, "STRASSE", Tokens::words) == Words{"!STRASSE"});
}

TEST_CASE("the word is the longest that the parser can take, in every kind of grammar") {
  const Words closed{"<", "<", "a", ">", ">", ">>"};
  CHECK(cut("S -> T '>>'\nT -> 'a' | '<' T '>'", "<<a>>>>") == closed);
  CHECK(cut("S -> (T || 'x'?) '>>'\nT -> 'a' | '<' T '>'", "<<a>>>>") == closed);
  CHECK(cut("S(x y '>>') -> T(x, y)\nT('a', '') ->\nT('<' x, y '>') -> T(x, y)", "<<a>>>>") ==
        closed);
  // After an error, nothing fits better than anything else.
  CHECK(cut("S -> '>' '>' | 'a' '>>'", "?>>") == Words{"!?", ">>"});
}

TEST_CASE("a word may begin with white space, where none without it fits") {
  CHECK(cut("S -> 'go' ' north'", "go   north") == Words{"go", " north"});
  CHECK(cut("S -> 'go' (' north' | 'north')", "go north") == Words{"go", "north"});
  CHECK(cut("S -> 'a' ' ' 'b' ' '", "a b ") == Words{"a", " ", "b", " "});
  CHECK(cut("S -> 'new york' 'x'", " new york x") == Words{"new york", "x"});
  CHECK(cut("S -> ~'[^,]+' ',' ~'[^,]+'", " a b, c") == Words{"a b", ",", "c"});
  CHECK(cut("%skip ~'\\s+'\nS -> 'a' ~'\\n' 'b'", "a \n\n b") == Words{"a", "\n", "b"});
}

TEST_CASE("%skip takes the place of white space in every way to cut") {
  const std::string grammar = R"(%skip ~'\s+' ~'--[^\n]*' ~'/\*.*?\*/' ','
S -> (~'[a-z0-9]+' | '-' | '/' | '*')*)";
  CHECK(cut(grammar, "a --1\n- -1,/*x*/b/*y*/") == Words{"a", "-", "-", "1", "b"});
  CHECK(cut(grammar, "ab,c--x\nd", Tokens::words) == Words{"ab", "c", "d"});
  CHECK(cut(grammar, "ab,-c--x", Tokens::chars) == Words{"a", "b", "-", "c"});
  CHECK(cut("%skip\nS -> 'a'*", "a a") == Words{"a", "! ", "a"});
  // What may be skipped is a word where it fits.
  CHECK(cut("%skip ','\nS -> 'a' ',' 'b' 'c'", ",a,,b,c") == Words{"a", ",", "b", "c"});
}

TEST_CASE("no expression matches a reserved word, and none is cut off a name") {
  const std::string rules = "S -> 'if' N | N '=' N\nN -> ~'[a-z]+'\n";
  const auto language = language_of(rules + "%reserved 'if' 'goto'");
  for (const char* const word : {"if", "goto"})
    CHECK(language->lexicon.words_of(language->lexicon.token_of(word)).size() == 1);
  CHECK(cut("S -> 'if' N\nN -> ~'[a-z]+'", "iffy") == Words{"if", "fy"});
  CHECK(cut("%reserved 'if'\nS -> 'if' N\nN -> ~'[a-z]+'", "iffy") == Words{"iffy"});
  CHECK(cut("%reserved 'is' 'is not'\nS -> ('is' | 'is not') ~'[a-z]+'", "is nothing") ==
        Words{"is", "nothing"});
  CHECK(cut(rules + "%reserved 'if'", "x=if") == Words{"x", "=", "if"});
}

TEST_CASE("two tildes match as in Perl, and may look past the word") {
  CHECK(cut("S -> ~'<.*?>'*", "<a><b>") == Words{"<a><b>"});
  CHECK(cut("S -> ~~'<.*?>'*", "<a><b>") == Words{"<a>", "<b>"});
  CHECK(cut("S -> (~~'[a-z]+(?P<end>)=' | '=')*", "ab=cd") == Words{"ab", "=", "!cd"});
}

TEST_CASE("an expression that matches the rest of a long line in vain is not tried again") {
  const std::string text = repeated("a ", 400'000);
  CHECK(cut("S -> 'a'* | '#' ~'.+'", text).size() == 400'000);
}

TEST_CASE("an expression that reads all the rest before it fails is not tried at every opening") {
  const std::string grammar = "%skip ' ' ~'/\\*.*?\\*/'\nS -> ('/' | '*' | '<' | ~'<[^>]*>')*";
  CHECK(cut(grammar, repeated("/* < ", 100'000)).size() == 300'000);
  CHECK(cut(grammar, repeated("/ ", 200) + "/* */<>" + repeated("< ", 200)).size() == 401);
}

TEST_CASE("random texts are cut as the reference says: into the longest viable words") {
  const Words spellings{"x", "xx", "y", "xy", "yx", "xxy"};
  unsigned shorter = 0;
  for (unsigned seed = 0; seed < scaled(400); ++seed) {
    Random random(seed);
    std::string rules = random.grammar();
    for (const char* const word : {"'a'", "'b'", "'c'"}) {
      const std::string spelled = "'" + spellings[random.below(spellings.size())] + "'";
      for (std::size_t at = 0; (at = rules.find(word)) != std::string::npos;)
        rules.replace(at, 3, spelled);
    }
    const auto language = language_of(rules);
    const Grammar& grammar = language->grammar;
    std::string text;
    for (std::size_t i = random.below(6); i > 0; --i) text += "xxy"[random.below(3)];
    Words expected;
    for (std::string_view rest = text; !rest.empty();) {
      std::size_t size = std::min<std::size_t>(rest.size(), 3);
      for (expected.emplace_back(); size > 0; --size) {
        expected.back() = rest.substr(0, size);
        if (Reference::viable(grammar, expected)) break;
        if (grammar.find_word(expected.back())) ++shorter;
      }
      if (size == 0) expected.pop_back();
      rest.remove_prefix(size == 0 ? rest.size() : size);
    }
    Words found = cut(rules, text);
    found.resize(expected.size());
    CAPTURE(rules);
    CAPTURE(text);
    CHECK(found == expected);
  }
  CHECK(shorter > scaled(40));
}

}  // namespace tokenizer_test
