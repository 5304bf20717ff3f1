// The library's limits on time and memory, and its cancellation, in every phase.

#include <doctest/doctest.h>
#include <fmt/format.h>

#include <future>

#include "tests/support/program.hpp"
#include "troupe/troupe.hpp"

namespace limits_test {

using namespace troupe;
using testing::repeated;

constexpr std::size_t mebibyte = 1 << 20;
constexpr const char* list_rules = "S -> S W | W\nW -> 'a' | 'b'\n";

/// `N0` has no words, and trees with 2 to the power of `levels` leaves.
std::string doubling(int levels, const std::string& leaves = "") {
  std::string rules;
  for (int i = 0; i < levels; ++i) rules += fmt::format("N{0} -> N{1} N{1}\n", i, i + 1);
  return rules + fmt::format("N{} -> {}\nE ->\nF ->\n", levels, leaves);
}

std::vector<Options> every_setup(Options options) {
  std::vector<Options> all;
  for (const EngineInfo& engine : engines()) {
    options.engine = engine.name;
    all.push_back(options);
  }
  all.push_back(all.front());
  all.back().placement = Placement::packed;
  return all;
}

TEST_CASE("the host's memory does not count") {
  const std::string ballast(64 * mebibyte, 'a');
  const Parser parser(Grammar::from_text(list_rules), {.max_memory = 16 * mebibyte});
  CHECK(parser.parse(repeated("a ", 5000)).count() == "1");
  CHECK_THROWS_AS(parser.parse(repeated("a ", 500'000)), MemoryError);
  CHECK(parser.parse(ballast.substr(0, 1)).count() == "1");
}

TEST_CASE("a huge tree stops at either limit, and a huge count at its own") {
  for (const Options& options : every_setup({.threads = 1, .max_memory = 8 * mebibyte})) {
    CAPTURE(options.engine);
    const Forest forest = Parser(Grammar::from_text(doubling(40)), options).parse("");
    CHECK(forest.count() == "1");
    CHECK_THROWS_AS(forest.trees(1), MemoryError);
    CHECK_THROWS_AS(forest.best(1), MemoryError);
    CHECK_THROWS_AS(Parser(Grammar::from_text(doubling(40, "E | F")), options).parse("").count(),
                    MemoryError);
  }
  CHECK_THROWS_AS(Parser(Grammar::from_text(doubling(40)), {.timeout = 0.05}).parse("").trees(),
                  TimeoutError);
  CHECK_THROWS_WITH(Parser(Grammar::from_text(doubling(40, "E | F"))).parse("").count(),
                    "the number of trees is past the limit of 10000000 digits");
}

TEST_CASE("a count that is written in pieces has all its digits") {
  // 2 to the power of 2 to the power of 21, by Python's integers.
  const std::string count = Parser(Grammar::from_text(doubling(21, "E | F"))).parse("").count();
  std::uint64_t residue = 0;
  for (const char digit : count)
    residue = (10 * residue + static_cast<std::uint64_t>(digit - '0')) % 1'000'000'007;
  CHECK((count.size() == 631'306 && residue == 164150368));
}

TEST_CASE("a stop ends parsing, listing, repair, loading and simulation") {
  const std::stop_source source;
  const Grammar grammar = Grammar::from_text("S -> S S | 'a'");
  const Parser parser(grammar, {.engine = "glr", .stop = source.get_token()});
  const Forest forest = parser.parse(repeated("a ", 60));
  Simulator simulator(grammar, {.limits = {.stop = source.get_token()}});
  Task task = parser.start({.text = repeated("a ", 3000)});
  auto listing = std::async(std::launch::async, [&] {
    for (TreeCursor trees = forest.list({0}); trees.next();) {
    }
  });
  source.request_stop();
  CHECK_THROWS_AS(task.get().status(), CancelledError);
  CHECK_THROWS_AS(listing.get(), CancelledError);
  CHECK_THROWS_AS(to_listing(forest), CancelledError);
  CHECK_THROWS_AS(parser.recover({.text = repeated("a ", 200) + "b"}), CancelledError);
  CHECK_THROWS_AS(simulator.time(repeated("a ", 300)), CancelledError);
  CHECK_THROWS_AS(Grammar::read(testing::source_path("configs/grammars/english.cfg"),
                                {.limits = {.stop = source.get_token()}}),
                  CancelledError);
}

TEST_CASE("short sentences pass beside runaways, whichever parser has them") {
  const Grammar grammar = Grammar::from_text("S -> S S | 'a'");
  const Options shared{.max_memory = 12 * mebibyte, .runtime = Runtime(2)};
  Options greedy = shared;
  greedy.engine = "glr";
  const Parser runaways(grammar, greedy);
  for (const Options& options : every_setup(shared)) {
    const Parser parser(grammar, options);
    Task runaway = runaways.start({.text = repeated("a ", 3000)}, {Query::Scope::count});
    do {
      REQUIRE(parser.parse(repeated("a ", 10)).count() == "4862");
    } while (!runaway.ready());
    CHECK_THROWS_AS(runaway.get().status(), MemoryError);
  }
}

TEST_CASE("in a batch, a sentence that fits alone does not fail beside others") {
  const Grammar grammar = Grammar::from_text(list_rules);
  const Parser parser(grammar, {.threads = 4, .engine = "glr", .max_memory = 12 * mebibyte});
  const Sentence large{.text = repeated("a ", 50'000)};
  REQUIRE_THROWS_AS(parser.parse(repeated(large.text, 2)), MemoryError);
  const std::vector<Sentence> sentences(12, large);
  for (const Result& result : parser.analyse_all(sentences, {Query::Scope::forest}))
    CHECK(result.forest().count() == "1");
}

TEST_CASE("in a batch, a text that cannot be cut beside others waits for them, in its place") {
  const Parser parser(Grammar::from_text(list_rules),
                      {.engine = "glr", .max_memory = 12 * mebibyte});
  const auto padded_to = [](std::size_t bytes) {
    Sentence sentence{.text = repeated("b ", 5000)};
    sentence.text.resize(bytes, ' ');
    return sentence;
  };
  Batch batch = parser.batch({Query::Scope::forest});
  batch.submit({.text = repeated("a ", 50'000)});
  // This result holds over half of the room until the next call, and so would the next text.
  REQUIRE(batch.take(std::chrono::minutes(1)).size() == 1);
  batch.submit(padded_to(7 * mebibyte));
  batch.submit({.text = "a b"});
  batch.submit(padded_to(13 * mebibyte));
  batch.submit({.text = "a b a"});
  CHECK(batch.full());
  std::vector<Result> results;
  while (!batch.empty())
    std::ranges::move(batch.take(std::chrono::minutes(1)), std::back_inserter(results));
  REQUIRE(results.size() == 4);
  CHECK(results[0].forest().count() == "1");
  CHECK(results[1].sentence().text == "a b");
  CHECK_THROWS_AS(results[2].status(), MemoryError);
  CHECK(results[3].forest().count() == "1");
}

TEST_CASE("a sentence's stop token reaches the calls on its result, and no other's") {
  const Parser parser(Grammar::from_text("S -> 'a' | 'b' N0\n" + doubling(40)),
                      {.max_memory = 500 << 20});
  std::stop_source source;
  const Result huge = parser.start({.text = "b"}, {}, {}, source.get_token()).get();
  source.request_stop();
  CHECK_THROWS_AS(huge.forest().trees(), CancelledError);
  CHECK_THROWS_AS(write_json(huge, [](std::string_view) {}), CancelledError);
  CHECK(parser.parse("a").trees().size() == 1);

  Session session = parser.session();
  session.push("b");
  const Result asked = session.ask({.forest = true, .stop = source.get_token()}).get();
  CHECK_THROWS_AS(asked.forest().trees(), CancelledError);
  session.put(0, "a");
  CHECK(session.forest().trees().size() == 1);
}

TEST_CASE("a timeout leaves as many sentences in flight") {
  // Each sentence's filter call waits for the other's.
  std::array<std::promise<void>, 2> arrived;
  std::array seen{arrived[0].get_future(), arrived[1].get_future()};
  const auto meet = [&](const Derivation& made) -> std::optional<Value> {
    if (made.symbol == "S") return Value();
    const std::size_t own = made.symbol == "A" ? 0 : 1;
    arrived.at(own).set_value();
    if (seen.at(1 - own).wait_for(std::chrono::seconds(30)) != std::future_status::ready)
      return std::nullopt;
    return Value();
  };
  const Parser parser(Grammar::from_text("S -> A | B\nA -> 'a'\nB -> 'b'"),
                      {.threads = 4, .timeout = 100}, {meet});
  const std::vector<Sentence> sentences{{.text = "a"}, {.text = "b"}};
  for (const Result& result : parser.analyse_all(sentences)) CHECK(result.forest().count() == "1");
}

/// Pushes words until one is refused, and returns how many it has then.
std::size_t fill(Session& session) {
  for (std::size_t length = session.state().length;; length += 50) {
    try {
      for (int i = 0; i < 50; ++i) session.push("a");
      REQUIRE(session.state().length == length + 50);
    } catch (const MemoryError&) {
      return length;
    }
  }
}

TEST_CASE("a session that is refused an edit keeps its earlier state") {
  for (const Options& options : every_setup({.threads = 2, .max_memory = 2 * mebibyte})) {
    CAPTURE(options.engine);
    const Parser parser(Grammar::from_text(list_rules), options);
    Session session = parser.session();
    const std::size_t length = fill(session);
    CHECK(length >= 200);
    CHECK(session.state().length == length);
    session.pop();
    const State state = session.state();
    CHECK((state.length == length - 1 && state.count == "1"));
    CHECK(parser.parse("a b").count() == "1");
  }
}

TEST_CASE("a refusal takes back all edits up to when it is fetched, here and on a node") {
  const Node node({.listen = "127.0.0.1:0", .threads = 1});
  const Grammar grammar =
      Grammar::from_text("S -> S W | W\nW -> 'a' | 'b' | 'x' N0\n" + doubling(40, "E | F"));
  std::vector<Options> setups = every_setup({.threads = 2, .max_memory = 4 * mebibyte});
  setups.push_back({.max_memory = 4 * mebibyte, .cluster = {.nodes = {node.address()}}});
  for (const Options& options : setups) {
    CAPTURE(options.engine);
    Session session = Parser(grammar, options).session();
    session.assign({"a", "b", "a"});
    Task before = session.ask();
    session.remove(0);
    session.put(1, "x");
    Task refused = session.ask();
    session.insert(0, "b");
    Task later = session.ask();
    CHECK(!before.get().rolled_back());
    CHECK(refused.get().rolled_back());
    CHECK_THROWS_AS(refused.get().status(), MemoryError);
    session.push("b");
    CHECK(later.get().rolled_back());
    CHECK(session.ask({.error = true}).get().words() ==
          std::vector<std::string>{"a", "b", "a", "b"});
    CHECK(session.trees().at(0).str() == "(S (S (S (S (W a)) (W b)) (W a)) (W b))");
  }
}

TEST_CASE("an idle session gives up its parser to others, and its observer stays right") {
  const Parser parser(Grammar::from_text(list_rules),
                      {.engine = "glr", .max_memory = 4 * mebibyte});
  std::atomic<std::int64_t> shown = 0;
  Session idle = parser.session([&](const TreeEvent& event) { shown += event.appeared ? 1 : -1; });
  const std::size_t length = fill(idle);
  CHECK(idle.state().length == length);
  const std::int64_t trees = shown;
  CHECK(trees == 2 * static_cast<std::int64_t>(length));
  std::vector<Session> others;
  while (shown == trees && others.size() < 2000) {
    others.push_back(parser.session());
    others.back().assign(std::vector<std::string>(20, "a"));
    REQUIRE(others.back().state().count == "1");
  }
  CHECK(others.size() < 2000);
  others.clear();
  CHECK(idle.state().length == length);
  CHECK(shown == trees);
}

TEST_CASE("a share holds its sessions to its own limit") {
  const Parser parser(Grammar::from_text(list_rules), {.max_memory = 64 * mebibyte});
  const MemoryShare share(parser, 2 * mebibyte);
  Session inside = parser.session_in(share);
  const std::size_t length = fill(inside);
  CHECK(share.bytes() <= 2 * mebibyte);
  Session outside = parser.session();
  outside.assign(std::vector<std::string>(2 * length, "a"));
  CHECK(outside.state().count == "1");
  share.add(64 * mebibyte);
  CHECK(share.revoked());
  CHECK_THROWS_AS(inside.push("a"), MemoryError);
  CHECK(outside.state().count == "1");
}

TEST_CASE("a long-lived session's account does not drift") {
  const Grammar grammar = Grammar::load(testing::source_path("configs/grammars/english.cfg"));
  for (const Options& options : every_setup({.threads = 2})) {
    CAPTURE(options.engine);
    const Parser parser(grammar, options);
    const MemoryShare share(parser);
    Session session = parser.session_in(share);
    const auto after_rounds = [&](int rounds) {
      for (; rounds > 0; --rounds) {
        session.assign({"I", "saw", "a", "girl", "with", "a", "telescope"});
        static_cast<void>(session.ask({.forest = true, .pieces = true}).get());
        session.assign({"I", "saw", "girl", "with"});
        static_cast<void>(session.ask({.pieces = true, .incomplete_trees = 3}).get());
      }
      return static_cast<std::int64_t>(share.bytes());
    };
    const std::int64_t early = after_rounds(50);
    const std::int64_t late = after_rounds(1000);
    CHECK_MESSAGE((std::abs(late - early) < 15'000 && late > 4000), early, " then ", late);
  }
}

}  // namespace limits_test
