// Rebuilds the trees of a shuffle grammar from a forest that packs interleavings.
//
// Where operands share words, the forest cannot have a node for each set of words: those are
// exponentially many. There a packed node holds the pieces of several operands in the order in
// which they were read, and a later piece has holes for the earlier ones. Read from left to right,
// it is the work of one stack for each operand:
//
// - a word is pushed, and a rule replaces its children; a hole, a leaf with no span, is there
//   already;
// - what is below `marks::operand` works on the stack of the operand that its `from` names;
// - `marks::opening` begins a shuffle. One that was under way goes into its operand `from`;
// - a rule whose children are operand marks takes one tree from each, and ends the shuffle.
//
// Tested in tests/agents/glrs/glrs_test.cpp.

#pragma once

#include "forest/model/tree.hpp"

namespace troupe::detail {

/// Each node of the result reaches from its first word to its last. Throws `Error` if `interleaved`
/// does not describe one tree.
Tree shuffle_tree(const Tree& interleaved);

}  // namespace troupe::detail
