// The fast path of GLR: a plain LR parser that runs while there is one stack and one action.
//
// Its stack is an array on top of one vertex of the graph-structured stack, and it pops on into the
// graph where that does not fork. At a conflict or an error it goes back to before the last shift,
// and turns the array into vertices, so the general parser sees all the actions of a level.

#pragma once

#include <span>
#include <vector>

#include "agents/glr/shared_state.hpp"

namespace troupe::detail::glr {

class DeterministicParser {
 public:
  enum class Result { paused, accepted, left };

  /// `shared` must outlive it.
  explicit DeterministicParser(SharedState& shared) : shared_(shared) {}

  bool active() const { return base_ != none<VertexId>; }
  /// Starts on the one target of the word after the top level.
  void enter(const GraphStack::Target& target);
  /// Parses a bounded number of words. After `left`, the top level's next word can be shifted.
  Result run(std::span<const Token> tokens);

 private:
  struct Frame {
    const lr::State* state;
    NodeId node;
    std::uint32_t from;
  };

  bool reduce(lr::Item item);
  bool deepen(std::size_t depth);
  NodeId build(const lr::Items::Entry& entry, std::uint32_t from, std::span<const Frame> children);
  const lr::State& top() const {
    return frames_.empty() ? *shared_.stack[base_].state : *frames_.back().state;
  }
  void leave();

  SharedState& shared_;
  VertexId base_ = none<VertexId>;
  std::vector<Frame> frames_;
  std::uint32_t level_ = 0;
  const lr::State* next_ = nullptr;  // where the next shift leads
  std::vector<NodeId> empties_;      // of this level

  // How things stood before the last shift.
  Forest::Mark forest_before_;
  VertexId base_before_ = none<VertexId>;
  std::size_t untouched_ = 0;  // leading frames
  std::vector<Frame> popped_;  // the others, from the top down
  std::uint64_t actions_ = 0;  // since then
};

}  // namespace troupe::detail::glr
