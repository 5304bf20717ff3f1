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
        method(*language, nullptr),
        strategy(method.make_strategy(with_steps)),
        tokens(tokens_of(*language, words_of(sentence))) {
    strategy->parse(tokens);
    finish(*strategy);
  }

  std::string count() const { return Counter().count(strategy->forest()); }
  std::size_t weight() const { return strategy->forest().weight(); }

  std::shared_ptr<const Language> language;
  glr::GlrMethod method;
  std::unique_ptr<Strategy> strategy;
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
  const std::uint64_t actions = traced.strategy->take_traffic().messages;
  CHECK(plain.strategy->take_traffic().messages == actions);
  CHECK(lines_of(traced.strategy->take_steps()).size() == actions + 1);
}

TEST_CASE("an edit undoes only the levels from its word on") {
  const auto language = language_of(expressions);
  const glr::GlrMethod method(*language, nullptr);
  const auto cost = [&](std::size_t terms, std::size_t back) {
    const auto strategy = method.make_strategy(false);
    const auto tokens = tokens_of(*language, words_of(repeated("n + ", terms) + 'n'));
    strategy->open({});
    for (std::size_t at = 0; at < tokens.size(); ++at) {
      strategy->insert(at, tokens[at]);
      finish(*strategy);
    }
    strategy->take_traffic();
    if (back == 1) strategy->remove(tokens.size() - 1);
    if (back > 1) strategy->replace(tokens.size() - back, language->lexicon.token_of("*"));
    finish(*strategy);
    const Traffic traffic = strategy->take_traffic();
    return std::pair(traffic.messages, traffic.anti_messages);
  };
  CHECK(cost(2000, 1) == std::pair<std::uint64_t, std::uint64_t>(0, 4));
  CHECK(cost(2000, 6) == cost(5, 6));
}

TEST_CASE("typing a right-recursive list keeps linear memory, and taking it back stays right") {
  const auto language = language_of("S -> 'a' S | 'a'");
  const glr::GlrMethod method(*language, nullptr);
  const auto strategy = method.make_strategy(false);
  strategy->open({});
  constexpr std::size_t length = 2500;
  for (std::size_t at = 0; at < length; ++at) {
    strategy->insert(at, language->lexicon.token_of("a"));
    finish(*strategy);
  }
  CHECK(strategy->forest().size() < 600'000);
  strategy->remove(length - 1);
  finish(*strategy);
  REQUIRE(strategy->forest().roots.size() == 1);
  CHECK(strategy->forest().node(strategy->forest().roots[0]).to == length - 1);
}

TEST_CASE("results stay right when the states are given up after every use") {
  const auto language = language_of("S -> S S | 'a'");
  const glr::GlrMethod method(*language, nullptr, lr::Flags::without, nullptr, 0);
  const auto strategy = method.make_strategy(false);
  strategy->open({});
  Counter counter(Counter::Use::again);
  std::size_t at = 0;
  for (const char* count : {"1", "1", "2", "5", "14"}) {
    strategy->insert(at++, language->lexicon.token_of("a"));
    finish(*strategy);
    CHECK(counter.count(strategy->forest(), strategy->forest().take_unchanged()) == count);
  }
}
