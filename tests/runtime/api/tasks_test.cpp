// The library's concurrency: tasks, batches, shared runtimes and clusters.

#include <doctest/doctest.h>

#include <atomic>
#include <future>
#include <optional>
#include <thread>
#include <vector>

#include "tests/support/program.hpp"
#include "troupe/troupe.hpp"

namespace tasks_test {

using namespace troupe;
using testing::repeated;

constexpr std::array catalan{"0", "1", "1", "2", "5", "14", "42", "132"};

Grammar ambiguous() { return Grammar::from_text("S -> S S | 'a'"); }
Sentence endless() { return {.text = repeated("a ", 5000)}; }

std::vector<Sentence> of_many_lengths() {
  std::vector<Sentence> sentences(100);
  for (std::size_t i = 0; i < sentences.size(); ++i)
    sentences[i].text = repeated("a ", i * 5 % catalan.size());
  return sentences;
}

void check_counts(const std::vector<Result>& results) {
  REQUIRE(results.size() == 100);
  for (std::size_t i = 0; i < results.size(); ++i)
    REQUIRE(results[i].forest().count() == catalan.at(i * 5 % catalan.size()));
}

TEST_CASE("parsers share a runtime, and their batches keep their order") {
  const Runtime runtime(2);
  for (const EngineInfo& engine : engines()) {
    const Parser parser(ambiguous(), {.engine = std::string(engine.name), .runtime = runtime});
    check_counts(parser.analyse_all(of_many_lengths()));
    CHECK(parser.usage().actors == runtime.actors());
  }
}

TEST_CASE("a sentence past a limit fails alone in its batch") {
  const Parser parser(ambiguous(),
                      {.placement = Placement::packed, .timeout = 0.5, .max_words = 5000});
  const std::vector<Sentence> sentences{
      endless(), {.text = repeated("a ", 5001)}, {.text = "a a a"}};
  const std::vector<Result> results = parser.analyse_all(sentences, {Query::Scope::count});
  CHECK_THROWS_AS(results[0].status(), TimeoutError);
  CHECK_THROWS_AS(results[1].forest(), LengthError);
  CHECK(results[2].forest().count() == "2");
}

TEST_CASE("a task is cancelled or dropped, and its parser goes on") {
  for (const EngineInfo& engine : engines()) {
    const Parser parser(ambiguous(), {.threads = 2, .engine = std::string(engine.name)});
    std::atomic<int> calls = 0;
    Task task = parser.start(endless(), {},
                             [&](const Result& result) { calls += result.failure() ? 1 : 100; });
    CHECK_FALSE(task.ready(std::chrono::milliseconds(5)));
    task.cancel();
    CHECK_THROWS_AS(task.get().status(), CancelledError);
    static_cast<void>(parser.start(endless(), {}, [&](const Result&) { calls += 100; }));
    CHECK(parser.start({.text = "a a a"}).get().forest().count() == "2");
    CHECK(calls == 1);
  }
}

TEST_CASE("a stop token cancels one sentence, while it is lexed or parsed") {
  // Each word is one letter, but its expression reads all the rest to find that out.
  const Parser parser(Grammar::from_text("S -> S S | ~'a(a*b)?'"));
  const Sentence slow_to_lex{.text = std::string(5'000'000, 'a'), .tokens = Tokens::lex};
  std::jthread lexing([&](const std::stop_token& stop) {
    CHECK_THROWS_AS(parser.start(slow_to_lex, {}, {}, stop).get().status(), CancelledError);
  });
  std::stop_source parsing;
  Task task = parser.start(endless(), {}, {}, parsing.get_token());
  CHECK_FALSE(task.ready(std::chrono::milliseconds(5)));
  lexing.request_stop();
  lexing.join();
  CHECK_FALSE(task.ready());
  parsing.request_stop();
  CHECK_THROWS_AS(task.get().status(), CancelledError);
  CHECK(parser.parse("a a a").count() == "2");
}

TEST_CASE("a callback may drop its task and its parser, but not wait") {
  std::optional<Parser> parser(std::in_place, ambiguous());
  Task waiting = parser->start({.text = "a"}, {}, [&](const Result&) { parser->parse("a"); });
  CHECK_THROWS_WITH_AS(waiting.get(), doctest::Contains("cannot wait"), Error);

  // The runtime is kept, so that no thread of it outlives the test.
  static const Runtime runtime(2);
  parser.emplace(ambiguous(), Options{.runtime = runtime});
  std::promise<void> stored;
  std::promise<std::string> count;
  std::optional<Task> task;
  task = parser->start({.text = "a a a"}, {},
                       [&, ready = stored.get_future().share()](const Result& result) {
                         ready.wait();
                         task.reset();
                         parser.reset();
                         count.set_value(result.forest().count());
                       });
  stored.set_value();
  CHECK(count.get_future().get() == "2");
}

TEST_CASE("no call waits on a worker, and elsewhere one may wait for ever") {
  constexpr auto for_ever = std::chrono::milliseconds::max();
  const Runtime runtime(2);
  const Parser parser(ambiguous(), {.placement = Placement::packed, .runtime = runtime});
  const Node node({.listen = "127.0.0.1:0", .threads = 1});
  const Parser remote(ambiguous(), {.cluster = {{node.address()}}});
  const Sentence heavy{.text = repeated("a ", 200)};
  Batch batch = parser.batch();
  batch.submit(heavy);
  const std::string count = batch.take(for_ever).at(0).forest().count();

  // A callback can ask the chart of a sentence that would otherwise be spread over the workers.
  std::string counted;
  const Task task =
      parser.start(heavy, {}, [&](const Result& result) { counted = result.forest().count(); });
  REQUIRE(task.ready(for_ever));
  CHECK(counted == count);

  batch.submit(endless());
  const Task unfinished = parser.start(endless());
  const std::vector<std::function<void()>> waits{
      [&] { unfinished.ready(for_ever); }, [&] { batch.take(for_ever); }, [&] { remote.usage(); }};
  for (const auto& wait : waits) {
    Task waiting = parser.start({.text = "a"}, {}, [&](const Result&) { wait(); });
    CHECK_THROWS_WITH_AS(waiting.get(), doctest::Contains("cannot wait"), Error);
  }
}

TEST_CASE("a cluster is an option, and clients and nodes can be dropped") {
  std::optional<Node> first(NodeOptions{.listen = "127.0.0.1:0", .threads = 1});
  std::optional<Node> second(NodeOptions{.listen = "127.0.0.1:0", .threads = 1});
  for (const Split split : {Split::sentences, Split::agents, Split::positions}) {
    const Parser parser(ambiguous(), {.cluster = {{first->address(), second->address()}, split}});
    // Batches with different queries overlap, and one is abandoned.
    Batch abandoned = parser.batch();
    abandoned.submit({.text = "a a"});
    abandoned.take({});
    std::thread other(
        [&] { check_counts(parser.analyse_all(of_many_lengths(), {Query::Scope::count})); });
    const std::vector<Result> results = parser.analyse_all(of_many_lengths());
    other.join();
    check_counts(results);
    CHECK(results[1].forest().trees(0).size() == 14);
    CHECK(parser.parse("a a a").best(2).size() == 2);
    Session session = parser.session();
    session.assign({"a", "b"});
    CHECK(session.ask({.error = true}).get().error().value().expected ==
          std::vector<std::string>{"a"});
    CHECK(parser.usage().nodes.size() == 2);
  }

  const ClusterOptions one{{first->address()}};
  const Grammar grammar = Grammar::from_text("S -> N V\nN -> ~'[a-z]+'\nV -> 'bark'");
  const Semantics code{[](const Derivation&) { return Value(); }};
  CHECK_THROWS_AS(Parser(grammar, {.cluster = one}, code), Error);
  const Parser filtered(grammar, {.cluster = one},
                        grammar.restrictions_from_text("deny S -> N V : cats bark").semantics);
  CHECK(filtered.parse("cats bark").count() == "0");
  CHECK(filtered.parse("dogs bark").count() == "1");

  first.reset();
  CHECK_THROWS_AS(filtered.parse("dogs bark"), ClusterError);
  CHECK(filtered.has_lost_all_nodes());
  CHECK_THROWS_AS(Parser(grammar, {.cluster = one}), ClusterError);
}

}  // namespace tasks_test
