// What is GLR's own. Its results are tested in engines_test.cpp.

#include <doctest/doctest.h>

#include "agents/glr/glr_engine.hpp"
#include "forest/queries/counter.hpp"
#include "tests/support/answers.hpp"
#include "tests/support/program.hpp"

using namespace troupe::testing;

namespace {

struct GlrRun {
  GlrRun(std::string_view rules, const std::string& sentence, bool with_steps = false)
      : language(language_of(rules)),
        engine({*language, nullptr, with_steps}),
        parser(engine.make_parser({})),
        tokens(tokens_of(*language, words_of(sentence))) {
    parser->parse(tokens);
    run_to_end(*parser);
  }

  std::string count() const { return TreeCounter().count(parser->forest()); }
  std::size_t weight() const { return parser->forest().size(); }

  std::shared_ptr<const Language> language;
  glr::GlrEngine engine;
  std::unique_ptr<SentenceParser> parser;
  std::vector<Token> tokens;
};

constexpr const char* expressions = "E -> E '+' T | T\nT -> T '*' F | F\nF -> '(' E ')' | 'n'";

}  // namespace

TEST_CASE("a long rule costs no more than the cube of the length") {
  const char* rules = "S -> S S S S S S | S S | 'a'";
  const GlrRun shorter(rules, repeated("a ", 30));
  const GlrRun longer(rules, repeated("a ", 60));
  CHECK(longer.weight() < 10 * shorter.weight());
  CHECK(GlrRun(rules, repeated("a ", 6)).count() == "43");
}

TEST_CASE("deep and long sentences take linear space, on and off the fast path") {
  constexpr std::size_t size = 50'000;
  for (const auto& [rules, sentence] : std::vector<std::pair<std::string, std::string>>{
           {expressions, repeated("( ", size) + 'n' + repeated(" )", size)},
           {"S -> 'a' S |", repeated("a ", size)},
           // A conflict at every other word, which the word after it settles.
           {"S -> P S |\nP -> A 'x' 'y' | B 'x' 'z'\nA -> 'a'\nB -> 'a'",
            repeated("a x y a x z ", size / 4)},
           {"S -> E S 'a' | 'b'\nE ->", "b" + repeated(" a", size)}}) {
    const std::string& shown = rules;  // Clang 14 cannot capture a binding
    CAPTURE(shown);
    const GlrRun run(rules, sentence);
    CHECK(run.count() == "1");
    CHECK(run.weight() < 12 * run.tokens.size());
  }
}

TEST_CASE("the fast path takes the same actions as the general parser") {
  const std::string sentence = repeated("( n + n ) * ", 20) + 'n';
  const GlrRun plain(expressions, sentence);
  const GlrRun traced(expressions, sentence, true);
  const std::uint64_t actions = traced.parser->take_message_counts().messages;
  CHECK(plain.parser->take_message_counts().messages == actions);
  CHECK(lines_of(traced.parser->as<StepRecording>()->take_steps()).size() == actions + 1);
}

TEST_CASE("an edit undoes only the levels from its word on") {
  const auto language = language_of(expressions);
  const glr::GlrEngine engine({*language});
  const auto cost = [&](std::size_t terms, std::size_t back) {
    const auto parser = engine.make_parser({});
    const auto tokens = tokens_of(*language, words_of(repeated("n + ", terms) + 'n'));
    parser->open({});
    for (std::size_t at = 0; at < tokens.size(); ++at) {
      parser->insert(at, tokens[at]);
      run_to_end(*parser);
    }
    parser->take_message_counts();
    if (back == 1) parser->remove(tokens.size() - 1);
    if (back > 1) parser->replace(tokens.size() - back, language->lexicon.token_of("*"));
    run_to_end(*parser);
    const MessageCounts message_counts = parser->take_message_counts();
    return std::pair(message_counts.messages, message_counts.anti_messages);
  };
  CHECK(cost(2000, 1) == std::pair<std::uint64_t, std::uint64_t>(0, 4));
  CHECK(cost(2000, 6) == cost(5, 6));
}

TEST_CASE("typing a right-recursive list keeps linear memory, and taking it back stays right") {
  const auto language = language_of("S -> 'a' S | 'a'");
  const glr::GlrEngine engine({*language});
  const auto parser = engine.make_parser({});
  parser->open({});
  constexpr std::size_t length = 2500;
  for (std::size_t at = 0; at < length; ++at) {
    parser->insert(at, language->lexicon.token_of("a"));
    run_to_end(*parser);
  }
  CHECK(parser->forest().node_count() < 600'000);
  parser->remove(length - 1);
  run_to_end(*parser);
  REQUIRE(parser->forest().roots.size() == 1);
  CHECK(parser->forest().node(parser->forest().roots[0]).to == length - 1);
}

TEST_CASE("results stay right when the states are given up after every use") {
  const auto language = language_of("S -> S S | 'a'");
  const glr::GlrEngine engine({*language}, lr::AttachmentFlags::without, 0);
  const auto parser = engine.make_parser({});
  parser->open({});
  TreeCounter counter(TreeCounter::Use::again);
  std::size_t at = 0;
  for (const char* count : {"1", "1", "2", "5", "14"}) {
    parser->insert(at++, language->lexicon.token_of("a"));
    run_to_end(*parser);
    CHECK(counter.count(parser->forest(), parser->forest().take_unchanged()) == count);
  }
}
