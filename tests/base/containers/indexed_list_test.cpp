#include "base/containers/indexed_list.hpp"

#include <doctest/doctest.h>

#include <numeric>

#include "tests/support/grammars.hpp"

using namespace troupe::testing;

namespace {

/// It is not commutative, so it shows a sum that is taken in the wrong order.
struct Concatenation {
  static Concatenation of(char letter) { return {{letter}}; }
  Concatenation operator+(const Concatenation& later) const { return {text + later.text}; }

  std::string text;
};

using Letters = IndexedList<char, Concatenation>;

void check_position(const Letters& list, const std::string& expected, std::size_t index) {
  const Handle handle = list.at(index);
  REQUIRE(list[handle] == expected[index]);
  REQUIRE(list.index_of(handle) == index);
  REQUIRE(list.before(handle).text == expected.substr(0, index));
  REQUIRE(list.find([&](const Concatenation& sum) { return sum.text.size() > index; }) == handle);
  REQUIRE(list.next(handle) == list.at(index + 1));
  REQUIRE(list.previous(handle) == (index == 0 ? none<Handle> : list.at(index - 1)));
}

}  // namespace

TEST_CASE("an indexed list follows a string through random splices") {
  Random random(1);
  Letters list;
  std::string expected;
  const auto letter = [&] { return static_cast<char>('a' + random.below(26)); };
  for (unsigned step = 0; step < scaled(4000); ++step) {
    const std::size_t at = random.below(expected.size() + 1);
    const std::size_t count = random.below(std::min<std::size_t>(expected.size() - at, 8) + 1);
    std::vector<char> items(random.below(expected.size() < 200 ? 12 : 4));
    std::ranges::generate(items, letter);
    expected.replace(at, count, items.data(), items.size());
    list.splice(at, count, items);
    if (at < expected.size()) {
      list.modify(list.at(at), [&](char& item) { item = expected[at] = letter(); });
      check_position(list, expected, random.below(expected.size()));
    }
    REQUIRE(list.total().text == expected);
    REQUIRE(list.items() == std::vector(expected.begin(), expected.end()));
  }
}

TEST_CASE("a handle names its item while others come and go, and their room is used again") {
  IndexedList<int> list(std::vector<int>(1000));
  list.insert(500, 7);
  const Handle seven = list.at(500);
  const std::size_t bytes = list.bytes();
  for (int step = 0; step < 400; ++step) {
    list.erase(0);
    list.insert(list.size(), step);
  }
  CHECK(list[seven] == 7);
  CHECK(list.index_of(seven) == 100);
  CHECK(list.bytes() == bytes);
}
