#include "tests/support/edits.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

namespace troupe::testing {

RandomEdit::RandomEdit(Random& random, Words& words) : word(random.word()) {
  using enum Kind;
  constexpr std::array kinds{push, push, push, push, pop, pop, put, put, erase, insert, remove};
  kind = words.empty() ? push : kinds.at(random.below(kinds.size()));
  if (words.size() >= 5) kind = random.chance(50) ? pop : remove;
  at = kind == push ? words.size() : random.below(words.size() + (kind == put ? 2 : 0));
  if (kind == pop) at = words.size() - 1;

  const auto place = [&] { return words.begin() + static_cast<std::ptrdiff_t>(at); };
  if (kind == push || kind == insert) words.insert(place(), word);
  if (kind == pop || kind == remove) words.erase(place());
  if (kind == put || kind == erase) {
    words.resize(std::max(words.size(), at + 1));
    words[at] = kind == put ? word : "";
  }
  while (!words.empty() && words.back().empty()) words.pop_back();
}

std::string RandomEdit::request(std::size_t tag) const {
  constexpr std::array ops{"push", "pop", "put", "erase", "insert", "delete"};
  return fmt::format("{{\"tag\":{},\"op\":\"{}\",\"at\":{},\"word\":\"{}\"}}\n", tag,
                     ops.at(static_cast<std::size_t>(kind)), at, word);
}

Words before_first_gap(const Words& words) { return {words.begin(), std::ranges::find(words, "")}; }

}  // namespace troupe::testing
