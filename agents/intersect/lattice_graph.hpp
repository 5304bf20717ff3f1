// Converts a word lattice into the `WordGraph` that engines parse, and maps the resulting forest
// back onto the lattice's arcs.
//
// Engines know neither empty arcs nor scores. Each arc with a word begins instead at every state
// from which empty arcs lead to it. Afterwards each word in the forest is replaced by all the ways
// that it stands for, so the forest has one tree for each pair of a path and a tree, with its
// weight.
#pragma once

#include <cstdint>
#include <span>
#include <string_view>
#include <utility>
#include <vector>

#include "forest/model/forest.hpp"
#include "grammar/lattices/lattice.hpp"
#include "grammar/lattices/word_graph.hpp"
#include "grammar/model/language.hpp"

namespace troupe::detail {

class LatticeGraph {
 public:
  /// `language` must outlive it. Throws `LimitError` if the graph is too large.
  LatticeGraph(const Language& language, Lattice lattice);
  LatticeGraph(const LatticeGraph&) = delete;
  LatticeGraph& operator=(const LatticeGraph&) = delete;
  ~LatticeGraph() = default;

  const Lattice& lattice() const { return lattice_; }
  const WordGraph& graph() const { return graph_; }
  /// The arcs' texts, as `Labels` needs them for the trees of a restored forest.
  std::span<const std::string_view> texts() const { return texts_; }
  /// `parsed` is a forest of `graph()`. The input indices of the result's words are the lattice's
  /// arcs.
  Forest restore(const Forest& parsed) const;

 private:
  class Restorer;

  /// `state`, and those that empty arcs lead to from it.
  std::vector<std::uint32_t> closure(std::uint32_t state) const;
  void add_uses(std::uint32_t from, std::uint32_t arc);

  const Language& language_;
  Lattice lattice_;
  std::vector<std::string_view> texts_;
  Lists<std::uint32_t, std::uint32_t> leaving_;
  WordGraph graph_;
  std::vector<std::pair<WordGraph::Arc, std::uint32_t>> uses_;  // with the lattice's arc; sorted
};

}  // namespace troupe::detail
