// What the libFuzzer targets share. Bytes may be refused with `Error`; anything else is a fault.
#pragma once

#include <cstdlib>
#include <string>
#include <string_view>

#include "forest/queries/counter.hpp"
#include "forest/queries/inside.hpp"
#include "forest/queries/ranker.hpp"
#include "forest/queries/tree_selection.hpp"
#include "forest/render/brackets.hpp"
#include "forest/render/listing.hpp"
#include "forest/render/pretty.hpp"
#include "grammar/model/language.hpp"
#include "tests/support/grammar_lines.hpp"
#include "troupe/error.hpp"

namespace troupe::fuzzing {

using namespace detail;
using detail::Forest;
using detail::Tree;

/// Each target defines this.
void take(std::string_view bytes);

inline void insist(bool holds) {
  if (!holds) std::abort();
}

void unless_refused(auto work) {
  try {
    work();
  } catch (const Error& error) {
    insist(*error.what() != '\0');
  }
}

inline const Language& sample_language() {
  static const Language language(read_grammar(
      LineReader::of_text("S -> S W [0.5] | ^W 'b'? |\nW -> 'a' | 'b' | ~'[a-z0-9]+'", "g")));
  return language;
}

/// Does all that the commands do with a forest.
inline void show(const Labels& labels, const Forest& forest) {
  const std::string count = TreeCounter().count(forest);
  insist(!count.empty());
  TreeSelection trees(labels.grammar, forest, count, 3, false);
  for (const Tree* tree = trees.next(); tree != nullptr; tree = trees.next())
    insist(!brackets(labels, *tree).empty() && !pretty(labels, *tree, 80).empty());
  ForestListing(labels, forest).text();
  total_weight(labels.grammar, forest);
  TreeRanker ranker(labels.grammar, forest);
  for (int i = 0; i < 3; ++i) ranker.next();
}

}  // namespace troupe::fuzzing
