// The slow, obvious intersection: the whole rough grammar, over every pair of states.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <tuple>
#include <vector>

#include "grammar/lattices/lattice.hpp"
#include "tests/support/grammars.hpp"

namespace troupe::testing {

class LatticeReference {
 public:
  LatticeReference(const Grammar& grammar, const Lattice& lattice);

  /// Of the pairs of a path and a tree, in decimal, or "inf".
  std::string count();
  /// The logarithm of the heaviest one's weight. No weight may be above 1.
  double best_log() const { return best_.at(top_); }

 private:
  /// A symbol between two states. None is any number of empty arcs.
  using Name = std::tuple<Symbol, std::uint32_t, std::uint32_t>;
  struct Way {
    std::vector<Name> children;
    double log = 0;
  };

  void add_rule(Symbol left, std::span<const Symbol> right, double log, std::uint32_t from);
  void find_best();
  std::optional<std::uint64_t> count(const Name& name);

  std::uint32_t states_;
  Name top_;
  std::map<Name, std::vector<Way>> ways_;
  std::map<Name, double> best_;  // of those that derive something
  std::map<Name, std::optional<std::uint64_t>> counts_;
};

}  // namespace troupe::testing
