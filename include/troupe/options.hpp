// How a parser runs. Within its limits, nothing in `Options` changes a result.

#pragma once

#include <cstddef>
#include <optional>
#include <stop_token>
#include <string>

#include "troupe/cluster.hpp"
#include "troupe/runtime.hpp"
#include "troupe/tokens.hpp"

namespace troupe {

/// This and `Prune` matter only to the network.
enum class Placement {
  occurrence,  ///< each symbol occurrence is an actor
  packed,      ///< an actor holds all agents of a sentence, or of a heavy one's shard; faster
};

enum class Prune {
  left_corner,  ///< only the partial trees that the words before them leave possible
  none,         ///< every partial tree of every stretch of words
};

struct Options {
  Placement placement = Placement::occurrence;
  Prune prune = Prune::left_corner;
  /// Worker threads; 0 is one for each core.
  std::size_t threads = 0;
  /// "network", "glr", "lstar", "glrs", "lcfrs" or "intersect". If empty, the grammar's kind
  /// decides.
  std::string engine = {};
  /// A sentence, or the work of a session's edit, fails with `TimeoutError` after this many
  /// seconds. Each later call that works on its result gets the same time again. 0 is no limit.
  double timeout = 0;
  /// The bytes that the grammar, the sentences and the sessions may take together, with those of
  /// other parsers that have the same runtime and the same limit. Past it, the largest of them
  /// fails with `MemoryError`. What the rest of the process holds does not count. 0 is no limit.
  std::size_t max_memory = 0;
  /// Whether results have `steps` or a `trace`, which slows parsing down.
  bool record_steps = false;
  /// A longer sentence fails with `LengthError`, and a session refuses the edit. 0 is the built-in
  /// limit.
  std::size_t max_words = 0;
  /// If set, its threads are used, and `threads` is ignored.
  std::optional<Runtime> runtime = {};
  ClusterOptions cluster = {};
  /// Once a stop is requested, all work of the parser and on its results in this process soon fails
  /// with `CancelledError`.
  std::stop_token stop = {};
};

}  // namespace troupe
