#include "agents/glrs/upper_graph.hpp"

#include <fmt/format.h>

#include "base/limits/limits.hpp"
#include "troupe/error.hpp"

namespace troupe::detail::glrs {

void check_shuffle_depth(std::size_t depth) {
  if (depth <= limits::shuffle_depth) return;
  throw LimitError(fmt::format("the shuffles are past the limit of {} inside each other",
                               limits::shuffle_depth));
}

OrNodeId UpperGraph::add(const OrNode& or_node, bool flat) {
  std::uint32_t depth = 0;
  for (const ControllerLink& link : or_node.links) depth = std::max(depth, forks_[link.fork].depth);
  check_shuffle_depth(depth);
  return or_nodes_.add({store(words_, or_node.words), store(links_, or_node.links), depth, flat});
}

ForkId UpperGraph::add(const Fork& fork) {
  std::uint32_t depth = 0;
  for (const OrNodeId operand : fork.operands) {
    if (operand != none<OrNodeId>) depth = std::max(depth, or_nodes_[operand].depth);
  }
  return forks_.add({fork.rule, fork.history, store(operands_, fork.operands), depth + 1});
}

OrNode UpperGraph::operator[](OrNodeId id) const {
  if (id == none<OrNodeId>) return {};
  return {fetch(words_, or_nodes_[id].words), fetch(links_, or_nodes_[id].links)};
}

Fork UpperGraph::operator[](ForkId id) const {
  return {forks_[id].rule, forks_[id].history, fetch(operands_, forks_[id].operands)};
}

void UpperGraph::truncate(const Mark& mark) {
  or_nodes_.resize(mark.or_nodes);
  words_.resize(mark.words);
  links_.resize(mark.links);
  forks_.resize(mark.forks);
  operands_.resize(mark.operands);
}

}  // namespace troupe::detail::glrs
