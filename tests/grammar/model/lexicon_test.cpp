// From texts to words: regular expressions that overlap.
#include <doctest/doctest.h>
#include <fmt/format.h>

#include "tests/support/all_parsers.hpp"
#include "tests/support/answers.hpp"

using namespace troupe::testing;

TEST_CASE("a word that several of the grammar's match has a tree with each, in every engine") {
  const auto language = language_of("S -> W W\nW -> '7' | ~'[0-9]+' | ~'.+' 'x'? | ~'7|8'");
  const std::vector<Token> tokens = tokens_of(*language, {"7", "12"});
  for (const AllParsers::Entry& engine : AllParsers(*language, nullptr)) {
    CAPTURE(engine.name);
    engine.parser->parse(tokens);
    run_to_end(*engine.parser);
    CHECK(listed(language->grammar, engine.parser->take_forest(), Cycles::absent, 100).size() == 8);
  }
}

TEST_CASE("any number of classes may have one character, however many a grammar has") {
  std::string grammar;
  for (int i = 0; i < 40; ++i)
    grammar += fmt::format("S -> ~'[a\\x{{3000}}-\\x{{{:x}}}]'\n", 0x3000 + i);
  const auto language = language_of(grammar);
  const auto matching = [&](std::string_view text) {
    return language->lexicon.words_of(language->lexicon.token_of(text)).size();
  };
  CHECK(matching("a") == 40);
  CHECK(matching("\u3005") == 35);
  CHECK(matching("\u3028") == 0);
}
