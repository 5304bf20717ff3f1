// How the references find the viable prefix of a sentence.

#pragma once

#include <algorithm>
#include <utility>

#include "tests/support/grammars.hpp"

namespace troupe::testing {

/// How many leading words `viable` accepts, and the sorted words that may follow those.
inline std::pair<std::size_t, Words> find_viable_prefix(const Grammar& grammar, const Words& words,
                                                        bool (*viable)(const Grammar&,
                                                                       const Words&)) {
  Words prefix = words;
  while (!prefix.empty() && !viable(grammar, prefix)) prefix.pop_back();
  Words next;
  for (const Symbol word : grammar.words()) {
    Words longer = prefix;
    longer.push_back(grammar.name(word));
    if (viable(grammar, longer)) next.push_back(grammar.name(word));
  }
  std::ranges::sort(next);
  return {prefix.size(), next};
}

}  // namespace troupe::testing
