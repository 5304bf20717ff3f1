// Operators, arguments, and other tools' grammars, each beside what it means in Troupe's notation.
#include <map>

#include <doctest/doctest.h>

#include "forest/render/brackets.hpp"
#include "grammar/formats/writer.hpp"
#include "tests/support/grammar_lines.hpp"
#include "tests/support/parsed.hpp"
#include "tests/support/program.hpp"
#include "troupe/error.hpp"

using namespace troupe::testing;

namespace {

Grammar read_among(std::string_view text, const std::map<std::string, std::string>& files = {}) {
  return read_grammar(LineReader::of_text(text, "g.x"), {}, [&](const std::string& name) {
    return files.contains(name) ? std::optional(files.at(name)) : std::nullopt;
  });
}

/// It must read back as itself.
std::string converted(std::string_view text, const std::map<std::string, std::string>& files = {}) {
  std::string written = notation_of(read_among(text, files));
  REQUIRE(notation_of(read_among(written)) == written);
  return written;
}

}  // namespace

TEST_CASE("helpers stay out of trees") {
  const Parsed list("L -> N (',' N)* '.'?\nN -> ('a' | 'b')+", "a b , a .");
  CHECK(brackets(list.grammar, list.first_tree()) == "(L (N a b) , (N a) .)");
}

TEST_CASE("the notation is written as it is read") {
  const std::string text =
      "%start S\nS -> ^A (\"it's\" | ~'[0-9]+' B [0.5])* ('x'+)? [0.25]\nS -> (A B) || B\nA -> "
      "''\n";
  CHECK(converted(text) == text);
  for (unsigned seed = 0; seed < scaled(200); ++seed) {
    Random random(seed);
    for (const std::string& other : {random.shuffle_grammar(), random.lcfrs_grammar()}) {
      REQUIRE(read_among(converted(other)).occurrence_count() ==
              read_among(other).occurrence_count());
    }
  }
}

TEST_CASE("Bison's code, types, aliases and escapes") {
  const char* const text = R"(%{
#define X "%%"
%}
%define api.value.type {struct { int a; }}
%token <std::vector<int>> NUM 300 "number" END 0 "end"
%left '+' /* ; */
%start all
%%
sum.1[out] : sum.1[a] '+' "number" { $$ = '}'; puts("}"); /* } */ } %prec '+'
  | <int>{ mid(); } NUM  // no semicolon
all: %empty | sum.1 '\n' '\'' '\x41' END | error ';' ;
%%
int main() { ')";
  CHECK(converted(text) == R"(%start all
%left '+'
sum_1 -> sum_1 '+' 'NUM' %prec '+'
sum_1 -> 'NUM'
all -> ''
all -> sum_1 ~'\n' "'" 'A'
)");
  const auto warnings = read_among(text).warnings();
  REQUIRE(warnings.size() == 1);
  CHECK((warnings[0].line == 11 && contains(warnings[0].message, "the token error")));
}

TEST_CASE("an empty literal in Bison's precedence ranks nothing") {
  CHECK(converted("%left '' '+' \"\"\n%%\ns : s '+' s | 'n' ;") ==
        "%start s\n%left '+'\ns -> s '+' s\ns -> 'n'\n");
}

TEST_CASE("JSGF's public rules, optionals, repeats, weights, tags and imports") {
  CHECK(converted(R"(#JSGF V1.0 UTF-8 en;
grammar com.x.main; import <com.x.numbers.*>;
public <call> = [please] (/3/ call {a\}} | /1/ "ring up" | /0/ no) <digit>+ <NULL>;
/** c */ public <stop> = stop* | never <VOID> | <numbers.digit>;)",
                  {{"numbers.gram",
                    "grammar com.x.numbers;\npublic <digit> = one | <two>;\n<two> = two;"}}) ==
        R"(%start main
main -> call
main -> stop
call -> 'please'? ('call' [0.75] | ('ring' 'up') [0.25]) com_x_numbers_digit+ ('')
stop -> 'stop'* [0.5]
stop -> com_x_numbers_digit [0.5]
com_x_numbers_digit -> 'one' [0.5]
com_x_numbers_digit -> com_x_numbers_two [0.5]
com_x_numbers_two -> 'two'
)");
}

TEST_CASE("RCG files have their words beside them, and counts for weights") {
  CHECK(converted("C:2 S1([0][1][2]) --> V2([0],[2]) N1([1])\nC:1 V2([0],[1]) --> N1([0]) N1([1])",
                  {{"g.lex", "a\tN 3\nb\tN 1"}}) ==
        "%start S1\nS1(x0 x1 x2) -> V2(x0, x2) N1(x1) [1]\nV2(x0, x1) -> N1(x0) N1(x1) "
        "[1]\nN1('a') -> [0.75]\nN1('b') -> [0.25]\n");
}

TEST_CASE("mistakes are named, with their place") {
  for (const auto& [text, message] :
       {std::pair{"S -> ('a'", "g.x:1:10: a group has no closing )"},
        {"S -> * 'a'", "g.x:1:6: * repeats"},
        {"S -> ~'('", "g.x:1:6: this is no regular expression"},
        {"S -> 'a' ||", "|| needs an operand"},
        {"S(x) -> A(x)\nA(x, y) -> S(x) S(y)",
         "g.x:2: A has 2 arguments here, but a fan-out of 1 at g.x:1"},
        {"S(x x) -> A(x)", "g.x:1: the variable x occurs twice on the left"},
        {"S(x) -> A(x) A(y)", "g.x:1: the variable y is not on the left"},
        {"C:1 S1([0]) --> N1([0])", "g.lex, which is not there"},
        {"%%\na : b {\n", "g.x:2:7: the code has no closing }"},
        {"%%\na b ;", "g.x:2:1: expected a rule"},
        {"%%\na : ‘b’ ;", "g.x:2:5: ‘ is a typographic quote"},
        {"#JSGF V1.0;\npublic <a> = b\n<c> = d;", "g.x:2:1: the statement has no closing ;"},
        {"#JSGF V1.0;\npublic <a> = (b];", "g.x:2:16: this ] closes nothing"},
        {"#JSGF V1.0;\npublic <a> = /0,5/ b;", "decimal comma"},
        {"#JSGF V1.0;\nimport <n.*>;", "g.x:2: the grammar n is not beside this file"}}) {
    CHECK_THROWS_WITH_AS(read_among(text), doctest::Contains(message), troupe::Error);
  }
}
