#include "agents/lcfrs/level_builder.hpp"

#include <algorithm>
#include <utility>

#include <fmt/format.h>

#include "base/containers/sorted.hpp"
#include "base/limits/budget.hpp"
#include "base/limits/limits.hpp"

namespace troupe::detail::lcfrs {

void LevelBuilder::prepare(std::shared_ptr<States> states, bool everywhere) {
  stack_.use(std::move(states));
  everywhere_ = everywhere;
}

void LevelBuilder::shift(Token token, Token next) {
  open_level(next);
  if (position() == 0) {
    stack_.push({&stack_.states()->start()}, *lookahead_);
    if (const Symbol start = form_.grammar.start(); language_.analysis.nullable(start))
      levels_.back().root = empties_.of(start, 0);
    return;
  }
  const std::uint32_t from = position() - 1;
  for (const Symbol word : language_.lexicon.words_of(token)) {
    agenda_.push_back(store_.parts.add({id_at<Label>(raw(word)), none<PhraseId>, from, from + 1,
                                        forest.add_node(word, from, from + 1)}));
  }
  for (std::size_t done = 0; done < agenda_.size();) go_to(agenda_[done++]);
  close_level();
}

void LevelBuilder::truncate(std::size_t levels) {
  forest.roots.clear();
  if (levels >= levels_.size()) return;
  const Level& first = levels_[levels];
  forest.truncate(first.forest);
  if (levels == 0) forest.clear();
  runs_.resize(first.runs);
  store_.truncate(first.suspended);
  store_.parts.resize(first.parts);
  empties_.truncate(first.empties);
  actions.undo(first.actions);
  stack_.truncate(levels);
  levels_.resize(levels);
}

void LevelBuilder::work() {
  if (++actions.done % actions_per_turn != 0) return;
  check_budget();
  if (form_.grammar.kind() == GrammarKind::lcfrs &&
      actions.standing() > limits::lcfrs_work + limits::work_per_word * levels_.size()) {
    throw LimitError(
        fmt::format("the sentence is past the limit of {} partial derivations, at word {}",
                    limits::lcfrs_work, position()));
  }
}

std::span<const ActiveItem> LevelBuilder::runs(std::size_t level) const {
  const std::size_t end = level + 1 < levels_.size() ? levels_[level + 1].runs : runs_.size();
  return {runs_.data() + levels_[level].runs, runs_.data() + end};
}

void LevelBuilder::open_level(Token next) {
  levels_.push_back({forest.mark(), runs_.size(), store_.parts.size(), store_.size(),
                     empties_.mark(), actions.standing()});
  lookahead_ = &lookaheads_.at(next);
  stack_.open_level();
  if (everywhere_) stack_.push({&stack_.states()->everywhere()}, *lookahead_);
  new_runs_.clear();
  agenda_.clear();
  empty_out(parts_);
  empty_out(prefixes_);
}

void LevelBuilder::close_level() {
  derivations_.commit(forest);
  std::ranges::stable_sort(new_runs_, {},
                           [&](const ActiveItem& run) { return form_.items[run.item].next; });
  std::uint32_t& floor = levels_.back().floor;
  for (ActiveItem& run : new_runs_) {
    for (const ActiveItem::Child& child : run.children) {
      if (store_.parts[child.part].node == none<NodeId>)
        floor = std::min(floor, store_.start_of(child.part));
    }
    if (form_.components[form_.items[run.item].component].index > 0)
      floor = std::min(floor, levels_[run.from].floor);
    runs_.push_back(std::move(run));
  }
}

/// Shifts a word, or goes on after a component, on all stacks at its start.
void LevelBuilder::go_to(PhraseId id) {
  const PartialPhrase part = store_.parts[id];
  if (part.label == form_.start() && part.from == 0) levels_.back().root = part.node;
  const GraphStack::Transitions& moves = stack_.moves(part.from, part.label);
  for (const GraphStack::Vertex& target : moves.targets) stack_.push(target, *lookahead_);
  const auto wanted = [&](const ActiveItem& run) { return form_.items[run.item].next; };
  for (const ActiveItem& run : with_key(runs(part.from), part.label, wanted)) {
    const PhraseId begun = run.part_of(form_.items[run.item].child);
    if ((begun == none<PhraseId> || begun == part.earlier) &&
        lookahead_->admits(successor(run.item)))
      advance(run, id);
  }
  for (const ItemId item : moves.begun) {
    if (!lookahead_->admits(successor(item))) continue;
    ActiveItem run{form_.items[item].opening, part.from};
    for (; run.item != item; run.item = successor(run.item))
      run.set({form_.items[run.item].child, empty_child(run.item, part.from)});
    advance(std::move(run), id);
  }
}

void LevelBuilder::advance(ActiveItem run, PhraseId part) {
  const bool first = form_.components[form_.items[run.item].component].index == 0;
  for (;; part = empty_child(run.item, position())) {
    work();
    run.set({form_.items[run.item].child, part});
    run.item = successor(run.item);
    const Item& item = form_.items[run.item];
    if (item.is_end()) return reduce(run);
    if (first && !pack(run)) return;
    if (item.presence != Presence::absent) new_runs_.push_back(run);
    if (!item.may_skip() || !lookahead_->admits(successor(run.item))) return;
  }
}

void LevelBuilder::reduce(const ActiveItem& run) {
  const Label component = form_.items[run.item].component;
  const Component& own = form_.components[component];
  if (own.index == 0 && own.last) return finish_component(run, {});
  const AddressBounds& here = stack_.moves(run.from, component).addresses;
  if (own.index == 0) return finish_component(run, here);
  store_.for_each_candidate(run, levels_[run.from].floor, [&](const ActiveItem& suspended) {
    work();
    const PartialPhrase& earlier = store_.parts[suspended.own];
    const AddressBounds shared = earlier.addresses & here;
    if (earlier.to > run.from || shared.empty() || !store_.agree(suspended, run)) return;
    ActiveItem whole = suspended;
    whole.item = run.item;
    whole.from = run.from;
    for (const ActiveItem::Child& child : run.children) whole.set(child);
    finish_component(std::move(whole), shared);
  });
}

/// Gives the phrase its derivation after the last component, and suspends it after any other.
void LevelBuilder::finish_component(ActiveItem run, const AddressBounds& addresses) {
  const Item& item = form_.items[run.item];
  const Component& component = form_.components[item.component];
  const auto [known, fresh] = parts_.try_emplace({pair_key(item.component, run.own), run.from},
                                                 id_at<PhraseId>(store_.parts.size()));
  const PhraseId id = known->second;
  if (fresh) {
    const std::uint32_t from = run.own == none<PhraseId> ? run.from : store_.start_of(run.own);
    const NodeId node =
        component.last ? forest.add_node(component.symbol, from, position()) : none<NodeId>;
    agenda_.push_back(
        store_.parts.add({item.component, run.own, run.from, position(), node, addresses}));
  }
  if (component.last) {
    derivations_.add(store_.parts[id].node, take_children(run, run.children.size(), item.rule));
    return;
  }
  run.item = successor(run.item);
  run.own = id;
  if (pack(run)) store_.suspend(std::move(run));
}

Forest::PackedNode LevelBuilder::take_children(ActiveItem& run, std::size_t count, RuleId rule) {
  boost::container::small_vector<NodeId, 4> nodes;
  if (run.prefix != none<NodeId>) nodes.push_back(run.prefix);
  for (std::size_t i = 0; i < count; ++i) nodes.push_back(store_.parts[run.children[i].part].node);
  run.children.erase(run.children.begin(),
                     run.children.begin() + static_cast<std::ptrdiff_t>(count));
  run.packed += static_cast<std::uint32_t>(count);
  return chain(forest, rule, {nodes.data(), nodes.size()});
}

/// Moves the leading children that are finished into the prefix. Returns false if that makes the
/// run equal to one that is there, which gets its derivations.
bool LevelBuilder::pack(ActiveItem& run) {
  std::size_t count = 0;
  while (count < run.children.size() && run.children[count].index == run.packed + count &&
         store_.parts[run.children[count].part].node != none<NodeId>)
    ++count;
  if (count == 0) return true;
  const Forest::PackedNode packed_node = take_children(run, count, none<RuleId>);
  const auto [left, right] = packed_node.parts;
  run.prefix = left;
  if (right == none<NodeId>) return true;
  const auto [known, fresh] = prefixes_.try_emplace(run);
  if (fresh)
    known->second = forest.add_node(
        none<Symbol>, std::min(forest.node(left).from, forest.node(right).from), position());
  run.prefix = known->second;
  derivations_.add(run.prefix, packed_node);
  return fresh;
}

PhraseId LevelBuilder::empty_child(ItemId id, std::uint32_t at) {
  const Symbol symbol = form_.grammar.right(form_.items[id].rule)[form_.items[id].child];
  const auto label = id_at<Label>(raw(symbol));
  const auto [known, fresh] = parts_.try_emplace({pair_key(label, none<PhraseId>), at},
                                                 id_at<PhraseId>(store_.parts.size()));
  if (fresh) store_.parts.add({label, none<PhraseId>, at, at, empties_.of(symbol, at)});
  return known->second;
}

}  // namespace troupe::detail::lcfrs
