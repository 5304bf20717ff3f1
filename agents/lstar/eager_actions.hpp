// The L* algorithm of P. Miller, "Flexible Table-Driven Parsing for Natural Language Processing"
// (1994), chapters 4 to 6, as further actions of the GLR parser.
//
// Once a level has its ordinary reductions, each rule that is past its head is reduced eagerly to
// an incomplete derivation, or combined with the one that it already has. That cascades upward, and
// the oracle may reject any of it. A derivation with no use left is taken off the stack, and a
// vertex with no derivation left is deleted, before the next word is shifted onto it.
//
// A rule that reaches its end follows its combine pointer. The completing reduction goes only where
// its opening is still wanted. It moves the derivation into the node for the word that it ends at,
// which checks the provisional packing: those that end together stay packed, and the others stay
// open. Tested in tests/agents/lstar/lstar_test.cpp and tests/agents/engine/engines_test.cpp.

#pragma once

#include "agents/lstar/cascade.hpp"

namespace troupe::detail::lstar {

class EagerActions final : public glr::Extension {
 public:
  /// `space` must outlive it, and have states with flags.
  explicit EagerActions(glr::Workspace& space) : space_(space), context_{space, {}} {}

  void act(const lr::Horizon& ahead) override;
  Completion completion(lr::Item item, NodeId prefix, std::uint32_t last) const override;
  void drop_from(std::uint32_t level) override { context_.openings.drop_from(level); }
  std::vector<std::string> incomplete_trees(std::size_t most) override;

 private:
  void find_eager_dots(const lr::Horizon& ahead);
  bool find_rules(lr::Dot dot, const lr::Horizon& ahead);
  void reduce(lr::Dot dot, const lr::Horizon& ahead);
  bool drop_dead_runs(lr::Dot dot, const lr::Horizon& ahead);
  void delete_vertices(const lr::Horizon& ahead);

  glr::Workspace& space_;
  Context context_;
  Cascade cascade_{context_};
  // Scratch.
  lr::Kernel dots_;
  std::vector<RuleId> rules_;
  std::vector<glr::Run> runs_;
  std::vector<lr::Item> emptied_;  // sorted
};

}  // namespace troupe::detail::lstar
