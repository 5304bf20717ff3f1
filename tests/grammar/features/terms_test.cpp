// The reader of feature grammars, and the terms that it makes. tests/apps/cli/fcfg_test.py holds
// both against NLTK.

#include <doctest/doctest.h>

#include "grammar/features/feature_findings.hpp"
#include "grammar/features/rule_instance.hpp"
#include "grammar/features/term_text.hpp"
#include "grammar/formats/writer.hpp"
#include "tests/support/grammars.hpp"
#include "tests/support/program.hpp"

using namespace troupe::testing;

namespace {

/// The left side of a grammar's first rule.
struct FirstCategory {
  explicit FirstCategory(const std::string& category)
      : language(language_of(category + " -> 'a'")), atoms(language->grammar.features()->atoms) {
    instance.begin(language->grammar.features()->terms.front());
    term = instance.mother();
  }

  std::shared_ptr<const Language> language;
  const features::Atoms& atoms;
  features::RuleInstance instance;
  features::TermView term;
};

}  // namespace

TEST_CASE("a category is written for NLTK, for a label and as JSON") {
  const FirstCategory own(
      R"(NP[b=(1)T[c=?x, d='two words'], a->(1), +p, n=-07, s={y, 'x', y}, t=(?x + (1, None)), )"
      R"(l=[?y, <\Q.Q(j)>]]/PP[-q])");
  CHECK(nltk_text(own.term, own.atoms) ==
        R"(NP[a=(1)T[c=?a, d='two words'], b->(1), l=[?b, \P.P(j)], n=-7, +p, s={x, y}, )"
        R"(t=(?a+(1, None))]/PP[-q])");
  const std::string label = short_text(own.term, own.atoms);
  CHECK(label == R"(NP[a=(1)T[c=?a,d='two words'],b->(1),l=[?b,<\P.P(j)>],n=-7,+p,s={x,y},)"
                 R"(t=(?a+(1,None))]/PP[-q])");
  const FirstCategory again(label);
  CHECK(short_text(again.term, again.atoms) == label);
  CHECK(json_features(own.term, own.atoms) ==
        R"j({"*slash*":{"*type*":"PP","q":false},"a":{"*type*":"T","c":"?a","d":"two words"},)j"
        R"j("b":{"*type*":"T","c":"?a","d":"two words"},"l":["?b","\\P.P(j)"],"n":-7,"p":true,)j"
        R"j("s":["x","y"],"t":"(?a+(1, None))"})j");
}

TEST_CASE("beta-reduction captures no variable") {
  for (const auto& test : std::vector<std::pair<std::string, std::string>>{
           {R"((\x.\y.see(x,y))(y))", R"(\x.see(y,x))"},
           {R"(\y.((\x y.see(x,y))(y)))", R"(\x y.see(x,y))"},
           {R"(all x.((\P.exists x.P(x))(\y.see(x,y))))", "all x.exists y.see(x,y)"},
           {R"((\x.dog)((\P.P(P))(\P.P(P))))", "dog"},
           {R"((\P.(P(a) + P(b)))(\y.DRS([x],[on(x,y)])))", "([x,x2],[on(x,a), on(x2,b)])"}}) {
    const FirstCategory own("S[M=<" + test.first + ">]");
    CHECK(nltk_text(own.term, own.atoms) == "S[M=<" + test.second + ">]");
  }
}

TEST_CASE("rules that are equal up to the names of variables are one rule") {
  const auto language = language_of(
      "S[F=?x, M=<\\x.dog(x)>] -> A[G=?x] | A[G=?y]\nS[M=<\\z.dog(z)>, F=?y] -> A[G=?y]\nA -> 'a'");
  CHECK(language->grammar.rule_count() == 3);
  CHECK(language->grammar.repeats().size() == 1);
  CHECK(language->grammar.backbone(RuleId{1}) == RuleId{0});
}

TEST_CASE("only what the plain notation refuses is read as a feature grammar") {
  for (const char* text : {"S/NP -> NP[1] VP/NP", "S -> A[0.5] '[x=y]' # B[NUM=sg]"})
    CHECK(language_of(text)->grammar.features() == nullptr);
  for (const char* text :
       {"S -> A[]", "S/?x -> A/?x", "%start S[+F]\nS -> 'a'", "S -> A[\\\n F=p]"})
    CHECK(language_of(text)->grammar.features() != nullptr);
  CHECK_THROWS_WITH(language_of("# B[NUM=sg]\nS -> A* [0,5]"), doctest::Contains("decimal comma"));
}

TEST_CASE("a converted feature grammar is the same grammar") {
  const std::string written =
      "%start S[F=?a,G=p]\n%tokens lex\nS[F=(?x + a), G=p] -> A[F=?x] ^B/A 'it' [0.25]\n"
      "S[F=(?x + a), G=p] ->\nA -> ~'[0-9]+' [2]\nB/A -> \"it's\"\n";
  CHECK(notation_of(language_of("%tokens lex\nS[F=(?x + a), G=p]->A[F=?x]  ^ B/A \\\n# why\n"
                                "'it'[0.25] | # none\nA -> ~'[0-9]+' [2]\nB/A -> \"it's\"")
                        ->grammar) == written);
  CHECK(notation_of(language_of(written)->grammar) == written);
  CHECK(notation_of(language_of("%start S/A\nS/A -> B[]")->grammar) ==
        "%start S[]/A\nS/A -> B[]\n");
}

TEST_CASE("a mistake in a feature grammar is refused with its place") {
  for (const auto& test : std::vector<std::pair<std::string, std::string>>{
           {"A[F=p -> 'a'", "2:7: expected ] before the arrow"},
           {"A -> B[F=p", "2:7: this [ has no closing ]"},
           {"A[F=3sg] -> 'a'", "2:6: expected a comma or ]; a value that is no name"},
           {"A[F=p, F=q] -> 'a'", "2:8: \"F\" already has a value here"},
           {"A[F] -> 'a'", "2:4: expected a value, as in F=x or +F"},
           {"A[F=] -> 'a'", "2:5: expected a value, such as"},
           {"A[F=‘p’] -> 'a'", "2:5: this is a typographic quote"},
           {"A[F='p] -> B", "2:5: the string has no closing quote"},
           {"A[F='\\xZ1'] -> B", "2:6: this escape names no character"},
           {"A[MY-F=p] -> 'a'", "2:5: a feature's name cannot have a hyphen"},
           {"A[*F*=p] -> 'a'", "2:3: the only features between stars"},
           {"A[F=(1)[]] -> B[F->(1)]", "2:20: -> needs a label from earlier in this category"},
           {"A[F=(1)[], G=(1)[]] -> B", "2:14: this category already has a label (1)"},
           {"A[F=(p q)] -> B", "2:8: expected a comma, + or )"},
           {"A -> B [F=p]", "2:8: a category in a rule needs a name"},
           {"A [F=p] -> B", "2:3: no space may stand between a name and its ["},
           {"?x[F=p] -> B", "2:1: a category in a rule needs a name"},
           {"A -> B[F=p]*", "2:12: a feature grammar has no groups"},
           {"A -> (B | C)", "2:6: a feature grammar has no groups"},
           {"A -> B ^", "2:9: ^ must stand before a symbol"},
           {"A[F=p] B", "2:8: expected an arrow"},
           {"%left 'a'", "2: precedence is for context-free grammars, and this one has features"},
           {"A[M=<dog(x] -> B", "2:5: the logic expression has no closing >"},
           {"A[M=<dog(x>] -> B", "2:11: expected ) in the logic expression, not its end"},
           {"A[M=<\\dog.dog>] -> B", "2:7: expected a variable"},
           {"A[M=<f(x)>] -> B", "2:6: \"f\" is a variable for individuals"},
           {"A[M=<DRS([],[p:DRS([],[])])>] -> B", "2:15: a DRS with a label"},
           {"A[F=(1)[G->(1)]] -> B", "2: a structure is cyclic"},
           {"A[M=<(\\P.P(P))(\\P.P(P))>] -> B", "2: a term does not reduce within the limit"},
           {"A" + repeated("[F=", 100'000), "2: a category is past the limit of 1000 levels"},
           {"A[F=" + repeated("(", 100'000), "2: a category is past the limit of 1000 levels"},
           {"A[M=<" + repeated("-", 100'000) + "a>] ->", "2: a category is past the limit of 1000"},
           {"A[M=<a" + repeated(" & a", 100'000) + ">] ->", "2: a category is past the limit"}}) {
    CHECK_THROWS_WITH_AS(language_of("S[F=p] -> A\n" + test.first),
                         doctest::Contains(("test.cfg:" + test.second).c_str()), troupe::Error);
  }
}

TEST_CASE("checking finds categories that fit nothing, and features that nothing sets") {
  const auto language =
      language_of("S -> N[NUM=plural] P[+TO]\nS -> N[NUM=?n]\nN[NUM=sg] -> 'a'\nP[+to] -> 'b'");
  Words found;
  for (const Finding& finding : features::inspect_categories(language->grammar))
    found.push_back(std::to_string(finding.line) + ": " + finding.message);
  CHECK(found ==
        Words{"1: N is unsatisfiable: as symbol 1 of this rule, it unifies with no left side for N",
              "1: TO is unset: no left side for P has that feature, so any value fits; did you "
              "mean \"to\"?"});
}

TEST_CASE("cells from another machine are refused unless they are a term") {
  const FirstCategory own(R"(S[F=[G=?x], M=<\x.(dog(x) & DRS([y],[]))>])");
  REQUIRE(is_well_formed(own.term, own.atoms));
  CHECK(!is_well_formed(own.term.first(own.term.size() - 2), own.atoms));
  for (std::size_t at = 0; at < own.term.size(); ++at) {
    for (const features::Cell wrong : {features::Cell::reference(1), features::Cell::reference(999),
                                       features::Cell::of(features::Atom{999})}) {
      features::Term broken(own.term.begin(), own.term.end());
      broken[at] = wrong;
      CHECK(!is_well_formed(broken, own.atoms));
    }
  }
}
