// Error recovery through the public API.

#include <doctest/doctest.h>

#include <random>

#include "tests/support/grammars.hpp"
#include "tests/support/program.hpp"
#include "tests/support/setups.hpp"
#include "troupe/troupe.hpp"

namespace recovery_test {

using namespace troupe;
using testing::repeated;
using Strings = std::vector<std::string>;

const Query recovering{.recover = true};

Grammar example(const std::string& name) {
  return Grammar::load(testing::source_path("configs/grammars/" + name));
}

/// The words of a tree: those of the text, or those of the sentence that was made of it.
void collect(const Tree& tree, bool of_text, Strings& words) {
  if (tree.is_error() && !of_text) return;
  if (tree.is_word() && !(of_text && tree.is_missing())) words.push_back(tree.label());
  std::size_t at = tree.start();
  for (const Tree& child : tree.children()) {
    REQUIRE((child.start() >= at && child.end() <= tree.end()));
    at = child.end();
    collect(child, of_text, words);
  }
}

Strings words_in(const Result& result, bool of_text) {
  Strings words;
  collect(result.forest().trees().at(0), of_text, words);
  return words;
}

/// Only a sentence's one error ends in the unknown words after it.
std::string without_later_words(const ParseError& error) {
  if (error.also_unknown.empty()) return error.message;
  std::string text = error.message.substr(
      0, error.message.rfind(error.unknown ? " also unknown: " : " unknown: "));
  if (text.ends_with(';')) text.pop_back();
  return text;
}

TEST_CASE(
    "each error has its place and what was expected, and there is one tree, in every engine") {
  for (const Options& options : testing::all_setups(1)) {
    const Parser parser(example("json.cfg"), options);
    const Result result =
        parser.analyse({"[1 2, [3, 4, 5],\n : @ ; {\"a\": true, \"b\":", Tokens::lex}, recovering);
    CHECK(result.status() == Status::dead);
    CHECK(result.forest().count() == "0");
    Strings reports;
    for (const ParseError& error : result.errors())
      reports.push_back(error.report().substr(0, error.report().find('\n')));
    const std::string values = R"("[", "false", "null", "true", "{", String or Number)";
    REQUIRE(reports.size() == 3);
    CHECK(reports[0] == R"(<text>:1:4: "2" (word 3) cannot come here; expected "," or "]")");
    CHECK(reports[1] == R"(<text>:2:2: ":" (word 13) cannot come here; expected )" + values);
    CHECK(reports[2].starts_with("<text>:2:24: the sentence ends too early"));
    const std::vector<Tree> trees = result.forest().trees();
    REQUIRE(trees.size() == 1);
    CHECK(testing::contains(trees[0].str(), "(Number 1)) (MISSING ,) (Value (Number 2)"));
    CHECK(testing::contains(trees[0].str(), ", (ERROR : @ ;) (Value (Object {"));
    CHECK(trees[0].str().ends_with("(MISSING }))) (MISSING ])))"));
  }
}

TEST_CASE("a sentence without errors is parsed as ever") {
  const Result result =
      Parser(example("english.cfg")).analyse({"I saw a girl with a telescope"}, recovering);
  CHECK((result.errors().empty() && result.forest().trees().size() == 2));
}

TEST_CASE("the words after a mistake are kept when the text also ends too early") {
  const Result result =
      Parser(example("sql.cfg")).analyse({"select a from t where (x + + y"}, recovering);
  CHECK(result.errors().size() == 2);
  CHECK(words_in(result, false) ==
        Strings{"select", "a", "from", "t", "where", "(", "x", "+", "y", ")", ";"});
}

TEST_CASE("a misspelled keyword is replaced by the right one") {
  const Result result =
      Parser(example("sql.cfg")).analyse({"select a from t wher a = 1 ordr by a;"}, recovering);
  CHECK(result.errors().size() == 2);
  CHECK(testing::joined(words_in(result, false)) == "select a from t where a = 1 order by a ;");
}

TEST_CASE("two mistakes close together do not join two statements") {
  const Result result =
      Parser(example("sql.cfg")).analyse({"select a from t order a; x select 1;"}, recovering);
  CHECK(result.errors().size() == 2);
  CHECK(testing::joined(words_in(result, false)) == "select a from t order by a ; select 1 ;");
}

TEST_CASE("any words under a random grammar get a tree that has them all, and a sentence") {
  for (unsigned seed = 0; seed < testing::scaled(240); ++seed) {
    testing::Random random(seed);
    const std::string rules = random.grammar();
    if (!testing::language_of(rules)->analysis.productive(
            testing::language_of(rules)->grammar.start()))
      continue;
    const Parser parser(Grammar::from_text(rules), {.threads = 1, .engine = "glr"});
    Strings words(random.below(14));
    for (std::string& word : words) word = random.word();
    CAPTURE(rules);
    CAPTURE(testing::joined(words));
    const Result plain = parser.analyse({.words = words});
    const Result result = parser.analyse({.words = words}, recovering);
    CHECK(result.status() == plain.status());
    CHECK(words_in(result, true) == words);
    CHECK(parser.analyse({.words = words_in(result, false)}).status() == Status::complete);
    REQUIRE(result.errors().empty() == !plain.error());
    if (plain.error()) CHECK(result.errors()[0].message == without_later_words(*plain.error()));
  }
}

/// Deletes, inserts or replaces one word at a time. Returns the share of mistakes with one error.
double single_errors(const Grammar& grammar, const std::string& text) {
  const Parser parser(grammar, {.threads = 1, .engine = "glr"});
  const Strings valid = words_of(grammar, {text, Tokens::lex});
  REQUIRE(parser.parse(text, Tokens::lex).count() == "1");
  std::mt19937 random(7);
  double mistakes = 0;
  double single = 0;
  for (unsigned trial = 0; trial < testing::scaled(800); ++trial) {
    Strings words = valid;
    const auto at = words.begin() + static_cast<std::ptrdiff_t>(random() % words.size());
    const std::size_t start = testing::joined({words.begin(), at}).size();
    const std::string& other = valid[random() % valid.size()];
    if (trial % 3 == 0) words.erase(at);
    if (trial % 3 == 1) words.insert(at, other);
    if (trial % 3 == 2) *at = other;
    const Result result = parser.analyse({testing::joined(words), Tokens::lex}, recovering);
    CAPTURE(result.sentence().text);
    CHECK(words_in(result, true) == result.words());
    if (result.errors().empty()) continue;
    CHECK(result.errors()[0].start >= start);
    ++mistakes;
    if (result.errors().size() == 1) ++single;
  }
  MESSAGE(single, " of ", mistakes, " mistakes gave one error");
  return single / mistakes;
}

TEST_CASE("one mistake gives one error, at or after it") {
  const std::string record =
      R"({"id": 1, "tags": ["a", "b", []], "at": {"x": [[1, 2], [3]], "y": null}})";
  CHECK(single_errors(example("json.cfg"), "[" + repeated(record + ", ", 3) + record + "]") > 0.95);
  CHECK(single_errors(example("sql.cfg"), repeated(R"(
select distinct a.x, count(*) as n from t a left join u on a.id = u.id
where not (a.x + 2) * -3 < f(y, 'z') and b in (select c from v where d is not null)
group by a.x having n > 1 order by n desc, 2 limit 10;
insert into t (a, b) values (1, 'x'), (2, null);
update t set a = a + 1, b = 'y' where a like 'z%' or b in (1, 2);
delete from t;)",
                                                   2)) > 0.95);
}

TEST_CASE("a long text has all its errors, however deep they lie") {
  const Parser parser(example("json.cfg"), {.engine = "glr"});
  const std::string rows = repeated(repeated("[1, 2], ", 20) + "[1 2], ", 500);
  const Result result = parser.analyse({repeated("[", 5000) + rows + "0", Tokens::lex}, recovering);
  CHECK(result.errors().size() == 501);
  CHECK(result.forest().trees().at(0).end() == result.sentence().text.size());
}

TEST_CASE("a grammar that is not context-free, or has no sentence, is refused") {
  for (const char* const rules : {"S -> 'a' || 'b'", "S -> S 'a'"})
    CHECK_THROWS_AS(Parser(Grammar::from_text(rules)).analyse({"a"}, recovering).status(), Error);
}

}  // namespace recovery_test
