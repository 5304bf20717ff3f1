// The actions that the L* algorithm adds to the GLR parser: chapters 4 to 6 of Linton Miller,
// "Flexible Table-Driven Parsing for Natural Language Processing" (1994).
//
// Once a level has its ordinary reductions, each rule that is past its head is reduced eagerly to
// an incomplete derivation, or combined with the one that it already has. That cascades upward, and
// the oracle may reject any of it. A derivation with no use left is taken off the stack, and a
// vertex with no derivation left is deleted, before the next word is shifted onto it.
//
// Unlike in the thesis, an eager reduction pushes no vertex and makes no forest node. Its
// incomplete node is a record beside the stack. So a completing reduction does more than mark a
// node complete: GLR builds the node and its vertex then, as for any reduction. It follows its
// combine pointer, and goes only where the incomplete node is still wanted. Since only finished
// nodes are in the forest, provisional packing never has to be undone, and an edit just drops
// levels. Tested in tests/agents/lstar/lstar_test.cpp and tests/agents/engine/engines_test.cpp.

#pragma once

#include "agents/glr/action_extension.hpp"
#include "agents/lstar/cascade.hpp"

namespace troupe::detail::lstar {

class EagerActions final : public glr::ActionExtension {
 public:
  /// `shared` must outlive it, and have states with flags.
  explicit EagerActions(glr::SharedState& shared) : shared_(shared), context_{shared, {}} {}

  void act(const lr::ItemLookahead& ahead) override;
  Completion completion(lr::Item item, NodeId prefix, std::uint32_t last) const override;
  void drop_from(std::uint32_t level) override { context_.incomplete_nodes.drop_from(level); }
  /// Up to `most` trees over all words so far that still lack something, in brackets.
  std::vector<std::string> incomplete_trees(std::size_t most) const;

 private:
  void find_eager_dots(const lr::ItemLookahead& ahead);
  bool find_rules(lr::KernelItem dot, const lr::ItemLookahead& ahead);
  void reduce(lr::KernelItem dot, const lr::ItemLookahead& ahead);
  bool drop_dead_prefixes(lr::KernelItem dot, const lr::ItemLookahead& ahead);
  void delete_vertices(const lr::ItemLookahead& ahead);

  glr::SharedState& shared_;
  SentenceState context_;
  CascadedReductions cascade_{context_};
  // Scratch.
  lr::Kernel dots_;
  std::vector<RuleId> rules_;
  std::vector<glr::RulePrefix> prefixes_;
  std::vector<lr::Item> emptied_;  // sorted
};

}  // namespace troupe::detail::lstar
