// Checks a forest that has come from another machine, before anything reads it. Tested in
// tests/runtime/cluster/cluster_safety_test.cpp.

#pragma once

#include "forest/model/forest.hpp"
#include "grammar/model/grammar.hpp"

namespace troupe::detail::cluster {

/// For a number that need not be a symbol at all.
inline bool is_word(const Grammar& grammar, Symbol symbol) {
  return raw(symbol) < grammar.symbol_count() && grammar.is_word(symbol);
}

/// Requires what the readers of a forest rely on, for a sentence of `length` words.
void require_sound(const Forest& forest, const Grammar& grammar, std::size_t length);

}  // namespace troupe::detail::cluster
