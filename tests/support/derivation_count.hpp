// How the references count trees.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <stdexcept>

namespace troupe::testing {

/// `ways_of` gives the lists of children, all of which have trees, that a name derives. Nothing if
/// there is no end to the trees: a name that is met while it is being counted stands below itself.
template <class Name>
std::optional<std::uint64_t> count_derivations(const Name& name,
                                               std::map<Name, std::optional<std::uint64_t>>& counts,
                                               const auto& ways_of) {
  if (const auto [known, fresh] = counts.try_emplace(name); !fresh) return known->second;
  std::uint64_t sum = 0;
  for (const auto& children : ways_of(name)) {
    std::uint64_t product = 1;
    for (const Name& child : children) {
      const auto factor = count_derivations(child, counts, ways_of);
      if (!factor) return std::nullopt;
      if (__builtin_mul_overflow(product, *factor, &product)) throw std::overflow_error("count");
    }
    sum += product;
  }
  return counts[name] = sum;
}

}  // namespace troupe::testing
