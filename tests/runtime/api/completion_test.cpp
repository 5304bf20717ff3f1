// Completion, and the status of a text that ends inside a word.

#include <doctest/doctest.h>
#include <fmt/format.h>
#include <fmt/ranges.h>

#include "base/text/unicode.hpp"
#include "tests/support/program.hpp"
#include "tests/support/reference.hpp"
#include "troupe/troupe.hpp"

namespace completion_test {

using namespace troupe;
using Strings = std::vector<std::string>;
using Case = Grammar::Case;

Parser example(const std::string& name, Case letters = Case::exact) {
  return Parser(Grammar::load(testing::source_path("configs/grammars/" + name), {}, letters));
}

Session session_with(const Parser& parser, std::string_view text, Tokens way = Tokens::declared) {
  Session session = parser.session();
  session.set_tokens(way);
  session.edit(0, 0, text);
  return session;
}

/// What is typed before the `|` of `text`, and then what is offered for it.
std::string offered(const Parser& parser, std::string text, Tokens way = Tokens::declared) {
  const std::size_t at = text.find('|');
  const Completion found = session_with(parser, text.erase(at, 1), way).complete(at);
  Strings all = found.words;
  all.insert(all.end(), found.expressions.begin(), found.expressions.end());
  return fmt::format("{}: {}", text.substr(found.replace_from, at - found.replace_from),
                     fmt::join(all, " "));
}

Status status_of(const Parser& parser, std::string_view text, Tokens way = Tokens::declared) {
  return session_with(parser, text, way).state().status;
}

TEST_CASE("completion names the regular expressions that what is typed begins") {
  const Parser json = example("json.cfg");
  for (const auto& [text, begun] :
       std::vector<std::pair<std::string, Strings>>{{"{\"a", {"String"}},
                                                    {"[1.", {"Number"}},
                                                    {"[-", {"Number"}},
                                                    {"[tr", {}},
                                                    {"{", {}},
                                                    {"{1", {}}})
    CHECK(session_with(json, text, Tokens::lex).complete().begun_expressions == begun);
}

TEST_CASE("completion offers the words that fit and begin with what is typed") {
  const Parser sql = example("sql.cfg");
  CHECK(offered(sql, "|") == ": delete insert select update");
  CHECK(offered(sql, "sel|") == "sel: select");
  CHECK(offered(sql, "sel|ect a from t;") == "sel: select");
  CHECK(offered(sql, "select * from |") == ": Name");
  CHECK(offered(sql, "select * from t |where a;") ==
        ": ; as group join left limit order where Name");
  CHECK(offered(sql, "select * from t l|") == "l: left limit");
  CHECK(offered(sql, "select * from naï|") == "naï: ");
  CHECK(offered(sql, "select * from nai\u0308v|e;") == "nai\u0308v: ");
  CHECK(offered(sql, "select 1;\r\n\r\nup|") == "up: update");
  CHECK(offered(sql, "update t set a|") == "a: ");
  CHECK(offered(sql, "insert into t (|") == ": Name");
  CHECK(offered(sql, "select 'it is s|") == "'it is s: ");
  CHECK(offered(sql, "select 1; -- sel|") == ": ");
  CHECK(offered(sql, "select 1; /* sel| */") == ": ");
  CHECK(offered(sql, "select 1; /* so */|") == ": delete insert select update");
  CHECK(offered(example("json.cfg"), R"({"a"|})", Tokens::lex) == ": :");
}

TEST_CASE("a word that is a prefix of others hides none of them") {
  CHECK(offered(example("sql.cfg"), "select a <|") == "<: < <= <>");
  const Parser parser(Grammar::from_text("S -> ('a' | 'an' | 'and' | 'a lot') 'b'\n"));
  CHECK(offered(parser, "a|", Tokens::lex) == "a: a a lot an and");
  CHECK(offered(parser, "an| b", Tokens::all) == "an: an and");
  CHECK(offered(parser, "a l|", Tokens::lex) == "a l: a lot");
  CHECK(offered(parser, "a|", Tokens::chars) == ": b");
}

TEST_CASE("completion ignores case if the grammar does") {
  CHECK(offered(example("sql.cfg", Case::ignored), "SELECT * Fr|") == "Fr: from");
  CHECK(offered(example("sql.cfg"), "select * Fr|") == "Fr: ");
  const Parser parser(Grammar::from_text("S -> 'Über' | 'übel' | 'Ufer'\n", {}, Case::ignored));
  CHECK(offered(parser, "ÜB|") == "ÜB: Über übel");
}

TEST_CASE("earlier errors do not empty a completion") {
  const Parser sql = example("sql.cfg");
  CHECK(offered(sql, "select a = ; update t |") == ": set");
  CHECK(offered(sql, "select a = ; upd|") == "upd: update");
  CHECK(offered(sql, "select from |") == ": Name");
  CHECK(offered(sql, "selct a from t wh|") == "wh: where");
  CHECK(offered(sql, "select @ $ ; ) ) delete |") == ": from");
  CHECK(offered(sql, testing::repeated("select a b c;", 200) + "insert i| t") == "i: into");
  CHECK(offered(example("json.cfg"), R"([1 2, {"a" "b" |)", Tokens::lex) == ": , }");

  // Without reserved words, dropping the semicolon would make a column and an alias of the rest.
  const Parser loose(Grammar::from_text(
      "S -> (('select' N '=' N N? | 'update' N 'set' N) ';')*\nN -> ~'[a-z]+'\n"));
  CHECK(offered(loose, "select a = ; update t s|") == "s: set");
  Session words = loose.session();
  words.assign({"select", "a", "=", ";", "update", "t"});
  CHECK(words.complete().words == Strings{"set"});
  CHECK(words.complete().replace_from == 6);
  CHECK(words.complete(0).words == Strings{"select", "update"});
  CHECK_THROWS_AS(words.complete(7), Error);
}

TEST_CASE("completion names the nonterminals that can begin at what is typed") {
  const Parser sql = example("sql.cfg");
  CHECK(session_with(sql, "select * from ").complete().symbols == Strings{"Name", "Table"});
  CHECK(session_with(sql, "select * from cu").complete().symbols == Strings{"Name", "Table"});
  CHECK(session_with(sql, "update t set ").complete().symbols == Strings{"Change", "Name"});
  const Parser shuffle(Grammar::from_text("S -> A || B\nA -> 'a' 'end'\nB -> 'b' 'each'\n"));
  CHECK(session_with(shuffle, "a ").complete().symbols == Strings{"B"});
  CHECK(offered(shuffle, "a x b e|") == "e: each end");
}

TEST_CASE("words and nonterminals equal the reference's on random grammars") {
  std::size_t found = 0;
  for (unsigned seed = 0; seed < testing::scaled(400); ++seed) {
    testing::Random random(150'000 + seed);
    const std::string text = random.grammar();
    const auto language = testing::language_of(text);
    const detail::Grammar& grammar = language->grammar;
    Strings words = random.sentence(grammar, 5);
    const auto [viable, next] = testing::Reference::viable_prefix(grammar, words);
    if (viable < words.size() || !language->analysis.productive(grammar.start())) continue;
    CAPTURE(text);
    CAPTURE(testing::joined(words));
    const Completion completion =
        session_with(Parser(Grammar::from_text(text)), testing::joined(words) + ' ').complete();
    REQUIRE(completion.words == next);
    // A nonterminal can begin where a new word that only it has can stand.
    words.emplace_back("new");
    Strings symbols;
    for (const detail::Symbol symbol : grammar.nonterminals()) {
      if (!language->analysis.productive(symbol)) continue;
      const auto marked = testing::language_of(text + grammar.name(symbol) + " -> 'new'\n");
      if (testing::Reference::viable_prefix(marked->grammar, words).first == words.size())
        symbols.push_back(grammar.name(symbol));
    }
    std::ranges::sort(symbols);
    REQUIRE(completion.symbols == symbols);
    found += symbols.size();
  }
  CHECK(found > testing::scaled(200));
}

TEST_CASE("a text that ends inside a possible word is incomplete") {
  const Parser sql = example("sql.cfg");
  const std::string text =
      "select 1.5, 'a;''é' /* it's */ from t where b <> 2 || c; -- so\ndelete from t;";
  Session session = session_with(sql, "");
  for (const char32_t code : detail::characters(text)) {
    session.edit(session.text().size(), session.text().size(), detail::utf8(code));
    CAPTURE(session.text());
    CHECK(session.state().status != Status::dead);
  }
  CHECK(status_of(sql, "selx") == Status::dead);
  CHECK(status_of(sql, "sel ") == Status::dead);
  CHECK(status_of(sql, "select * 'a") == Status::dead);
  CHECK(status_of(sql, "select ); sel") == Status::dead);
  const Parser json = example("json.cfg");
  CHECK(status_of(json, R"([1e-)", Tokens::lex) == Status::incomplete);
  CHECK(status_of(json, R"(["\u12)", Tokens::lex) == Status::incomplete);
  CHECK(status_of(json, R"(["\u12x)", Tokens::lex) == Status::dead);
  CHECK(status_of(json, "[ tr", Tokens::words) == Status::incomplete);
  CHECK(status_of(json, "[tr", Tokens::all) == Status::incomplete);
  const Parser shuffle(Grammar::from_text("S -> A || B\nA -> 'a' 'end'\nB -> 'b'\n"));
  CHECK(status_of(shuffle, "a en") == Status::incomplete);
  CHECK(status_of(shuffle, "b en") == Status::dead);
}

}  // namespace completion_test
