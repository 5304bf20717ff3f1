// What an engine and the reference say about a sentence, in a form that tests can compare.

#pragma once

#include <ostream>

#include "agents/engine/capabilities.hpp"
#include "agents/engine/sentence_parser.hpp"
#include "forest/queries/enumerator.hpp"
#include "tests/support/reference.hpp"

namespace troupe::testing {

struct Answer {
  std::string count;
  Words trees;  ///< sorted; those without a cycle, and none if they are many
  std::size_t viable = 0;
  Words next;

  bool operator==(const Answer&) const = default;
};

std::ostream& operator<<(std::ostream& out, const Answer& answer);

/// Up to `most` trees in brackets, in the order in which they are listed.
Words listed(const Grammar& grammar, const Forest& forest, Cycles cycles, std::size_t most);

/// The viable prefix is filled in only if there is no tree.
Answer expected_answer(const Grammar& grammar, const Words& words);
/// Lists trees if `expected` has them.
Answer answer_of(const Grammar& grammar, const Forest& forest, const ViablePrefix& viable_prefix,
                 const Answer& expected);

}  // namespace troupe::testing
