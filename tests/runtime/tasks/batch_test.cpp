#include "runtime/tasks/local_batch.hpp"

#include <doctest/doctest.h>

#include <future>

#include "tests/support/answers.hpp"
#include "tests/support/program.hpp"
#include "tests/support/setups.hpp"

using namespace troupe;
using namespace troupe::testing;

namespace {

std::vector<ParseResult> parse_all(LocalBackend& engine, const std::vector<Words>& sentences) {
  LocalBatch batch(engine);
  std::vector<ParseResult> results;
  for (std::size_t next = 0; results.size() < sentences.size();) {
    while (next < sentences.size() && !batch.full()) {
      batch.submit({tokens_of(engine.language(), sentences[next++])});
    }
    for (ParseResult& result : batch.take(std::chrono::seconds(1))) {
      results.push_back(std::move(result));
    }
  }
  return results;
}

}  // namespace

TEST_CASE("both placements equal the reference, with many sentences in flight") {
  for (unsigned seed = 0; seed < 40; ++seed) {
    Random random(1000 + seed);
    const std::string text = random.grammar();
    CAPTURE(text);
    const auto language = language_of(text);
    std::vector<Words> sentences;
    std::vector<Answer> expected;
    for (int i = 0; i < 12; ++i) {
      sentences.push_back(random.sentence(language->grammar, 6));
      expected.push_back(expected_answer(language->grammar, sentences.back()));
    }
    for (const Options& options : all_setups(1 + seed % 3)) {
      LocalBackend engine(language, options);
      const std::vector<ParseResult> results = parse_all(engine, sentences);
      for (std::size_t i = 0; i < sentences.size(); ++i) {
        CAPTURE(joined(sentences[i]));
        CHECK(results[i].count == expected[i].count);
        CHECK(answer_of(language->grammar, results[i].forest, results[i].viable_prefix,
                        expected[i]) == expected[i]);
      }
    }
  }
}

TEST_CASE("outcomes keep their order past the window, however long each takes") {
  const auto language = language_of("S -> S S | 'a'");
  const Words catalan = words_of("0 1 1 2 5 14 42 132 429 1430");
  std::vector<Words> sentences(2500);
  for (std::size_t i = 0; i < sentences.size(); ++i) sentences[i].assign(i * 7 % 10, "a");
  for (const Options& options : all_setups(3)) {
    LocalBackend engine(language, options);
    const std::vector<ParseResult> results = parse_all(engine, sentences);
    for (std::size_t i = 0; i < sentences.size(); ++i) {
      REQUIRE(results[i].count == catalan[sentences[i].size()]);
    }
  }
}

TEST_CASE("an occurrence's actor is spawned when its first message comes") {
  LocalBackend engine(language_of("S -> 'a' 'b' | 'c' 'd'"), {.threads = 1});
  parse_all(engine, {{"a", "b"}});
  // The worker, the manager, and the three agents of the first rule.
  CHECK(engine.runtime()->actors() == 5);
  parse_all(engine, {{"c", "d"}});
  CHECK(engine.runtime()->actors() == 9);
}

TEST_CASE("a batch can be dropped while it works, and the engine goes on") {
  const auto language = language_of("S -> S S | 'a'");
  for (const Options& options : all_setups(2)) {
    LocalBackend engine(language, options);
    {
      LocalBatch batch(engine);
      for (int i = 0; i < 4; ++i)
        batch.submit({tokens_of(*language, Words(3000, "a")), detail::Demand::count_only()});
      CHECK(batch.take(std::chrono::milliseconds(5)).empty());
    }
    CHECK(parse_all(engine, {Words(4, "a")}).front().count == "5");
  }
}

TEST_CASE("a sentence that the making of the next input has stopped is parsed again") {
  const auto language = language_of("S -> S W | W\nW -> 'a'");
  LocalBackend engine(language, {.threads = 1, .engine = "glr", .max_memory = 12 << 20});
  LocalBatch batch(engine);
  std::promise<void> announced;
  engine.runtime()->post([gate = announced.get_future().share()] { gate.wait(); });
  batch.submit({tokens_of(*language, Words(50'000, "a"))});
  {
    CHECK(batch.announce_input());
    detail::MemoryAccount cutting(engine.limits().memory, detail::MemoryAccount::Kind::kept);
    cutting.add(7 << 20);
    announced.set_value();
    // Further inputs are put off once the sentence waits to run alone.
    const auto deadline = std::chrono::steady_clock::now() + std::chrono::minutes(1);
    while (batch.announce_input()) {
      if (std::chrono::steady_clock::now() > deadline) FAIL("it does not wait to run alone");
      std::this_thread::sleep_for(std::chrono::milliseconds(1));
    }
  }
  const std::vector<ParseResult> results = batch.take(std::chrono::minutes(1));
  REQUIRE(results.size() == 1);
  CHECK(results.front().count == "1");
}
