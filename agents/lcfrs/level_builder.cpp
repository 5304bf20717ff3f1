#include "agents/lcfrs/level_builder.hpp"

#include <algorithm>
#include <utility>

#include <fmt/format.h>

#include "base/containers/sorted.hpp"
#include "base/limits/budget.hpp"
#include "base/limits/limits.hpp"
#include "forest/model/binarise.hpp"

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
  active_items_.resize(first.active_items);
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

std::span<const ActiveItem> LevelBuilder::active_items(std::size_t level) const {
  const std::size_t end =
      level + 1 < levels_.size() ? levels_[level + 1].active_items : active_items_.size();
  return {active_items_.data() + levels_[level].active_items, active_items_.data() + end};
}

void LevelBuilder::open_level(Token next) {
  levels_.push_back({forest.mark(), active_items_.size(), store_.parts.size(), store_.size(),
                     empties_.mark(), actions.standing()});
  lookahead_ = &lookaheads_.at(next);
  stack_.open_level();
  if (everywhere_) stack_.push({&stack_.states()->everywhere()}, *lookahead_);
  new_items_.clear();
  agenda_.clear();
  clear_and_shrink(parts_);
  clear_and_shrink(prefixes_);
}

void LevelBuilder::close_level() {
  derivations_.commit(forest);
  std::ranges::stable_sort(new_items_, {},
                           [&](const ActiveItem& active) { return form_.items[active.item].next; });
  std::uint32_t& floor = levels_.back().floor;
  for (ActiveItem& active : new_items_) {
    for (const ActiveItem::Child& child : active.children) {
      if (store_.parts[child.part].node == none<NodeId>)
        floor = std::min(floor, store_.start_of(child.part));
    }
    if (form_.components[form_.items[active.item].component].index > 0)
      floor = std::min(floor, levels_[active.from].floor);
    active_items_.push_back(std::move(active));
  }
}

/// Shifts a word, or goes on after a component, on all stacks at its start.
void LevelBuilder::go_to(PhraseId id) {
  const PartialPhrase part = store_.parts[id];
  if (part.label == form_.start() && part.from == 0) levels_.back().root = part.node;
  const GraphStack::Transitions& transitions = stack_.transitions(part.from, part.label);
  for (const GraphStack::Vertex& target : transitions.targets) stack_.push(target, *lookahead_);
  const auto wanted = [&](const ActiveItem& active) { return form_.items[active.item].next; };
  for (const ActiveItem& active : with_key(active_items(part.from), part.label, wanted)) {
    const PhraseId begun = active.phrase_of(form_.items[active.item].child);
    if ((begun == none<PhraseId> || begun == part.earlier) &&
        lookahead_->admits(successor(active.item)))
      advance(active, id);
  }
  for (const ItemId item : transitions.begun) {
    if (!lookahead_->admits(successor(item))) continue;
    ActiveItem active{form_.items[item].opening, part.from};
    for (; active.item != item; active.item = successor(active.item))
      active.set({form_.items[active.item].child, empty_child(active.item, part.from)});
    advance(std::move(active), id);
  }
}

void LevelBuilder::advance(ActiveItem active, PhraseId part) {
  const bool first = form_.components[form_.items[active.item].component].index == 0;
  for (;; part = empty_child(active.item, position())) {
    work();
    active.set({form_.items[active.item].child, part});
    active.item = successor(active.item);
    const Item& item = form_.items[active.item];
    if (item.is_end()) return reduce(active);
    if (first && !pack(active)) return;
    if (item.presence != Presence::absent) new_items_.push_back(active);
    if (!item.may_skip() || !lookahead_->admits(successor(active.item))) return;
  }
}

void LevelBuilder::reduce(const ActiveItem& active) {
  const Label component = form_.items[active.item].component;
  const Component& own = form_.components[component];
  if (own.index == 0 && own.last) return finish_component(active, {});
  const AddressBounds& here = stack_.transitions(active.from, component).addresses;
  if (own.index == 0) return finish_component(active, here);
  store_.for_each_candidate(active, levels_[active.from].floor, [&](const ActiveItem& suspended) {
    work();
    const PartialPhrase& earlier = store_.parts[suspended.own];
    const AddressBounds shared = earlier.addresses & here;
    if (earlier.to > active.from || shared.empty() || !store_.agree(suspended, active)) return;
    ActiveItem whole = suspended;
    whole.item = active.item;
    whole.from = active.from;
    for (const ActiveItem::Child& child : active.children) whole.set(child);
    finish_component(std::move(whole), shared);
  });
}

/// Gives the phrase its derivation after the last component, and suspends it after any other.
void LevelBuilder::finish_component(ActiveItem active, const AddressBounds& addresses) {
  const Item& item = form_.items[active.item];
  const Component& component = form_.components[item.component];
  const auto [known, fresh] = parts_.try_emplace(
      {pair_key(item.component, active.own), active.from}, id_at<PhraseId>(store_.parts.size()));
  const PhraseId id = known->second;
  if (fresh) {
    const std::uint32_t from =
        active.own == none<PhraseId> ? active.from : store_.start_of(active.own);
    const NodeId node =
        component.last ? forest.add_node(component.symbol, from, position()) : none<NodeId>;
    agenda_.push_back(
        store_.parts.add({item.component, active.own, active.from, position(), node, addresses}));
  }
  if (component.last) {
    derivations_.add(store_.parts[id].node,
                     take_children(active, active.children.size(), item.rule));
    return;
  }
  active.item = successor(active.item);
  active.own = id;
  if (pack(active)) store_.suspend(std::move(active));
}

Forest::PackedNode LevelBuilder::take_children(ActiveItem& active, std::size_t count, RuleId rule) {
  boost::container::small_vector<NodeId, 4> nodes;
  if (active.prefix != none<NodeId>) nodes.push_back(active.prefix);
  for (std::size_t i = 0; i < count; ++i)
    nodes.push_back(store_.parts[active.children[i].part].node);
  active.children.erase(active.children.begin(),
                        active.children.begin() + static_cast<std::ptrdiff_t>(count));
  active.packed += static_cast<std::uint32_t>(count);
  return binarise(forest, rule, {nodes.data(), nodes.size()});
}

/// Moves the leading children that are finished into the prefix. Returns false if that makes the
/// item equal to one that is there, which gets its derivations.
bool LevelBuilder::pack(ActiveItem& active) {
  std::size_t count = 0;
  while (count < active.children.size() && active.children[count].index == active.packed + count &&
         store_.parts[active.children[count].part].node != none<NodeId>)
    ++count;
  if (count == 0) return true;
  const Forest::PackedNode packed_node = take_children(active, count, none<RuleId>);
  const auto [left, right] = packed_node.parts;
  active.prefix = left;
  if (right == none<NodeId>) return true;
  const auto [known, fresh] = prefixes_.try_emplace(active);
  if (fresh)
    known->second = forest.add_node(
        none<Symbol>, std::min(forest.node(left).from, forest.node(right).from), position());
  active.prefix = known->second;
  derivations_.add(active.prefix, packed_node);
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
