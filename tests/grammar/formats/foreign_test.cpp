// Grammars in notations that are not read are refused by name, and Troupe's own are not.

#include <doctest/doctest.h>

#include "tests/support/grammars.hpp"
#include "tests/support/program.hpp"

namespace foreign_test {

using namespace troupe::testing;

std::string fault_of(std::string_view text) {
  try {
    language_of(text);
    return {};
  } catch (const troupe::Error& error) {
    return error.what();
  }
}

TEST_CASE("each notation is refused by its name") {
  for (
      const auto& [name, text] : std::vector<std::pair<std::string, std::string>>{
          {"ANTLR", "grammar Expr;\nprog: (expr NEWLINE)* ;\nINT: [0-9]+ ;"},
          {"ANTLR", "/** A licence.\n */\n// x\nlexer grammar L;\nA: 'a';"},
          {"ANTLR", "grammar G;\noptions { language = Java; }\nr: 'a';"},
          {"ANTLR", "grammar G;\nimport Common;\nr\n  : 'a'\n  ;"},
          {"ANTLR", "expr : expr '%' expr\n | INT\n ;\nINT : [0-9]+ ;"},
          {"ANTLR", "list\n  : item (',' item)*\n  ;"},
          {"GBNF", R"(root ::= "a" [0] | "b" [1])"},
          {"GBNF", "# It's a list.\nroot ::= item+\nitem ::= \"- \" [^\\n]+ \"\\n\""},
          {"GBNF", R"(root ::= "yes\n" | "no\n")"},
          {"GBNF", R"(root ::= "a"{1,3})"},
          {"GBNF", R"(root ::= "a" " " "b")"},
          {"GBNF", "root ::= (\n  \"a\" |\n  \"b\"\n)"},
          {"GBNF", "root ::= \"'\" [0.]"},
          {"SRGS", "#ABNF 1.0 UTF-8;\nlanguage en-US;\nroot $a;\npublic $a = yes | no;"},
          {"SRGS", "$a = yes | no;"},
          {"SRGS",
           "<?xml version=\"1.0\"?>\n<!-- x -->\n<grammar root=\"a\">\n<rule id=\"a\"/></grammar>"},
          {"SRGS", "<grammar><rule id=\"a\">yes</rule></grammar>"},
          {"ixml", "url: scheme, \":\", path.\nscheme: letter+.\n-letter: [\"a\"-\"z\"]."},
          {"ixml", "a = \"x\"; b.\nb = \"y\"."},
          {"ixml", "{A comment.}\nixml version \"1.0\".\ndate: day, -' ', month.\nday: d, d?. {x}"},
          {"ixml", "<ixml><rule name=\"a\"/></ixml>"},
          {"W3C", "Name ::= Letter [a-z0-9]*"},
          {"W3C", "S ::= #x20 | #x9"},
          {"W3C", "[1] document ::= prolog element Misc*"},
          {"W3C", "/* XML */\nA ::= 'a'\n  | 'b'"},
          {"W3C", "Text ::= Char - '<'"},
          {"W3C", "Bits ::= [01]"},
          {"ISO", "digit = \"0\" | \"1\" ;\nnumber = digit , { digit } ;"}}) {
    const std::string source = text;  // Clang 14 cannot capture a structured binding.
    CAPTURE(source);
    const std::string fault = fault_of(source);
    CHECK_MESSAGE((contains(fault, name) && contains(fault, "which is not read")), fault);
  }
}

TEST_CASE("grammars that only resemble them are read") {
  for (const char* const text :
       {"root ::= 'a' [1]", R"(root ::= "a" [0.5] | "b" [1])", R"(root ::= "yes" | "no")",
        "S ::= 'a' [1] # a comment with #x20", "S ::= '#x20' '->' # grammar G;",
        "S ::= 'a' S [2] | [1]", "S ::= 'a' #x2 variants", "S -> 'a' # The end.",
        "a = \"x\" ; the letter x.", "grammar g;\npublic <a> = x;",
        "grammar g;\nimport <g.a>;\npublic <a> = x;", "grammar: \"a\"", "%tokens lex\nS -> '%%'",
        "%skip ' ' \\\n  ','\nS('a') ->"}) {
    CAPTURE(text);
    CHECK(fault_of(text) == "");
  }
  CHECK(contains(language_of(R"(root ::= "a" "b"+)")->grammar.warnings().at(0).message, "GBNF"));
}

TEST_CASE("a mistake in a notation that is read is not blamed on another") {
  for (const char* const text : {"S ::= 'a' [0,5]", "S ::= 'a", "start: \"a\" b", "start: 'a'",
                                 "a = \"x\" / ; one, two;", R"(a = "x" | "y")"}) {
    const std::string fault = fault_of(text);
    CHECK_MESSAGE((contains(fault, "test.cfg:1") && !contains(fault, "not read")), fault);
  }
}

}  // namespace foreign_test
