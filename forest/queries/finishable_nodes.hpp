// Which nodes on a forest's cycles still have a finite tree while some nodes may not be used.
//
// Each such node keeps a support: one packed node whose parts have had theirs before it. Blocking a
// node withdraws only the supports that rest on it, and seeks others for those, as in the "delete
// and rederive" method of maintaining a Datalog view. So a walk through a long cycle costs about
// its length. Tested in tests/forest/queries/forest_test.cpp.

#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "forest/model/component_search.hpp"
#include "forest/model/forest.hpp"

namespace troupe::detail {

class FinishableNodes {
 public:
  using Search = ComponentSearch<Forest::PackedNode>;

  /// Adds a cyclic component. `component_of` already has its members.
  void add(const Search& search, std::span<const Search::Member> members,
           const Table<NodeId, Component>& component_of);

  /// The blocked nodes are a stack.
  void block(NodeId id) { blocked_.push_back(id); }
  void unblock();

  /// For a member of a component: whether it has a tree without a blocked node.
  bool contains(NodeId id);

 private:
  enum class TermId : std::uint32_t {};

  /// A packed node, with only those parts that are in its component.
  struct Term {
    NodeId whole;
    std::array<NodeId, 2> parts;
  };

  struct Entry {
    std::uint32_t first_term = 0;
    std::uint32_t end_term = 0;
    std::vector<TermId> uses;
    TermId support = none<TermId>;
    bool blocked = false;
  };

  struct Change {
    NodeId id;
    TermId support;  // before it
  };

  void withdraw(NodeId blocked);
  void rederive();
  void set_support(NodeId id, TermId support);

  Table<TermId, Term> terms_;
  Table<NodeId, Entry> entries_;
  std::vector<NodeId> blocked_;
  // `block` is applied lazily, by `contains`. For each block that has been applied, this has the
  // size of `trail_` before it.
  std::vector<std::size_t> marks_;
  std::vector<Change> trail_;
  std::vector<NodeId> unsupported_;
  std::vector<TermId> candidates_;
};

}  // namespace troupe::detail
