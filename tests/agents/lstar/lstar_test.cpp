// What is L*'s own. Its results are tested in engines_test.cpp.

#include <doctest/doctest.h>

#include "agents/engine/engine.hpp"
#include "forest/queries/counter.hpp"
#include "tests/support/answers.hpp"
#include "tests/support/denials.hpp"
#include "tests/support/grammar_lines.hpp"
#include "tests/support/program.hpp"

using namespace troupe::testing;
using troupe::Derivation;
using troupe::Semantics;
using troupe::Value;

namespace {

/// A sentence that is typed word by word.
class Typed {
 public:
  Typed(const Language& language, Semantics semantics, std::string_view algorithm = "lstar")
      : language_(language),
        oracle_(semantics.filter ? std::make_unique<Oracle>(language, std::move(semantics))
                                 : nullptr),
        engine_(
            choose_engine(algorithm, language.grammar).compile({language, oracle_.get(), true})),
        parser_(engine_->make_parser({})) {
    parser_->open({});
    run_to_end(*parser_);
  }

  /// Returns how many derivations each word had rejected.
  std::vector<std::uint64_t> type(const Words& words) {
    std::vector<std::uint64_t> rejected;
    for (const Token token : tokens_of(language_, words)) {
      parser_->insert(length_++, token);
      run_to_end(*parser_);
      rejected.push_back(parser_->take_message_counts().rejected);
    }
    return rejected;
  }

  SentenceParser* operator->() const { return parser_.get(); }
  std::string count() const { return TreeCounter().count(parser_->forest()); }
  Words incomplete(std::size_t most) const {
    return parser_->as<IncompleteTreeListing>()->incomplete_trees(most);
  }

  std::size_t nodes(std::string_view name) const {
    std::size_t found = 0;
    for (const NodeId id : parser_->forest().ids()) {
      if (parser_->forest().node(id).symbol == language_.grammar.find_nonterminal(name)) ++found;
    }
    return found;
  }

 private:
  const Language& language_;
  std::unique_ptr<Oracle> oracle_;
  std::unique_ptr<Engine> engine_;
  std::unique_ptr<SentenceParser> parser_;
  std::size_t length_ = 0;
};

Semantics denying(const Language& language, std::string_view lines) {
  return read_restrictions(LineReader::of_text(lines, "x.deny"), language).semantics;
}

/// Rejects one rule, also while it is incomplete.
Semantics without_rule(std::size_t index) {
  return {[index](const Derivation& made) {
            return made.rule_index == index ? std::nullopt : std::optional(Value());
          },
          {},
          true};
}

std::size_t first_rejection(const std::vector<std::uint64_t>& rejected) {
  return static_cast<std::size_t>(std::ranges::find_if(rejected, std::identity()) -
                                  rejected.begin());
}

/// The actions of a whole sentence without their stacks, and without those that only give a word
/// its category, which the thesis leaves to the lexicon.
Words actions_of(const Language& language, Semantics semantics, std::string_view sentence) {
  const auto oracle = make_oracle(language, std::move(semantics));
  const auto engine =
      choose_engine("lstar", language.grammar).compile({language, oracle.get(), true});
  const auto parser = engine->make_parser({});
  const std::vector<Token> tokens = tokens_of(language, words_of(sentence));
  parser->parse(tokens);
  run_to_end(*parser);
  constexpr std::size_t subject = 16;
  Words actions;
  for (const std::string& line : lines_of(parser->as<StepRecording>()->take_steps())) {
    if (line.starts_with("reduce") && contains(line, "-> '")) continue;
    actions.push_back(words_of(line).front() + ' ' +
                      line.substr(subject, line.find("  ", subject) - subject));
  }
  return actions;
}

}  // namespace

// In the next two, each comment is an action of the thesis's trace that is missing or different
// here. docs/engines.md lists those kinds.

TEST_CASE("the steps for \"John saw Mary\" are the actions of figures 4.2 to 4.5") {
  const auto language =
      language_of("S -> NP ^VP\nVP -> ^V NP\nNP -> N\nN -> 'John' | 'Mary'\nV -> 'saw'");
  CHECK(actions_of(*language, {}, "John saw Mary") ==
        Words{"shift 'John'", "reduce NP -> N", "shift 'saw'", "eager VP -> V • NP",
              "cascade S -> NP VP…", "shift 'Mary'", "reduce NP -> N",
              "complete VP -> V NP",  // after a combine of the NP
              "complete S -> NP VP", "accept "});
}

TEST_CASE("the steps for \"The courses taught\" are the actions of figures 5.23 to 5.28") {
  const Language language(
      read_grammar(LineReader::open(source_path("configs/grammars/courses.cfg"))));
  CHECK(actions_of(language, denying(language, "deny S -> NP VP : courses taught"),
                   "the courses taught at the academy were very demanding") ==
        Words{"shift 'the'",
              "shift 'courses'",
              "reduce NG -> Det N",
              "reduce NP -> NG",
              "shift 'taught'",
              "eager VP -> V • PP",
              "cascade RCl -> VP…",  // after the rejection
              "reject S -> NP VP…",
              "cascade NP -> NG RCl…",
              "shift 'at'",
              "eager PP -> Prep • NG",
              "cascade VP -> V PP…",  // called a combine
              "shift 'the'",
              "shift 'academy'",
              "reduce NG -> Det N",
              "complete PP -> Prep NG",  // after a combine of the NG
              "complete VP -> V PP",
              "complete RCl -> VP",
              "complete NP -> NG RCl",
              "shift 'were'",
              "eager VP -> V • Adv Adj",
              "cascade S -> NP VP…",
              "shift 'very'",
              "combine VP -> V Adv • Adj",
              "shift 'demanding'",
              "complete VP -> V Adv Adj",  // after a combine of the Adj
              "complete S -> NP VP",
              "accept "});
}

TEST_CASE("the courses lose their main verb before \"at\", and under GLR only after \"academy\"") {
  const Language language(
      read_grammar(LineReader::open(source_path("configs/grammars/courses.cfg"))));
  const Semantics semantics = denying(language, "deny S -> NP VP : courses taught");
  const Words words = words_of("the courses taught at the academy were very demanding");
  for (const auto& [algorithm, word] : {std::pair{"lstar", "taught"}, {"glr", "academy"}}) {
    Typed sentence(language, semantics, algorithm);
    CHECK(words.at(first_rejection(sentence.type(words))) == word);
    CHECK(sentence.count() == "1");
  }
  Typed courses(language, semantics);
  courses.type(words_of("the courses taught at"));
  CHECK(courses.incomplete(10) ==
        Words{"(S (NP (NG (Det the) (N courses)) (RCl (VP (V taught) (PP (Prep at) NG…)))) VP…)"});
  Typed teachers(language, semantics);
  teachers.type(words_of("the teachers taught at"));
  CHECK(teachers.incomplete(10).size() == 2);
}

TEST_CASE("states of one class share their subtrees, under grammar 5.1") {
  const auto language =
      language_of("S -> ^X Z 'E' | Y Z ^'E'\nX -> 'A'\nY -> 'A'\nZ -> ^W 'D'\nW -> ^'B' 'C'");
  Typed sentence(*language, {});
  sentence.type(words_of("A B C D E"));
  CHECK(sentence.count() == "2");
  for (const char* name : {"W", "Z", "S"}) CHECK(sentence.nodes(name) == 1);
  const auto steps = lines_of(sentence->as<StepRecording>()->take_steps());
  CHECK(std::ranges::count_if(steps, [](const auto& line) { return line.starts_with("eager"); }) ==
        1);
}

TEST_CASE("a vertex goes with its last derivation, under grammars 5.3 and 5.4") {
  const std::string rest = "X -> ^'B' 'C' 'D'\nY -> ^Z 'D'\nZ -> 'B' ^'C'\nV -> 'A'\nW -> 'A'";
  for (const auto& [first, deletes] : {std::pair{"V", true}, {"W", false}}) {
    const auto language = language_of("S -> " + std::string(first) + " ^X | W ^Y\n" + rest);
    Typed sentence(*language, without_rule(0));
    CHECK(sentence.type(words_of("A B")) == std::vector<std::uint64_t>{0, 1});
    const std::string steps = sentence->as<StepRecording>()->take_steps();
    CHECK(contains(steps, "kill"));
    CHECK(contains(steps, "delete") == deletes);
    CHECK(sentence.type(words_of("C D")) == std::vector<std::uint64_t>{0, 0});
    CHECK(sentence.count() == "1");
    CHECK(sentence.nodes("X") == 0);
  }
}

TEST_CASE("provisional packing holds for derivations that end together, under grammar 6.2") {
  const auto language =
      language_of("S -> 'A' ^X\nX -> ^'B' Y | ^'B' Z\nY -> 'C'\nZ -> 'C' | 'C' 'D'");
  Typed sentence(*language, {});
  sentence.type(words_of("A B"));
  CHECK(contains(sentence->as<StepRecording>()->take_steps(), "joins the open X…"));
  sentence.type({"C"});
  CHECK((sentence.count() == "2" && sentence.nodes("X") == 1));
  sentence.type({"D"});
  CHECK((sentence.count() == "1" && sentence.nodes("X") == 2));
}

TEST_CASE("work on a rejected reading stops, also where its head can be extended") {
  const auto language = language_of(
      "S -> 'n' ^VP | 'n' 'v' Flat\nVP -> ^'v' Deep | ^VP 'p'\nDeep -> Deep Deep | 'w'\n"
      "Flat -> Flat 'w' | 'w'");
  const Semantics semantics = denying(*language, "deny S -> 'n' VP : * v");
  for (const auto& [algorithm, nodes] : {std::pair{"lstar", 0}, {"glr", 210}}) {
    Typed sentence(*language, semantics, algorithm);
    sentence.type(words_of("n v" + repeated(" w", 20)));
    CHECK(sentence.count() == "1");
    CHECK(sentence.nodes("Deep") == nodes);
  }
}

TEST_CASE("a filter sees what is missing, but only if it asks to") {
  const auto language = language_of("S -> 'n' ^VP 'x'\nVP -> ^'v' NP\nNP -> 'n'");
  for (const bool foresees : {true, false}) {
    Words seen;
    const auto filter = [&](const Derivation& made) -> std::optional<Value> {
      std::string marks;
      for (const Derivation::Child& child : made.children) {
        marks += child.missing ? '-' : (child.incomplete ? '~' : '+');
        if (child.incomplete) CHECK(child.value == Value("VP so far"));
        if (child.missing && !child.is_word) CHECK(child.value == Value());
      }
      if (made.incomplete) seen.push_back(std::string(made.symbol) + marks);
      return std::string(made.symbol) + (made.incomplete ? " so far" : "");
    };
    Typed sentence(*language, {filter, {}, foresees});
    sentence.type(words_of("n v n x"));
    CHECK(sentence.count() == "1");
    CHECK(seen == (foresees ? Words{"VP+-", "S+~-", "S++-"} : Words{}));
  }
}

TEST_CASE("provisional values that grow without end do no harm") {
  const auto language = language_of("S -> 'n' ^VP\nVP -> ^'v' 'n' | ^VP 'p'");
  const auto height = [](const Derivation& made) -> std::optional<Value> {
    const auto* below = std::get_if<std::int64_t>(&made.children[made.head].value);
    if (made.symbol == "S" && *below < 100) return std::nullopt;
    return below == nullptr ? 0 : *below + 1;
  };
  Typed sentence(*language, {height, {}, true});
  sentence.type(words_of("n v n" + repeated(" p", 99)));
  CHECK(sentence.count() == "0");
  sentence.type({"p"});
  CHECK(sentence.count() == "1");
}

TEST_CASE("on random grammars, a sentence has incomplete trees just if it can go on") {
  std::size_t listed_trees = 0;
  for (unsigned seed = 0; seed < 500; ++seed) {
    Random random(60'000 + seed);
    const std::string text = random.grammar();
    CAPTURE(text);
    const auto language = language_of(text);
    Typed sentence(*language, {});
    Words words;
    for (const std::string& word : random.sentence(language->grammar, 5)) {
      words.push_back(word);
      sentence.type({word});
      CAPTURE(joined(words));
      const auto [viable, next] = Reference::viable_prefix(language->grammar, words);
      const Words trees = sentence.incomplete(5);
      if (viable == words.size() && !next.empty()) REQUIRE(!trees.empty());
      if (viable < words.size()) REQUIRE(trees.empty());
      REQUIRE(std::set(trees.begin(), trees.end()).size() == trees.size());
      for (const std::string& tree : trees) {
        Words leaves;
        for (std::string part : words_of(tree)) {
          std::erase(part, ')');
          if (part.size() == 1) leaves.push_back(part);
        }
        REQUIRE((leaves == words && contains(tree, "…")));
        ++listed_trees;
      }
    }
  }
  CHECK(listed_trees > 1000);
}
