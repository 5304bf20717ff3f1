// An `InterruptCheck` ends each kind of call, whether that works or waits.

#include <doctest/doctest.h>

#include "tests/support/program.hpp"
#include "troupe/troupe.hpp"

namespace interrupt_test {

using namespace troupe;
using testing::repeated;

/// Each of the calls would take minutes.
void check_interrupted(const std::function<void()>& call) {
  int asked = 0;
  const InterruptCheck check([&] { return ++asked == 3; });
  CHECK_THROWS_AS(call(), CancelledError);
  CHECK(asked == 3);
}

TEST_CASE("calls that wait for the parser's threads") {
  const Grammar grammar = Grammar::from_text("S -> S S | 'a'");
  const Parser parser(grammar, {.placement = Placement::packed, .threads = 2});
  const std::vector<Sentence> runaway{{.text = repeated("a ", 4000)}};
  check_interrupted([&] { parser.analyse(runaway[0], {Query::Scope::count}); });
  check_interrupted([&] { parser.analyse_all(runaway, {Query::Scope::count}); });
  check_interrupted([&] { parser.match({{repeated("? ", 2000)}}).forest(); });
  Session session = parser.session();
  session.assign(std::vector<std::string>(4000, "a"));
  check_interrupted([&] { session.state(); });
  session.reset();
  session.push("a");
  CHECK(session.state().count == "1");
  CHECK(parser.parse("a a a").count() == "2");

  for (const Scheduler scheduler : {Scheduler::timewarp, Scheduler::sequential}) {
    Simulator simulator(grammar, {.threads = 2, .scheduler = scheduler});
    check_interrupted([&] { simulator.time(runaway[0].text); });
    CHECK(simulator.time("a a a").count == "2");
  }
  const std::string closed = Node({.listen = "127.0.0.1:0", .threads = 1}).address();
  check_interrupted(
      [&] { const Parser waiting(grammar, {.cluster = {.nodes = {closed}, .start_wait = 600}}); });
}

TEST_CASE("calls that work on the caller's thread") {
  const Forest forest = Parser(Grammar::from_text("S -> S S | 'a'")).parse(repeated("a ", 30));
  check_interrupted([&] { forest.trees(0); });
  CHECK(forest.trees(5).size() == 5);
  check_interrupted([] { Grammar::from_text(repeated("S -> 'a' 'b' 'c'\n", 100'000)); });
}

TEST_CASE("the check may use the library, and is not asked about that") {
  const Parser parser(Grammar::from_text("S -> S S | 'a'"));
  const Forest forest = parser.parse(repeated("a ", 30));
  std::size_t made = 0;
  const InterruptCheck check([&] { return (made += forest.trees(10).size()) == 30; });
  CHECK_THROWS_AS(forest.trees(0), CancelledError);
  CHECK(made == 30);
}

}  // namespace interrupt_test
