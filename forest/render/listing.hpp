// Writes out a whole packed forest, as text or as Graphviz DOT.

#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "forest/model/forest.hpp"
#include "forest/render/labels.hpp"

namespace troupe::detail {

/// The forest in the user's rules, the same however an engine shared its intermediate nodes. Such a
/// node gets an entry of its own only where it is ambiguous, which keeps the listing as small as
/// the forest.
class ForestListing {
 public:
  ForestListing(const Labels& labels, const Forest& forest);

  /// A derivation a line, as in `S[0:2] -> NP[0:1] VP[1:2]`.
  std::string text() const;
  /// A graph in which an ambiguous node leads to a dot for each derivation.
  std::string dot(std::string_view title) const;

 private:
  using Children = std::vector<std::size_t>;

  struct Entry {
    NodeId node;
    RuleId rule;  // for an intermediate node, the rule that it is part of
    std::string name;
    std::vector<Children> derivations;
  };

  class Builder;

  std::vector<Entry> entries_;
};

}  // namespace troupe::detail
