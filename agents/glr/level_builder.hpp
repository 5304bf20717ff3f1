// Builds one level of the graph-structured stack by Tomita's generalised LR (GLR) algorithm, as
// chapter 2 of Linton Miller, "Flexible Table-Driven Parsing for Natural Language Processing"
// (1994), describes it.
//
// A step shifts one word onto all stacks that take it, which makes a new level, and then does every
// reduction that the next word allows. Stacks that reach one state share its vertex, and
// derivations of one symbol over one span share its node. Only a new node is pushed, so a cycle
// just adds a packed node.
//
// An empty node stands on the level that is still growing, where Tomita's algorithm misses
// reductions or never ends. Here the level's empty nodes meet its vertices, and the rule prefixes
// that end there, each pair once and in either order. Tested in
// tests/agents/engine/engines_test.cpp.

#pragma once

#include <boost/unordered/unordered_flat_set.hpp>

#include "agents/glr/action_extension.hpp"
#include "agents/glr/packer.hpp"
#include "agents/glr/shared_state.hpp"

namespace troupe::detail::glr {

class LevelBuilder {
 public:
  /// Both must outlive it. `extension` may be null.
  LevelBuilder(SharedState& shared, ActionExtension* extension)
      : shared_(shared), extension_(extension) {}

  /// Adds a level, on which the calls up to `finish_level` put what ends there. Returns its number.
  std::uint32_t begin_level(Token ahead);
  /// A stack begins here.
  void add_bottom(lr::Item item);
  void shift(Token word, std::uint32_t below);
  /// The same for a node that is there, and begins at its level.
  void shift(NodeId node);
  /// A derivation from the level `below` that was made elsewhere.
  void offer(std::uint32_t below, const Forest::PackedNode& packed_node);
  /// Does all reductions.
  void finish_level();

 private:
  struct Pushed {
    NodeId node;
    GotoSetId goto_set;                         // none for an empty node
    RuleId rule;                                // by which it was first made
    std::uint32_t begun = none<std::uint32_t>;  // as `ActionExtension::Completion::begun`
  };

  struct Waiting {
    lr::Item item;
    RulePrefix prefix;
  };

  void close();
  void reduce_above(const Pushed& pushed);
  void meet_empty(const Pushed& empty);
  void meet_vertex(VertexId id);
  void push_empty(const Pushed& empty, VertexId below);
  void extend_by_empty(const Waiting& waiting, NodeId node);

  void begin_rule(lr::Item item, NodeId node);
  void join(lr::Item item, const RulePrefix& prefix, NodeId last);
  void derive(lr::Item item, std::uint32_t from, const std::array<NodeId, 2>& parts,
              NodeId prefix = none<NodeId>);
  void add_derivation(const Forest::PackedNode& packed_node, std::uint32_t from, ValueId value,
                      ActionExtension::Completion completion);
  void note_rejection(lr::Item item, std::uint32_t from) const;
  void push(const Pushed& pushed, std::string_view action);
  void push_onto(NodeId node, const GraphStack::Target& target, const StepLog::Action& action);

  bool reduces(lr::Item item) const;
  bool goes_on(lr::Item item) const;
  bool needs_vertex(const lr::State& state) const;
  void keep_prefixes();

  SharedState& shared_;
  ActionExtension* extension_;
  const lr::Items* items_ = nullptr;
  AmbiguityPacker packer_{shared_.forest};

  // Of the top level.
  std::uint32_t level_ = 0;
  const lr::ItemLookahead* ahead_ = nullptr;
  boost::unordered_flat_map<const lr::State*, VertexId> by_class_;  // none if it does not last
  std::vector<Pushed> pushed_;
  std::uint32_t last_begun_ = none<std::uint32_t>;  // of the one whose reductions are being done
  std::vector<Waiting> waiting_;  // the rule prefixes that an empty node may extend
  // What has met all the others so far.
  std::vector<Pushed> met_empties_;
  std::size_t met_prefixes_ = 0;
  std::size_t met_vertices_ = 0;
  boost::unordered_flat_set<std::uint64_t> begun_;  // items with their empty first node, or none
  std::vector<RulePrefix> kept_;
};

}  // namespace troupe::detail::glr
