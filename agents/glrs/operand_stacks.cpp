#include "agents/glrs/operand_stacks.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <utility>

#include "base/containers/sorted.hpp"
#include "base/limits/budget.hpp"
#include "base/limits/limits.hpp"

namespace troupe::detail::glrs {

// NOLINTBEGIN(misc-no-recursion): no deeper than `limits::shuffle_depth`

OperandStacks::OperandStacks(const Language& language, const ShuffleNesting& facts)
    : grammar(language.grammar),
      nesting(facts),
      shared(language),
      empties_(language.analysis, shared.forest) {
  shared.empty_shuffle = [this](RuleId rule) { return empties_.packed_node(rule, 0); };
}

void OperandStacks::begin(std::shared_ptr<lr::States> states, SemanticChecker* checker,
                          bool eager) {
  if (reach_states_.lock() != states) reach_.clear();
  reach_states_ = states;
  shared.begin(std::move(states), checker);
  eager_ = eager;
}

void OperandStacks::end() {
  restore({.shared = {.standing = shared.actions.standing()}});
  shared.end();
}

OperandStacks::Mark OperandStacks::mark() const {
  return {shared.mark(),
          upper.mark(),
          {empties_.mark(), origins_.size(), closed_.size(), ended_.size(), finished_.size()},
          work_};
}

void OperandStacks::restore(const Mark& mark) {
  shared.restore(mark.shared);
  upper.truncate(mark.upper);
  empties_.truncate(mark.tables[0]);
  origins_.truncate(mark.tables[1]);
  closed_.truncate(mark.tables[2]);
  ended_.resize(mark.tables[3]);
  finished_.truncate(mark.tables[4]);
  work_ = mark.work;
  if (steps) steps->truncate();
}

std::uint32_t OperandStacks::origin(Symbol goal) {
  return origins_.get(goal, [&] {
    const std::uint32_t level = builder_.begin_level(Token::any);
    builder_.add_bottom(shared.items().start_of(goal));
    builder_.finish_level();
    return level;
  });
}

OperandStacks::ReducedThread OperandStacks::close(OrNodeId id, Symbol goal, Token ahead,
                                                  bool anywhere) {
  if (id == none<OrNodeId>) return {origin(goal), {}};
  ahead = allowed(ahead);
  auto known = closed_.find(pair_key(id, Token::any));
  if (!known) known = closed_.find(pair_key(id, ahead));
  if (known) {
    const auto first = ended_.begin() + known->first;
    return {known->level, SmallVector<EndedShuffle>(first, first + known->size)};
  }

  const OrNode or_node = upper[id];
  ReducedThread closed{no_level, {}};
  for_each_base(or_node.links, [&](std::span<const ControllerLink> links) {
    end_shuffles(links, ahead, closed.ended);
  });
  if (anywhere || !or_node.words.empty() || !closed.ended.empty()) {
    const std::size_t first_node = shared.forest.node_count();
    closed.level = builder_.begin_level(ahead);
    if (anywhere) builder_.add_bottom(shared.items().anywhere());
    for (const NodeId word : or_node.words) builder_.shift(word);
    for (const auto& [base, rule, node] : closed.ended) {
      if (predicts(base, rule)) builder_.offer(base, {rule, {node, none<NodeId>}});
    }
    builder_.finish_level();
    if (steps) steps->note_reductions(goal, first_node);
  }
  closed_.add(pair_key(id, ahead), {closed.level, static_cast<std::uint32_t>(ended_.size()),
                                    static_cast<std::uint32_t>(closed.ended.size())});
  ended_.insert(ended_.end(), closed.ended.begin(), closed.ended.end());
  return closed;
}

NodeId OperandStacks::accepted(std::uint32_t level) const {
  const glr::VertexId vertex = level == no_level ? none<glr::VertexId> : shared.accepting(level);
  return vertex == none<glr::VertexId> ? none<NodeId>
                                       : shared.stack[shared.stack[vertex].links].node;
}

NodeId OperandStacks::whole(OrNodeId id, Symbol goal) {
  return accepted(close(id, goal, Token::nothing).level);
}

/// The intermediate node of a fork's history and all its operands' trees; none if one of them
/// cannot end.
NodeId OperandStacks::finish(ForkId id) {
  return finished_.get(id, [&] {
    const Fork fork = upper[id];
    const auto goals = grammar.right(fork.rule);
    for (std::size_t i = 0; i < goals.size(); ++i) {
      if (fork.operands[i] == none<OrNodeId> && !shared.language.analysis.nullable(goals[i]))
        return none<NodeId>;
    }
    SmallVector<NodeId> trees;
    for (std::size_t i = 0; i < goals.size(); ++i) {
      if (trees.emplace_back(whole(fork.operands[i], goals[i])) == none<NodeId>)
        return none<NodeId>;
    }
    NodeId node = fork.history;
    for (std::uint32_t i = 0; i < trees.size(); ++i) node = join(node, within(i, trees[i]));
    return node;
  });
}

void OperandStacks::end_shuffles(std::span<const ControllerLink> links, Token ahead,
                                 SmallVector<EndedShuffle>& all) {
  const lr::ItemLookahead& lookahead = shared.states->lookahead(ahead);
  std::map<RuleId, std::vector<Forest::PackedNode>> packed_nodes;
  for (const ControllerLink& link : links) {
    const RuleId rule = upper.rule(link.fork);
    const NodeId node =
        lookahead.follows(grammar.rule(rule).left) ? finish(link.fork) : none<NodeId>;
    if (node != none<NodeId>) packed_nodes[rule].push_back({none<RuleId>, {node, none<NodeId>}});
  }
  if (packed_nodes.empty()) return;
  SmallVector<EndedShuffle> ended;
  for (const auto& entry : packed_nodes) {
    ended.push_back({links[0].base, entry.first, shared.forest.add_node(none<Symbol>, 0, 0)});
  }
  end_parents(ended, lookahead);

  // A shuffle also ends if one operand has just another that ends, and the rest are empty.
  std::map<Symbol, NodeId> lifted;
  for (const auto& [operand, goal, may_end, may_go_on] : parents({ended.data(), ended.size()})) {
    if (!may_end || !nesting.others_nullable(operand) ||
        !lookahead.follows(grammar.rule(operand.rule).left))
      continue;
    if (!lifted.contains(goal))
      lifted[goal] = accepted(lift({ended.data(), ended.size()}, goal, Token::nothing));
    const auto goals = grammar.right(operand.rule);
    NodeId node = opening(operand.index);
    for (std::uint32_t i = 0; i < goals.size(); ++i) {
      node = join(node,
                  within(i, i == operand.index ? lifted[goal] : whole(none<OrNodeId>, goals[i])));
    }
    packed_nodes[operand.rule].push_back({none<RuleId>, {node, none<NodeId>}});
  }
  for (const EndedShuffle& shuffle : ended)
    shared.forest.set_ordered_packed_nodes(shuffle.derivations, packed_nodes[shuffle.rule]);
  all.insert(all.end(), ended.begin(), ended.end());
}

/// Adds the shuffles that can consist of just one of the others. They get their packed nodes later,
/// since they may form a cycle.
void OperandStacks::end_parents(SmallVector<EndedShuffle>& ended, const lr::ItemLookahead& ahead) {
  const std::uint32_t base = ended[0].base;
  for (std::size_t i = 0; i < ended.size(); ++i) {
    for (const ShuffleNesting::Parent& parent : nesting.parents(ended[i].rule)) {
      const RuleId rule = parent.operand.rule;
      if (parent.may_end && ahead.follows(grammar.rule(rule).left) && reaches(base, rule) &&
          std::ranges::count(ended, rule, &EndedShuffle::rule) == 0 &&
          nesting.others_nullable(parent.operand)) {
        ended.push_back({base, rule, shared.forest.add_node(none<Symbol>, 0, 0)});
      }
    }
  }
}

SmallVector<ShuffleNesting::Parent> OperandStacks::parents(std::span<const EndedShuffle> ended) {
  SmallVector<ShuffleNesting::Parent> all;
  for (const EndedShuffle& shuffle : ended) {
    for (const ShuffleNesting::Parent& parent : nesting.parents(shuffle.rule)) {
      if (reaches(shuffle.base, parent.operand.rule)) all.push_back(parent);
    }
  }
  const auto place = [](const ShuffleNesting::Parent& parent) {
    return pair_key(parent.operand.rule, parent.operand.index);
  };
  std::ranges::sort(all, {}, [&](const ShuffleNesting::Parent& parent) {
    return std::pair(place(parent), !parent.may_end);
  });
  unique_by(all, place);
  return all;
}

std::uint32_t OperandStacks::lift(std::span<const EndedShuffle> ended, Symbol goal, Token ahead) {
  const std::uint32_t below = origin(goal);
  const std::uint32_t level = builder_.begin_level(allowed(ahead));
  for (const EndedShuffle& shuffle : ended) {
    if (predicts(below, shuffle.rule))
      builder_.offer(below, {shuffle.rule, {shuffle.derivations, none<NodeId>}});
  }
  builder_.finish_level();
  return level;
}

bool OperandStacks::is_closed(const Fork& fork, std::uint32_t operand) const {
  return std::ranges::any_of(
      grammar.order(fork.rule).successors(operand),
      [&](std::uint32_t later) { return fork.operands[later] != none<OrNodeId>; });
}

bool OperandStacks::is_open(const Fork& fork, std::uint32_t operand) {
  const auto can_end = [&](std::uint32_t before) {
    const Symbol goal = nesting.symbol({fork.rule, before});
    return fork.operands[before] == none<OrNodeId>
               ? shared.language.analysis.nullable(goal)
               : whole(fork.operands[before], goal) != none<NodeId>;
  };
  return !is_closed(fork, operand) &&
         (fork.operands[operand] != none<OrNodeId> ||
          std::ranges::all_of(grammar.order(fork.rule).predecessors(operand), can_end));
}

bool OperandStacks::predicts(std::uint32_t level, RuleId rule) {
  return shared.stack[shared.goto_set(level, grammar.rule(rule).left)].targets.size() > 0;
}

bool OperandStacks::reaches(std::uint32_t level, RuleId rule) {
  bool found = false;
  for (const glr::VertexId vertex : shared.stack.vertices(level)) {
    found = found || reaches(*shared.stack[vertex].state, rule);
  }
  return found;
}

bool OperandStacks::reaches(const lr::State& state, RuleId rule) {
  const lr::Closure& closure = shared.states->closure(state);
  if (closure.shuffles.empty()) return false;
  const auto [known, fresh] = reach_.try_emplace(&closure);
  if (fresh) known->second = nesting.reach(closure.shuffles);
  return known->second.contains(rule);
}

NodeId OperandStacks::join(NodeId first, NodeId second) {
  if (first == none<NodeId> || second == none<NodeId>) return std::min(first, second);
  return shared.forest.add_node(none<Symbol>, 0, 0, {none<RuleId>, {first, second}});
}

NodeId OperandStacks::within(std::uint32_t operand, NodeId trees, std::uint32_t holes) {
  if (trees == none<NodeId>) return trees;
  return shared.forest.add_node(marks::operand, operand, holes,
                                {none<RuleId>, {trees, none<NodeId>}});
}

void OperandStacks::begin_word(std::size_t at, bool is_shared) {
  if (is_shared) ++work_;
  shared.forest.check_room();
  word_bound_ = work_ + limits::configurations;
  sentence_bound_ = limits::sentence_configurations + at * limits::work_per_word;
}

void OperandStacks::charge(std::size_t operands) {
  ++shared.actions.done;
  if (work_ > 0) work_ += 1 + operands / 16;
  if (shared.actions.done % 1024 == 0) check_budget();
  if (work_ <= std::min(word_bound_, sentence_bound_)) return;
  throw LimitError(
      fmt::format("the shuffles are past the limit of {} live configurations {}; operands that "
                  "share words can interleave in too many ways",
                  work_ > word_bound_ ? limits::configurations : sentence_bound_,
                  work_ > word_bound_ ? "at one word" : "in this sentence"));
}

// NOLINTEND(misc-no-recursion)

}  // namespace troupe::detail::glrs
