// Precedence on every engine, against a shunting-yard parser of random operator tables.

#include "grammar/precedence/precedence.hpp"

#include <doctest/doctest.h>
#include <fmt/format.h>

#include "grammar/formats/writer.hpp"
#include "tests/support/all_parsers.hpp"
#include "tests/support/grammar_lines.hpp"
#include "tests/support/program.hpp"

namespace precedence_test {

using namespace troupe::testing;

/// The operators are infix +, * and -, prefix - and ~, and postfix !.
struct OperatorTable {
  explicit OperatorTable(Random& random) {
    for (std::string& kind : kinds) kind = associativity_names.at(random.below(3));
    for (const char* const name : {"+", "*", "-", "~", "!", "NEG"}) levels[name] = random.below(4);
    for (std::size_t level = 0; level < kinds.size(); ++level) {
      text += fmt::format("%{} Level{}", kinds[level], level);
      for (const auto& [name, own] : levels) {
        if (own == level) text += name == "NEG" ? " NEG" : " '" + name + "'";
      }
      text += '\n';
    }
    text +=
        std::array{"E -> E '+' E | E '*' E | E '-' E | '-' E %prec NEG | '~' E | E '!' | 'n'",
                   "E -> E ('+' | '*' | '-') E | '-' E %prec NEG | '~' E | E '!' | 'n'",
                   "E -> E 'x'? ('+' E | '*' E | '-' E | '!') | ('-' E %prec NEG | '~' E) | 'n'"}
            [random.below(3)];
  }

  /// Nothing if the words are no sentence. With `open`, they need only begin one.
  std::optional<std::string> parse(const Words& words, bool open = false) const {
    struct Pending {
      std::string before;
      std::size_t level;
    };
    std::vector<Pending> stack;
    std::string operand;
    const auto reduce = [&] {
      operand = fmt::format("(E {} {})", stack.back().before, operand);
      stack.pop_back();
    };
    const auto begin_operand = [&](const std::string& word) {
      if (word == "n") operand = "(E n)";
      if (word == "-") stack.push_back({word, levels.at("NEG")});
      if (word == "~") stack.push_back({word, levels.at(word)});
      return std::string_view("n-~").find(word) != std::string_view::npos;
    };
    for (const std::string& word : words) {
      if (operand.empty()) {
        if (!begin_operand(word)) return std::nullopt;
        continue;
      }
      if (word == "n" || word == "~") return std::nullopt;
      const std::size_t level = levels.at(word);
      const std::size_t weakest = kinds[level] == "left" ? level : level + 1;
      while (!stack.empty() && stack.back().level >= weakest) reduce();
      if (kinds[level] == "nonassoc" && !stack.empty() && stack.back().level == level)
        return std::nullopt;
      if (word == "!") operand = fmt::format("(E {} !)", operand);
      if (word != "!") stack.push_back({std::exchange(operand, {}) + ' ' + word, level});
    }
    if (operand.empty() && !open) return std::nullopt;
    while (!stack.empty()) reduce();
    return operand;
  }

  std::array<std::string, 4> kinds;
  std::map<std::string, std::size_t> levels;
  std::string text;
};

Words random_expression(Random& random) {
  Words words;
  for (std::size_t operands = 1 + random.below(4); operands > 0; --operands) {
    while (random.chance(25)) words.emplace_back(random.chance(50) ? "-" : "~");
    words.emplace_back("n");
    while (random.chance(20)) words.emplace_back("!");
    if (operands > 1 || random.chance(15)) words.emplace_back(1, "+*-"[random.below(3)]);
  }
  return words;
}

Answer answer_by(const OperatorTable& table, Words words) {
  if (const auto tree = table.parse(words)) return {"1", {*tree}};
  while (!table.parse(words, true)) words.pop_back();
  Answer answer{"0", {}, words.size()};
  words.emplace_back();
  for (const char* const word : {"!", "*", "+", "-", "n", "~"}) {
    words.back() = word;
    if (table.parse(words, true)) answer.next.emplace_back(word);
  }
  return answer;
}

TEST_CASE("every engine gives the tree, or the error and the next words, of an operator parser") {
  unsigned refused = 0;
  for (unsigned seed = 0; seed < scaled(80); ++seed) {
    Random random(seed);
    const OperatorTable table(random);
    // The optional word has no precedence, so it is only there to be left out.
    const auto language = language_of(table.text);
    const AllParsers engines(*language, nullptr);
    CAPTURE(table.text);
    for (int i = 0; i < 8; ++i) {
      const Words words = random_expression(random);
      const Answer expected = answer_by(table, words);
      const std::vector<Token> tokens = tokens_of(*language, words);
      if (expected.count == "0" && expected.viable < words.size()) ++refused;
      for (const AllParsers::Entry& engine : engines) {
        CAPTURE(engine.name);
        CAPTURE(joined(words));
        engine.parser->parse(tokens);
        run_to_end(*engine.parser);
        const bool failed = engine.parser->forest().roots.empty();
        const ViablePrefix prefix = failed ? engine.parser->viable_prefix() : ViablePrefix();
        Answer found = answer_of(language->grammar, engine.parser->take_forest(), prefix, expected);
        std::erase(found.next, "x");
        CHECK(found == expected);
        engine.parser->release();
      }
    }
  }
  CHECK(refused > scaled(16));
}

Words trees(std::string_view grammar, std::string_view sentence) {
  const auto language = language_of(grammar);
  const AllParsers engines(*language, nullptr);
  SentenceParser& parser = *engines.begin()->parser;
  const std::vector<Token> tokens = tokens_of(*language, words_of(sentence));
  parser.parse(tokens);
  run_to_end(parser);
  return listed(language->grammar, parser.take_forest(), Cycles::absent, 10);
}

TEST_CASE("an optional end, a named choice of operators and a juxtaposition take precedence") {
  const std::string statement = "S -> 'if' S ('else' S)? | 's'";
  CHECK(trees("%right 'if' 'else'\n" + statement, "if if s else s") ==
        Words{"(S if (S if (S s) else (S s)))"});
  CHECK(trees("%precedence 'else'\n%precedence 'if'\n" + statement, "if s else s").empty());
  CHECK(trees("%left Add\n%left '*'\nE -> E Add E | E '*' E | 'n'\nAdd -> '+' | '-'",
              "n - n * n + n") == Words{"(E (E (E n) (Add -) (E (E n) * (E n))) (Add +) (E n))"});
  CHECK(trees("%left '+'\n%left APPLY 'n'\nE -> E E %prec APPLY | E '+' E | 'n'", "n n n + n") ==
        Words{"(E (E (E (E n) (E n)) (E n)) + (E n))"});
}

Words ambiguities(std::string_view text) {
  const Grammar grammar = read_grammar(LineReader::of_text(text, "g"));
  Words messages;
  for (const Finding& finding : ambiguous_operators(Analysis(grammar)))
    messages.push_back(finding.message.substr(0, finding.message.find(':')));
  return messages;
}

TEST_CASE("the pairs of operators that can group either way are found") {
  const std::string rules = "E -> E '+' E | E '*' E | '(' E ')' | 'n'\n";
  CHECK(ambiguities(rules + "%left '+'\n%left '*'").empty());
  CHECK(ambiguities(rules + "%left '+'\n%precedence '*'") ==
        Words{"E -> E '*' E is ambiguous before '*'"});
  CHECK(ambiguities(rules + "%left '+'") ==
        Words{"E -> E '+' E is ambiguous before '*'", "E -> E '*' E is ambiguous before '*', '+'"});
  CHECK(ambiguities(rules).size() == 2);
}

TEST_CASE("declarations are written back as they were read") {
  const std::string text = R"(%start E
%tokens lex
%skip ~'\s+' ','
%reserved 'if'
%left '+' ~'[<>]'
%precedence NEG
E -> E '+' E
E -> '-' E %prec NEG [0.5]
E -> 'if' ('+' E %prec '' | ~'[<>]'{2,3}) ~~'a+?'{2} 'b'{3,} 'c'{0,2}
)";
  CHECK(notation_of(read_grammar(LineReader::of_text(text, "g"))) == text);
}

TEST_CASE("mistakes in declarations have their place") {
  for (const auto& [text, message] : std::map<std::string, std::string>{
           {"E -> 'a' %prec NEG", "test.cfg:1: NEG has no precedence"},
           {"%left 'a'\n%right 'a'\nE -> 'a'", ":2:11: 'a' already has a precedence, from line 1"},
           {"%left\nE -> 'a'", ":1:6: expected an operator"},
           {"%left 'a'\nE -> 'a' || 'b'", ":1: precedence is for context-free grammars"},
           {"%tokens bytes\nE -> 'a'", ":1:9: %tokens takes one of"},
           {"%skip WS\nE -> 'a'", ":1:7: %skip takes words"},
           {"%reserved if\nE -> 'a'", ":1:11: %reserved takes words"},
           {"E -> 'a'{3,2}", ":1:9: a repeat's bounds"},
           {"E -> 'a'{1,999999}", ":1: the repeat is past the limit"}}) {
    std::string found;
    try {
      language_of(text);
    } catch (const troupe::Error& error) {
      found = error.what();
    }
    CHECK_MESSAGE(contains(found, message), found);
  }
}

}  // namespace precedence_test
