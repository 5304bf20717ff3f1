// Lattices, or with a ? in front, patterns, one a line. What is read is parsed.
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "base/limits/budget.hpp"
#include "agents/intersect/intersect_engine.hpp"
#include "forest/queries/yields.hpp"
#include "agents/intersect/lattice_graph.hpp"
#include "grammar/input/patterns.hpp"
#include "tests/fuzz/target.hpp"

namespace troupe::fuzzing {

void take(std::string_view bytes) {
  static const intersect::IntersectMethod method(sample_language(), nullptr);
  LineReader lines = LineReader::of_text(bytes, "l");
  std::vector<std::string> patterns;
  while (bytes.starts_with('?') && patterns.size() < 3)
    patterns.emplace_back(lines.next().value_or("?*").substr(0, 40));
  Lattice lattice = patterns.empty() ? read_lattice(std::move(lines))
                                     : Patterns(sample_language(), patterns).deterministic();
  for (const Lattice::Arc& arc : lattice.arcs)
    insist(arc.from < lattice.states && arc.to < lattice.states);
  if (lattice.states > 20 || lattice.arcs.size() > 50) return;
  const Paths paths(sample_language(), std::move(lattice));
  const auto strategy = method.make_strategy(false);
  strategy->parse_graph(paths.graph());
  finish_alone(*strategy);
  const Forest forest = paths.restore(strategy->forest());
  const Labels labels(sample_language().grammar, paths.texts());
  intersect::yields(labels, forest, 3, false);
  show(labels, forest);
  intersect::yields(labels, forest, 3, true);
}

}  // namespace troupe::fuzzing
