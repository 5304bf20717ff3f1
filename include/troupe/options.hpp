// How a parser runs. No option changes a result.

#pragma once

#include <cstddef>

namespace troupe {

enum class Algorithm {
  automatic,  ///< the default for the grammar's kind
  network,    ///< an agent for each symbol occurrence
  glr,        ///< generalised LR
  lstar,      ///< GLR that builds a phrase as soon as its head is read
};

/// This and `Prune` matter only to the network.
enum class Placement {
  occurrence,  ///< each symbol occurrence is an actor
  packed,      ///< an actor holds all agents of a sentence; much faster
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
  Algorithm engine = Algorithm::automatic;
};

}  // namespace troupe
