// Lattices, or with a ? in front, patterns, one a line. What is read is parsed.
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "agents/engine/capabilities.hpp"
#include "agents/engine/engine.hpp"
#include "agents/intersect/lattice_graph.hpp"
#include "base/limits/budget.hpp"
#include "forest/queries/yields.hpp"
#include "grammar/lattices/patterns.hpp"
#include "tests/fuzz/target.hpp"

namespace troupe::fuzzing {

void take(std::string_view bytes) {
  static const auto engine =
      choose_engine("intersect", sample_language().grammar).compile({sample_language()});
  LineReader lines = LineReader::of_text(bytes, "l");
  std::vector<std::string> patterns;
  while (bytes.starts_with('?') && patterns.size() < 3)
    patterns.emplace_back(lines.next().value_or("?*").substr(0, 40));
  Lattice lattice = patterns.empty() ? read_lattice(std::move(lines))
                                     : Patterns(sample_language(), patterns).deterministic();
  for (const Lattice::Arc& arc : lattice.arcs)
    insist(arc.from < lattice.states && arc.to < lattice.states);
  if (lattice.states > 20 || lattice.arcs.size() > 50) return;
  const LatticeGraph paths(sample_language(), std::move(lattice));
  const auto parser = engine->make_parser({});
  parser->as<GraphParsing>()->parse_graph(paths.graph());
  run_to_end(*parser);
  const Forest forest = paths.restore(parser->forest());
  const Labels labels(sample_language().grammar, paths.texts());
  yields(labels, forest, 3, false);
  show(labels, forest);
  yields(labels, forest, 3, true);
}

}  // namespace troupe::fuzzing
