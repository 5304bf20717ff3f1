// The fast path of GLR: a plain LR parser that runs while there is one stack and one action.
//
// Its stack is an array on top of one vertex of the graph-structured stack, and it pops on into the
// graph where that does not fork. At a conflict or an error it goes back to before the last shift,
// and turns the array into vertices, so the general parser sees all the actions of a level.
//
// If only the count is wanted, a phrase with one tree gets no node until it joins one with more.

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
  void count_only(bool only) { counts_ = only; }
  bool counts_only() const { return counts_; }
  /// Starts on the one target of the word after the top level.
  void enter(const GraphStack::Target& target);
  /// Parses a bounded number of words. After `left`, the top level's next word can be shifted.
  Result run(std::span<const Token> tokens);

 private:
  struct Frame {
    const lr::State* state;
    NodeId node;  // none if it has one tree, which nobody wants
    std::uint32_t from;
  };

  bool reduce(lr::Item item);
  bool deepen(std::size_t depth);
  bool lack_nodes(std::span<Frame> children);
  void give_nodes(std::span<Frame> frames, std::uint32_t end);
  NodeId build(const lr::Items::Entry& entry, std::uint32_t from, std::span<const Frame> children);
  const lr::State& top() const {
    return frames_.empty() ? *shared_.stack[base_].state : *frames_.back().state;
  }
  void leave();

  SharedState& shared_;
  bool counts_ = false;
  VertexId base_ = none<VertexId>;
  std::vector<Frame> frames_;
  std::uint32_t level_ = 0;
  const lr::State* next_ = nullptr;  // where the next shift leads
  std::vector<NodeId> empties_;      // of this level; none for one without a node

  // How things stood before the last shift.
  Forest::Mark forest_before_;
  VertexId base_before_ = none<VertexId>;
  std::size_t untouched_ = 0;  // leading frames
  std::vector<Frame> popped_;  // the others, from the top down
  std::uint64_t actions_ = 0;  // since then
};

}  // namespace troupe::detail::glr
