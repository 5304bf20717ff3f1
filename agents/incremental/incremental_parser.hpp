// The parser of an edited sentence that keeps its work on both sides of an edit.
//
// After an edit it probes: it reads the new words, and then the old ones after them, at fresh
// positions. That ends in one of four ways.
//
// - The stacks meet those that the sentence had there before. Then it splices: the new words are
//   joined to the old positions, and the old words are taken back. All to the right stays true,
//   also what covers the edit, since positions are names and not numbers.
// - They do not meet for long, as inside a large phrase whose place in its parent has changed. The
//   network then splices all the same. Anti-messages take back what covered the edit, and the trees
//   to its right are built on again.
// - A word cannot come where it does. The old words then stay, out of sight of all results, and
//   keep what follows them until a later edit mends the sentence.
// - The sentence ends.
//
// The idea of stopping where the stacks meet is that of Ghezzi and Mandrioli, "Incremental
// Parsing" (1979). Tested in tests/agents/incremental/incremental_test.cpp.

#pragma once

#include <functional>
#include <memory>

#include "agents/engine/engine.hpp"

namespace troupe::detail::incremental {

struct CompiledLanguage {
  const Language* language = nullptr;
  const Engine* engine = nullptr;
};

struct IncrementalSetup {
  CompiledLanguage written;
  /// The same engine for `left_recursive` of that language; nulls if there is none. It is called
  /// for a long sentence whose words take much work each, as in a right-recursive list. That engine
  /// then keeps the status and the count, and trees come from parsing the sentence whole.
  std::function<CompiledLanguage()> left_recursive = {};
  std::size_t long_sentence = 64;
  std::size_t much_work = 512;     ///< messages for one word
  std::size_t long_probe = 32;     ///< words
  std::size_t short_sentence = 8;  ///< which keeps no old words after an error or a gap
};

/// Null if the engine, with its options, has no `TrieParser`. It takes no watcher.
std::unique_ptr<EditableParser> make_parser(IncrementalSetup setup, const Waker& wake);

}  // namespace troupe::detail::incremental
