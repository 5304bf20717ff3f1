// Memory accounts, and the metering that fills them.

#include <doctest/doctest.h>
#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <string>

#include "base/limits/budget.hpp"

namespace accounts_test {

using namespace troupe::detail;
using Kind = MemoryAccount::Kind;

constexpr std::int64_t mebibyte = 1 << 20;

struct Limited {
  std::shared_ptr<MemoryAccount> holding(std::int64_t mebibytes, Kind kind = Kind::work,
                                         std::shared_ptr<MemoryAccount> parent = nullptr) {
    auto account =
        MemoryAccount::under(parent ? std::move(parent) : root, kind, 0, [&] { ++wakes; });
    account->add(mebibytes * mebibyte);
    return account;
  }

  std::shared_ptr<MemoryAccount> root =
      std::make_shared<MemoryAccount>(nullptr, Kind::group, 100 * mebibyte);
  int wakes = 0;
};

TEST_CASE_FIXTURE(Limited, "the largest holder is stopped, and nobody else") {
  const auto small = holding(20);
  auto large = holding(70);
  const auto last = holding(15);
  CHECK((large->stopped() && !small->stopped() && !last->stopped() && wakes == 1));
  CHECK_THROWS_AS(large->check("it"), CrowdedError);
  // What the first victim has yet to free is no reason to stop another.
  small->add(30 * mebibyte);
  CHECK(wakes == 1);
  large.reset();
  CHECK(root->bytes() == 65 * mebibyte);
}

TEST_CASE_FIXTURE(Limited, "idle holders make room for a modest one, but not for a runaway") {
  std::vector<std::shared_ptr<MemoryAccount>> idle(9);
  for (auto& each : idle) each = holding(10, Kind::idle);
  const auto active = holding(15);
  CHECK((!active->stopped() && wakes == 1));
  active->add(20 * mebibyte);
  CHECK((active->stopped() && wakes == 2));
}

TEST_CASE_FIXTURE(Limited, "freeing more than one has allocated makes no room for others") {
  const auto reader = holding(-50);
  const auto sentence = holding(101);
  CHECK(sentence->stopped());
  reader->add(60 * mebibyte);
  CHECK(reader->bytes() == 10 * mebibyte);
}

TEST_CASE_FIXTURE(Limited, "what cannot be freed leaves the others less room") {
  const auto grammar = holding(60);
  grammar->fix();
  const auto result = holding(30, Kind::kept);
  const auto sentence = holding(11);
  CHECK((sentence->stopped() && !grammar->stopped() && !result->stopped()));
  CHECK(sentence->room() == 40 * mebibyte);
}

TEST_CASE_FIXTURE(Limited,
                  "a connection counts as one holder, and is stopped only as a last resort") {
  const auto connection = MemoryAccount::under(root, Kind::connection);
  const auto words = holding(45, Kind::kept, connection);
  const auto parser = holding(15, Kind::work, connection);
  const auto sentence = holding(30);
  const auto other = holding(15);
  CHECK((parser->stopped() && !connection->stopped() && !sentence->stopped()));
  other->add(15 * mebibyte);
  CHECK((connection->stopped() && !sentence->stopped() && !other->stopped()));
}

TEST_CASE_FIXTURE(Limited, "near the limit only the largest may not grow") {
  const auto large = holding(80);
  const auto small = holding(1);
  CHECK_NOTHROW(large->check_growth(0));
  small->add(8 * mebibyte);
  CHECK_THROWS_AS(large->check_growth(0), troupe::MemoryError);
  CHECK_NOTHROW(small->check_growth(0));
  CHECK_THROWS_AS(small->check_growth(70 * mebibyte), troupe::MemoryError);
}

TEST_CASE_FIXTURE(Limited, "allocations are charged to the current account, and credited in full") {
  const auto account = holding(0);
  std::size_t held = 0;
  {
    const MemoryScope scope(account.get());
    std::map<int, std::string> texts;
    for (int i = 0; i < 1000; ++i) texts[i].assign(1000, 'a');
    std::vector<int> numbers(100'000);
    std::ranges::stable_sort(numbers);
    held = ScopedBudget::bytes();
    const Unmetered unmetered;
    const std::string unseen(200 * mebibyte, 'a');
  }
  CHECK((held > 1'400'000 && held < 1'600'000));
  account->add(1);
  CHECK((account->bytes() == 1 && !account->stopped()));
}

TEST_CASE_FIXTURE(Limited, "formatted texts are charged like any others") {
  const auto account = holding(0);
  std::size_t held = 0;
  {
    const MemoryScope scope(account.get());
    std::vector<std::string> texts(1000);
    for (std::string& text : texts) text = fmt::format("{:1000}", texts.size());
    held = ScopedBudget::bytes();
  }
  CHECK((held > 1'000'000 && held < 1'100'000));
  account->add(1);
  CHECK(account->bytes() == 1);
}

TEST_CASE_FIXTURE(Limited, "a block that is past the limit is never allocated") {
  const auto account = holding(0);
  std::vector<char> block;
  const auto allocate = [&] {
    const MemoryScope scope(account.get());
    block.resize(std::size_t{1} << 42U);
  };
  CHECK_THROWS_WITH_AS(allocate(),
                       "the sentence is past the memory limit of 100 MiB (the option max_memory)",
                       troupe::MemoryError);
  CHECK(root->bytes() < mebibyte);
}

}  // namespace accounts_test
