// Exact regular sets of tree addresses. An address is the path of daughters from a root to a node.
//
// A set is the longest path that all its addresses begin with, and a minimal deterministic
// automaton for their rests. Both are interned, and operations on them are remembered. So equal
// sets are equal pairs of numbers, and a step takes constant time although a right-recursive rule
// makes paths as long as the sentence. Tested in tests/agents/lcfrs/lcfrs_test.cpp.
#pragma once

#include <boost/unordered/unordered_flat_map.hpp>
#include <cstdint>
#include <exception>
#include <map>
#include <string>
#include <vector>

#include "agents/lcfrs/address_expression.hpp"
#include "base/containers/ids.hpp"
#include "base/containers/undo_map.hpp"

namespace troupe::detail::lcfrs {

enum class PathId : std::uint32_t { empty };
enum class AutomatonId : std::uint32_t { nothing, empty_path };

/// The default is the set of the empty address.
struct Addresses {
  bool is_empty() const { return rests == AutomatonId::nothing; }

  PathId prefix = PathId::empty;
  AutomatonId rests = AutomatonId::empty_path;
};

/// An automaton is past `limits::address_states`, or a sentence needs too many of them.
struct AddressesTooLarge : std::exception {};

/// Its operations throw `AddressesTooLarge`.
class AddressAlgebra {
 public:
  AddressAlgebra();

  /// Forgets all sets but keeps the automata, of which `allowance` more may be made from now on.
  void begin_sentence(std::size_t allowance);
  std::size_t automaton_count() const { return automata_.size(); }

  /// Of the paths from node 0 to `goal`.
  AutomatonId automaton_of(const DaughterSteps& steps, std::size_t goal);
  /// Of the one step to a daughter.
  AutomatonId automaton_of(std::uint32_t daughter);
  Addresses concatenate(Addresses first, AutomatonId second);
  Addresses intersect(Addresses first, Addresses second);
  /// As a regular expression, if that is short.
  std::string spell(Addresses set) const;

 private:
  /// The start is state 0. No state is useless.
  struct Automaton {
    DaughterSteps steps;
    std::vector<std::size_t> finals;

    bool operator<(const Automaton& other) const {
      return std::tie(steps, finals) < std::tie(other.steps, other.finals);
    }
  };
  struct Path {
    PathId before;
    std::uint32_t daughter;
    std::uint32_t length;
  };
  /// The daughters that all paths of an automaton begin with, and their rests.
  struct Factored {
    std::vector<std::uint32_t> daughters;
    AutomatonId rests;
  };

  AutomatonId intern(Automaton any);
  AutomatonId after(AutomatonId id, std::uint32_t daughter);
  AutomatonId after(Addresses set, PathId path);
  AutomatonId product(AutomatonId first, AutomatonId second);
  Addresses with_longest_prefix(PathId prefix, AutomatonId rests);

  std::map<Automaton, AutomatonId> by_content_;
  Table<AutomatonId, const Automaton*> automata_;
  std::size_t allowance_ = SIZE_MAX;
  UndoMap<std::uint64_t, AutomatonId> concatenations_;
  UndoMap<std::uint64_t, AutomatonId> products_;
  UndoMap<std::uint64_t, AutomatonId> derivatives_;
  UndoMap<std::uint32_t, AutomatonId> single_steps_;
  boost::unordered_flat_map<AutomatonId, Factored> factors_;
  // Of one sentence.
  Table<PathId, Path> paths_;
  boost::unordered_flat_map<std::uint64_t, PathId> longer_paths_;
  boost::unordered_flat_map<std::pair<std::uint64_t, PathId>, AutomatonId> rests_after_;
};

}  // namespace troupe::detail::lcfrs
