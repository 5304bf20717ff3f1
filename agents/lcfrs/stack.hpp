// The graph-structured stack of the LCFRS parser. For each position it holds the states on top of
// some stack there, with their addresses.
#pragma once

#include <cstddef>
#include <cstdint>
#include <deque>
#include <memory>
#include <utility>
#include <vector>

#include "agents/lcfrs/item_lookahead.hpp"
#include "agents/lcfrs/states.hpp"
#include "base/containers/undo_map.hpp"

namespace troupe::detail::lcfrs {

class GraphStack {
 public:
  struct Vertex {
    const State* state;
    AddressBounds addresses;  ///< of its kernel
  };
  /// What the vertices of one level do with one label.
  struct Transitions {
    AddressBounds addresses;  ///< at which a component can lie there
    std::vector<Vertex> targets;
    std::vector<ItemId> begun;
  };

  /// The levels must be gone.
  void use(std::shared_ptr<States> states) { states_ = std::move(states); }
  const std::shared_ptr<States>& states() const { return states_; }

  void open_level();
  /// Adds to the top level, unless `lookahead` leaves the state nothing to do.
  void push(const Vertex& vertex, const ItemLookahead& lookahead);
  bool top_is_empty() const { return vertices_.size() == levels_.back().vertices; }
  /// For a level below the top. The result lasts as long as the top level does.
  const Transitions& transitions(std::uint32_t level, Label label);
  void truncate(std::size_t levels);

 private:
  struct Level {
    std::size_t vertices;
    std::size_t transitions;
  };

  std::shared_ptr<States> states_;
  std::vector<Level> levels_;
  std::vector<Vertex> vertices_;
  boost::unordered_flat_map<const State*, std::size_t> top_;  // SIZE_MAX if it was turned away
  std::deque<Transitions> transitions_;
  UndoMap<std::uint64_t, const Transitions*> known_;
};

}  // namespace troupe::detail::lcfrs
