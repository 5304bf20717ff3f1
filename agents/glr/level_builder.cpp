#include "agents/glr/level_builder.hpp"

#include <algorithm>

#include "base/limits/budget.hpp"

namespace troupe::detail::glr {

using lr::Item;

std::uint32_t LevelBuilder::begin_level(Token ahead) {
  GraphStack& stack = shared_.stack;
  items_ = &shared_.items();
  ahead_ = &shared_.states->lookahead(ahead);
  level_ = stack.levels();
  stack.reach(level_);
  packer_.begin(level_);
  met_vertices_ = stack.vertex_count();
  return level_;
}

void LevelBuilder::add_bottom(Item item) {
  shared_.stack.add_vertex(shared_.states->with(item), none<Symbol>);
}

void LevelBuilder::shift(Token word, std::uint32_t below) {
  for (const Symbol symbol : shared_.language.lexicon.words_of(word)) {
    const ValueId value = word_value(shared_.checker, word, symbol);
    shift(shared_.forest.add_node(symbol, below, level_, value));
  }
}

void LevelBuilder::shift(NodeId node) {
  ++shared_.actions.done;
  const Forest::Node& word = shared_.forest.node(node);
  push({node, shared_.goto_set(word.from, word.symbol), none<RuleId>}, "shift");
}

void LevelBuilder::offer(std::uint32_t below, const Forest::PackedNode& packed_node) {
  ++shared_.actions.done;
  const Symbol left = shared_.language.grammar.rule(packed_node.rule).left;
  const auto [node, fresh] = packer_.add(left, below, {}, packed_node);
  if (!fresh) return;
  if (below == level_) {
    pushed_.push_back({node, none<GotoSetId>, packed_node.rule});
  } else {
    push({node, shared_.goto_set(below, left), packed_node.rule}, "reduce");
  }
}

void LevelBuilder::finish_level() {
  close();
  packer_.commit();
  keep_prefixes();
  by_class_.clear();
  pushed_.clear();
  met_empties_.clear();
  met_prefixes_ = 0;
  begun_.clear();
  if (extension_ != nullptr) extension_->act(*ahead_);
}

void LevelBuilder::close() {
  for (std::size_t next = 0;;) {
    poll_budget();
    if (next < pushed_.size()) {
      const Pushed pushed = pushed_[next++];
      if (pushed.goto_set == none<GotoSetId>) {
        meet_empty(pushed);
      } else {
        last_begun_ = pushed.begun;
        reduce_above(pushed);
        last_begun_ = none<std::uint32_t>;
      }
    } else if (met_vertices_ < shared_.stack.vertex_count()) {
      meet_vertex(id_at<VertexId>(met_vertices_++));
    } else if (met_prefixes_ < waiting_.size()) {
      const Waiting waiting = waiting_[met_prefixes_++];
      for (const Pushed& empty : met_empties_) extend_by_empty(waiting, empty.node);
    } else {
      return;
    }
  }
}

/// Does the reductions whose paths begin with a node that is not empty.
void LevelBuilder::reduce_above(const Pushed& pushed) {
  const std::uint32_t below = shared_.forest.node(pushed.node).from;
  for (const ReadyId id : shared_.stack[pushed.goto_set].ready) {
    const Item item = shared_.stack[id];
    if (!reduces(item) && !goes_on(item)) continue;
    const lr::Items::Entry& entry = (*items_)[item];
    if (entry.depth == 1) {
      begin_rule(item, pushed.node);
      continue;
    }
    for (const RulePrefix& prefix : shared_.paths.prefixes(entry.parent, below))
      join(item, prefix, pushed.node);
  }
}

void LevelBuilder::meet_empty(const Pushed& empty) {
  met_empties_.push_back(empty);
  const std::size_t first = raw(*shared_.stack.vertices(level_).begin());
  for (const VertexId id : IdRange<VertexId>(first, met_vertices_)) push_empty(empty, id);
  for (std::size_t i = 0; i < met_prefixes_; ++i) extend_by_empty(Waiting(waiting_[i]), empty.node);
}

void LevelBuilder::meet_vertex(VertexId id) {
  if (!items_->has_empty_rules()) return;
  for (const Symbol symbol : shared_.states->closure(*shared_.stack[id].state).empty) {
    const Item item = lr::Items::root(symbol);
    if (reduces(item) && begun_.insert(pair_key(item, none<NodeId>)).second) {
      derive(item, level_, {none<NodeId>, none<NodeId>});
    }
  }
  const Grammar& grammar = shared_.language.grammar;
  const auto nullable = [&](Symbol operand) { return items_->analysis().nullable(operand); };
  for (const RuleId rule : shared_.states->closure(*shared_.stack[id].state).shuffles) {
    if (ahead_->follows(grammar.rule(rule).left) &&
        std::ranges::all_of(grammar.right(rule), nullable) &&
        begun_.insert(pair_key(none<Item>, rule)).second) {
      offer(level_, shared_.empty_shuffle(rule));
    }
  }
  for (const Pushed& empty : met_empties_) push_empty(empty, id);
}

void LevelBuilder::push_empty(const Pushed& empty, VertexId below) {
  const lr::State* const state =
      shared_.states->go(*shared_.stack[below].state, shared_.forest.node(empty.node).symbol);
  if (state == nullptr) return;
  push_onto(empty.node, {state, below}, {"reduce", empty.rule});
  for (const Item item : state->ready) {
    if ((*items_)[item].depth == 1 && begun_.insert(pair_key(item, empty.node)).second) {
      begin_rule(item, empty.node);
    }
  }
}

void LevelBuilder::extend_by_empty(const Waiting& waiting, NodeId node) {
  const Item item = items_->child(waiting.item, shared_.forest.node(node).symbol);
  if (item != none<Item> && (reduces(item) || goes_on(item))) join(item, waiting.prefix, node);
}

/// `node` is the only symbol before the dot.
void LevelBuilder::begin_rule(Item item, NodeId node) {
  const std::uint32_t from = shared_.forest.node(node).from;
  if (shared_.paths.joined_value(item, none<NodeId>, node) == none<ValueId>)
    return note_rejection(item, from);
  if (reduces(item)) derive(item, from, {node, none<NodeId>});
  if (goes_on(item)) waiting_.push_back({item, {node, from}});
}

void LevelBuilder::join(Item item, const RulePrefix& prefix, NodeId last) {
  const bool waits = goes_on(item);
  if (!waits && !shared_.paths.is_filtered(item)) {
    derive(item, prefix.from, {prefix.node, last}, prefix.node);
    return;
  }
  const ValueId value = shared_.paths.joined_value(item, prefix.node, last);
  if (value == none<ValueId>) return note_rejection(item, prefix.from);
  // The oracle is asked once for all the ways to divide a span among children of equal values.
  const auto [node, fresh] =
      packer_.add(item, prefix.from, value, {none<RuleId>, {prefix.node, last}});
  if (fresh && waits) waiting_.push_back({item, {node, prefix.from}});
  if (fresh && reduces(item)) derive(item, prefix.from, {node, none<NodeId>}, prefix.node);
}

/// Reduces by the rule that ends at `item`. `prefix` is the node of all its symbols but the last.
void LevelBuilder::derive(Item item, std::uint32_t from, const std::array<NodeId, 2>& parts,
                          NodeId prefix) {
  const RuleId rule = (*items_)[item].rule;
  ActionExtension::Completion completion;
  if (extension_ != nullptr) {
    completion = extension_->completion(item, prefix, last_begun_);
    if (!completion.wanted) return;
  }
  ++shared_.actions.done;
  if (!shared_.paths.is_filtered(item)) return add_derivation({rule, parts}, from, {}, completion);
  const ValueId children =
      parts[0] == none<NodeId> ? ValueId{} : shared_.forest.node(parts[0]).value;
  const auto add = [&](RuleId own, ValueId value) {
    add_derivation({own, parts}, from, value, completion);
  };
  if (!shared_.checker->derive(rule, {from, level_}, children, add)) note_rejection(item, from);
}

void LevelBuilder::note_rejection(Item item, std::uint32_t from) const {
  if (shared_.steps == nullptr) return;
  const auto [rule, depth] = items_->dot(item);
  shared_.steps->note({"reject", rule, depth}, from, level_, shared_.rejecter(item));
}

void LevelBuilder::add_derivation(const Forest::PackedNode& packed_node, std::uint32_t from,
                                  ValueId value, ActionExtension::Completion completion) {
  const RuleId rule = packed_node.rule;
  const Symbol left = shared_.language.grammar.rule(rule).left;
  const auto [node, fresh] = packer_.add(left, from, value, packed_node);
  if (!fresh) {
    if (shared_.steps != nullptr) shared_.steps->note_packing(rule, from, level_);
  } else if (from == level_) {
    pushed_.push_back({node, none<GotoSetId>, rule});
  } else {
    if (completion.goto_set == none<GotoSetId>) completion.goto_set = shared_.goto_set(from, left);
    push({node, completion.goto_set, rule, completion.begun},
         completion.begun == none<std::uint32_t> ? "reduce" : "complete");
  }
}

void LevelBuilder::push(const Pushed& pushed, std::string_view action) {
  pushed_.push_back(pushed);
  for (const TargetId id : shared_.stack[pushed.goto_set].targets) {
    push_onto(pushed.node, shared_.stack[id], {action, pushed.rule});
  }
}

/// A state that can only reduce, or do nothing, gets no vertex: no path will pass through it.
void LevelBuilder::push_onto(NodeId node, const GraphStack::Target& target,
                             const StepLog::Action& action) {
  GraphStack& stack = shared_.stack;
  const lr::State& state = *target.state;
  const auto [known, fresh] = by_class_.try_emplace(state.core, none<VertexId>);
  if (fresh && needs_vertex(state))
    known->second = stack.add_vertex(state, shared_.forest.node(node).symbol);
  const VertexId vertex = known->second;
  if (vertex != none<VertexId>) {
    if (stack[vertex].state != &state) {
      stack[vertex].live = stack[vertex].state =
          &shared_.states->merged(*stack[vertex].state, state);
    }
    stack.link(vertex, node, target);
  }
  if (shared_.steps == nullptr) return;
  const bool stuck = vertex == none<VertexId> &&
                     std::ranges::none_of(state.ready, [&](Item item) { return reduces(item); });
  shared_.steps->push(action, shared_.forest.node(node), stack, target, stuck);
}

bool LevelBuilder::reduces(Item item) const {
  const lr::Items::Entry& entry = (*items_)[item];
  return entry.rule != none<RuleId> && ahead_->follows(entry.left);
}

/// Whether an empty symbol may come next, and lead to something.
bool LevelBuilder::goes_on(Item item) const {
  const lr::Items::Entry& entry = (*items_)[item];
  return entry.nullable_next &&
         (ahead_->opens(item) || (entry.ends && ahead_->follows(entry.left)));
}

bool LevelBuilder::needs_vertex(const lr::State& state) const {
  const auto waits = [&](lr::KernelItem dot) {
    return ahead_->opens(dot.item()) || (ahead_->ends() && items_->accepts(dot.item()));
  };
  return std::ranges::any_of(state.kernel, waits) ||
         std::ranges::any_of(state.ready, [&](Item item) { return goes_on(item); });
}

/// Later reductions must find the same rule prefixes that this level has made.
void LevelBuilder::keep_prefixes() {
  std::ranges::sort(waiting_, {},
                    [](const Waiting& at) { return pair_key(at.item, at.prefix.node); });
  for (auto at = waiting_.begin(); at != waiting_.end();) {
    const Item item = at->item;
    for (kept_.clear(); at != waiting_.end() && at->item == item; ++at) kept_.push_back(at->prefix);
    shared_.paths.set(item, level_, kept_);
  }
  waiting_.clear();
}

}  // namespace troupe::detail::glr
