#include "runtime/tasks/parse_result.hpp"

namespace troupe::detail {

// This is taken off a long-lived account with every answer, so it has to be exact.
std::size_t ParseResult::own_bytes() const {
  std::size_t sum = heap_bytes(count) + forest.bytes() + heap_bytes(viable_prefix.next) +
                    heap_bytes(steps) + heap_bytes(trace) + heap_bytes(pieces);
  for (const Piece& piece : pieces) sum += heap_bytes(piece.tree);
  if (goals) sum += heap_bytes(goals->may) + heap_bytes(goals->must);
  if (moves) sum += heap_bytes(*moves);
  if (path) sum += heap_bytes(*path);
  if (incomplete) {
    sum += heap_bytes(*incomplete);
    for (const std::string& tree : *incomplete) sum += heap_bytes(tree);
  }
  if (!answers) return sum;
  for (const Tree& tree : answers->trees) sum += heap_bytes(tree);
  return sum + heap_bytes(answers->count) + heap_bytes(answers->trees) +
         heap_bytes(answers->log_weights);
}

}  // namespace troupe::detail
