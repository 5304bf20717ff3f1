#include <doctest/doctest.h>
#include <fmt/format.h>

#include "grammar/model/findings.hpp"
#include "grammar/model/symbol_index.hpp"
#include "tests/support/grammar_lines.hpp"
#include "tests/support/reference.hpp"

using namespace troupe::testing;

TEST_CASE("findings name each symbol with its line") {
  const auto language = language_of(
      "S -> A B | Loop | Missing 'x'\n"
      "A -> 'a' |\n"
      "B -> A B A | 'b'\n"
      "Loop -> 'l' Loop\n"
      "Lost -> 'new york'\n");
  Words found;
  for (const Finding& finding : inspect(language->analysis)) {
    found.push_back(fmt::format("{} {} {}", finding.line, finding.kind,
                                language->grammar.name(finding.symbol)));
  }
  CHECK(found == Words{"1 undefined Missing", "2 nullable A", "3 cyclic B", "4 unproductive Loop",
                       "5 unreachable Lost", "5 unmatchable new york"});
}

TEST_CASE("nullable, productive and first words equal the reference's") {
  for (unsigned seed = 0; seed < 200; ++seed) {
    const std::string text = Random(seed).grammar();
    CAPTURE(text);
    const auto language = language_of(text);
    const Grammar& grammar = language->grammar;
    for (const Symbol symbol : grammar.nonterminals()) {
      if (grammar.rules_of(symbol).empty()) continue;
      const Grammar from_here = read_grammar(LineReader::of_text(text, ""), grammar.name(symbol));
      CHECK(language->analysis.nullable(symbol) == (Reference(from_here, {}).count() != "0"));
      CHECK(language->analysis.productive(symbol) == Reference::viable(from_here, {}));
      CHECK(names_of(grammar, language->lookahead.first_words({&symbol, 1})) ==
            Reference::viable_prefix(from_here, {}).second);
    }
  }
}

TEST_CASE("a right-recursive symbol is held back unless the next word can follow it") {
  const auto language = language_of("S -> L O 'x'\nL -> 'a' L |\nO -> 'o' |");
  const Symbol list = *language->grammar.find_nonterminal("L");
  const auto precedes = [&](const char* word) {
    return language->lookahead.may_precede(list, language->lexicon.token_of(word));
  };
  CHECK(precedes("o"));
  CHECK(precedes("x"));
  CHECK_FALSE(precedes("a"));
  CHECK_FALSE(language->lookahead.may_precede(list, Token::nothing));
}

TEST_CASE("a symbol index picks exactly the admitted items, also across blocks") {
  std::string text;
  for (int i = 0; i < 200; ++i) text += fmt::format("N{} -> 'w{}' | 'w{}'\n", i, i % 7, i % 11);
  const auto language = language_of(text);
  struct Item {
    Symbol symbol;
  };
  Random random(1);
  Lists<RuleId, Item>::Pairs pairs;
  for (const RuleId list : IdRange<RuleId>(0, 30)) {
    for (const Symbol symbol : IdRange<Symbol>(0, language->grammar.symbol_count())) {
      if (random.chance(raw(list))) pairs.push_back({list, {symbol}});
    }
  }
  const SymbolIndex<RuleId, Item> starts({30, pairs}, language->grammar.nonterminal_count());
  for (const Token token : IdRange<Token>(0, language->grammar.word_count() + 2)) {
    const LookaheadSet& lookahead_set = language->lookahead.at(token);
    for (const RuleId list : IdRange<RuleId>(0, 30)) {
      std::vector<Symbol> expected;
      std::vector<Symbol> picked;
      for (const auto& [id, item] : pairs) {
        if (id == list && lookahead_set.admits(item.symbol)) expected.push_back(item.symbol);
      }
      starts.for_each_admitted(list, lookahead_set,
                               [&](Item item) { picked.push_back(item.symbol); });
      CHECK(picked == expected);
      CHECK(starts.any_admitted(list, lookahead_set) == !expected.empty());
    }
  }
}
