#include <doctest/doctest.h>

#include <array>
#include <memory>
#include <string>
#include <thread>
#include <vector>

#include "troupe/troupe.hpp"

TEST_CASE("the library's simulator has the paper's machine") {
  const auto grammar = troupe::Grammar::from_text("S -> A B\nA -> 'a'\nB -> 'b'");
  troupe::Simulator simulator(grammar, {.each_tree = true});
  const troupe::Timing timing = simulator.time("a b");
  CHECK(timing.count == "1");
  CHECK(timing.first_tree == 11U);
  CHECK(timing.tree_times == std::vector<std::uint64_t>{11});
  CHECK_FALSE(simulator.time("b a").first_tree);

  const auto both = simulator.overlap(std::array<std::string, 2>{"a b", "a b"});
  REQUIRE(both.size() == 2);
  CHECK(both[1].count == "1");
  CHECK(both[1].first_tree > timing.first_tree);

  troupe::Simulator slow(grammar, {.machine = {.message_cost = 10}, .each_tree = true});
  CHECK(slow.time("a b").first_tree > timing.first_tree);
}

TEST_CASE("the library's simulator refuses what it cannot run") {
  const auto grammar = troupe::Grammar::from_text("S -> 'a'");
  CHECK_THROWS_AS(troupe::Simulator(grammar, {.machine = {.processors = 1U << 30U}}),
                  troupe::Error);
  CHECK_THROWS_AS(troupe::Simulator(grammar, {.machine = {.handle_costs = {.manager = 0}}}),
                  troupe::Error);
  CHECK_THROWS_AS(troupe::Simulator(troupe::Grammar::from_text("S -> 'a' || 'b'")), troupe::Error);
}

TEST_CASE("the library has every engine by name") {
  const auto grammar = troupe::Grammar::from_text("S -> S S | 'a'");
  for (const char* engine : {"", "network", "glr", "lstar", "glrs", "lcfrs", "intersect"})
    CHECK(troupe::Parser(grammar, {.threads = 1, .engine = engine}).parse("a a a a").count() ==
          "5");
  CHECK_THROWS_WITH_AS(troupe::Parser(grammar, {.engine = "cyk"}), doctest::Contains("cyk"),
                       troupe::Error);
}

TEST_CASE("a parser may end on another thread, or at exit") {
  const auto grammar = troupe::Grammar::from_text("S -> 'a'");
  auto parser = std::make_unique<troupe::Parser>(grammar);
  CHECK(parser->parse("a").count() == "1");
  std::thread([&] { parser.reset(); }).join();

  static const troupe::Parser lasting(grammar);
  static troupe::Session session = lasting.session();
  static troupe::Simulator simulator(grammar);
  session.push("a");
  CHECK(lasting.parse("a").count() == "1");
  CHECK(simulator.time("a").count == "1");
}
