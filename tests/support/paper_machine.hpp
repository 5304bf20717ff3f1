// The machine of the 1988 paper, stepped unit by unit, with every tree a message. It shares nothing
// with the product but the grammar's rules, which must have no empty rule and no cycle.

#pragma once

#include <cstdint>
#include <optional>

#include "tests/support/grammars.hpp"

namespace troupe::testing {

struct PaperRun {
  std::vector<std::uint64_t> tree_times;
  std::uint32_t first_height = 0;  ///< the least, if several trees come first
  std::uint64_t events = 0;
  std::uint64_t finish = 0;
};

/// Nothing if the messages are many.
std::optional<PaperRun> run_paper_machine(const Grammar& grammar, const Words& words);

}  // namespace troupe::testing
