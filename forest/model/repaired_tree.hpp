// Turns the tree of a sentence that error recovery has made into a tree of the text that it had.

#pragma once

#include <span>

#include "forest/model/tree.hpp"

namespace troupe::detail {

/// A word of the text that was skipped, or one of the sentence that was assumed.
struct WordEdit {
  std::uint32_t at;  ///< how many words of the sentence come before it
  Symbol assumed;    ///< none for a skipped word
};

/// Numbers the words as in the text. An assumed word then covers none, and skipped words stand
/// under an error node in the lowest phrase that has words on both sides of them.
Tree repaired_tree(const Tree& tree, std::span<const WordEdit> edits);

}  // namespace troupe::detail
