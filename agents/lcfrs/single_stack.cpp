#include "agents/lcfrs/single_stack.hpp"

#include <boost/container/small_vector.hpp>

#include "base/limits/budget.hpp"
#include "base/limits/limits.hpp"
#include "forest/model/binarise.hpp"

namespace troupe::detail::lcfrs {

void SingleStack::begin(std::shared_ptr<States> states, std::span<const Token> sentence) {
  if (states != states_ || algebra_->automaton_count() > limits::address_operations) {
    states_ = std::move(states);
    algebra_.emplace();
    automata_.truncate(0);
    edges_.truncate(0);
    if (with_steps_) numbers_.emplace(*states_);
  }
  algebra_->begin_sentence(with_steps_ ? SIZE_MAX : limits::address_operations);
  sentence_ = sentence;
  stack_.push_back({.state = &states_->start()});
  addressed_ = 1;
  if (with_steps_) write_step("start");
}

void SingleStack::clear() {
  position_ = 0;
  idle_reductions_ = 0;
  stack_ = std::vector<StackEntry>();
  store_ = {};
  children_ = std::vector<Child>();
  waiting_.clear();
  shown_.clear();
  if (algebra_) algebra_->begin_sentence(0);
}

SingleStack::Outcome SingleStack::run() {
  constexpr int steps_per_run = 256;
  poll_budget(steps_per_run);
  forest_.check_room();
  try {
    for (int i = 0; i < steps_per_run; ++i) {
      if (const Outcome outcome = step(); outcome != Outcome::busy) return outcome;
    }
  } catch (const AddressesTooLarge&) {
    return stop("the sets of addresses are too large");
  }
  return Outcome::busy;
}

SingleStack::Outcome SingleStack::stop(std::string_view why) {
  if (with_steps_) steps_.append(why).append("; the sentence is read again on shared stacks\n");
  return Outcome::stopped;
}

void SingleStack::find_edges(Label label, const ItemLookahead& lookahead, const Edge*& edge,
                             std::size_t& found) {
  const State* const state = stack_.back().state;
  for (const Edge& own :
       edges_.get({state, label}, [&] { return states_->edges(*state, label); })) {
    if (!lookahead.admits_any(own.target->kernel)) continue;
    edge = &own;
    ++found;
  }
}

SingleStack::Outcome SingleStack::step() {
  ++actions_.done;
  const Token token = token_at(position_);
  if (position_ < sentence_.size() && !is_word(token)) return stop("the next word is unknown");
  std::size_t found = 0;
  ItemId end = none<ItemId>;
  for (const ItemId id : stack_.back().state->kernel) {
    if (!form_.items[id].is_end() || !lookaheads_.at(token).admits(id)) continue;
    end = id;
    ++found;
  }
  const Edge* shift = nullptr;
  Symbol word{};
  for (const Symbol own : lexicon_.words_of(token)) {
    const std::size_t before = found;
    find_edges(id_at<Label>(raw(own)), lookaheads_.at(Token::any), shift, found);
    if (found > before) word = own;
  }
  if (found != 1) return stop(found == 0 ? "the table has no action" : "the table has a conflict");
  if (end == NormalForm::accept_item) {
    forest_.roots = {store_[stack_.back().pointer].node};
    return Outcome::accepted;
  }
  if (shift == nullptr) return reduce(end);
  stack_.push_back({shift, shift->target, id_at<Label>(raw(word)), none<Pointer>, position_,
                    forest_.add_node(word, position_, position_ + 1)});
  ++position_;
  idle_reductions_ = 0;
  if (with_steps_) write_step("shift " + form_.grammar.spell(word));
  return Outcome::busy;
}

/// An entry's addresses are worked out when a reduction first needs them.
Addresses SingleStack::top_addresses() {
  for (; addressed_ < stack_.size(); ++addressed_) {
    const StackEntry& below = stack_[addressed_ - 1];
    StackEntry& entry = stack_[addressed_];
    const AutomatonId step = automata_.get(entry.edge, [&] {
      const Closure& closure = *below.state->closure;
      return algebra_->automaton_of(closure.steps(), closure.node_of(entry.edge->set));
    });
    entry.addresses = algebra_->concatenate(below.addresses, step);
  }
  return stack_.back().addresses;
}

/// Those that the addresses of its ancestors leave it.
Addresses SingleStack::narrowed_addresses(Pointer pointer) {
  std::vector<Pointer> line{pointer};
  while (store_[line.back()].mother != none<Pointer>) line.push_back(store_[line.back()].mother);
  poll_budget(line.size());
  Addresses set = store_[line.back()].addresses;
  for (line.pop_back(); !line.empty(); line.pop_back()) {
    const StoredNode& node = store_[line.back()];
    set = algebra_->intersect(algebra_->concatenate(set, algebra_->automaton_of(node.daughter)),
                              node.addresses);
  }
  return set;
}

SingleStack::Pointer SingleStack::add_node(ItemId end, std::uint32_t from) {
  const Item& item = form_.items[end];
  const auto first_child = static_cast<std::uint32_t>(children_.size());
  children_.resize(children_.size() + form_.grammar.rule(item.rule).length);
  const bool needs_addresses = with_steps_ || !form_.components[item.component].last;
  return store_.add({end, from, first_child, needs_addresses ? top_addresses() : Addresses()});
}

/// Those of the rule that fit the top of the stack. A daughter that goes on points to the only one
/// that can.
std::span<const SingleStack::Pointer> SingleStack::stored_nodes_for(
    ItemId opening, std::span<const StackEntry> popped) {
  fitting_.clear();
  if (const ItemId anchor = form_.items[opening].anchor; anchor == none<ItemId>) {
    fitting_ = waiting_[opening];
  } else if (const Pointer mother = store_[popped[raw(anchor) - raw(opening)].pointer].mother;
             mother != none<Pointer> && successor(store_[mother].end) == opening) {
    fitting_.push_back(mother);
  }
  poll_budget(fitting_.size() / 8);
  const Addresses here = top_addresses();
  std::erase_if(fitting_, [&](Pointer own) {
    return algebra_->intersect(store_[own].addresses, here).is_empty();
  });
  if (fitting_.size() > 1) {
    std::erase_if(fitting_, [&](Pointer own) {
      return algebra_->intersect(narrowed_addresses(own), here).is_empty();
    });
  }
  return fitting_;
}

/// Returns false if a daughter goes on that is not this mother's.
bool SingleStack::adopt(Pointer mother, ItemId opening, std::span<const StackEntry> popped) {
  for (ItemId id = opening; const StackEntry& entry : popped) {
    const Item& item = form_.items[std::exchange(id, successor(id))];
    Child& child = children_[store_[mother].first_child + item.child];
    if (form_.components[entry.label].index > 0) {
      if (child.pointer != entry.pointer) return false;
      continue;
    }
    child = {entry.pointer, entry.word};
    if (entry.pointer == none<Pointer>) continue;
    store_[entry.pointer].mother = mother;
    store_[entry.pointer].daughter = item.daughter;
  }
  return true;
}

void SingleStack::finish(Pointer pointer) {
  StoredNode& own = store_[pointer];
  const RuleId rule = form_.items[own.end].rule;
  boost::container::small_vector<NodeId, 4> nodes;
  for (const Child& child :
       std::span(children_).subspan(own.first_child, form_.grammar.rule(rule).length)) {
    nodes.push_back(child.pointer == none<Pointer> ? child.word : store_[child.pointer].node);
    if (with_steps_) shown_.erase(child.pointer);
  }
  own.node = forest_.add_node(form_.grammar.rule(rule).left, own.from, position_,
                              binarise(forest_, rule, {nodes.data(), nodes.size()}));
}

SingleStack::Outcome SingleStack::reduce(ItemId end) {
  const Item& item = form_.items[end];
  const Component& component = form_.components[item.component];
  const std::size_t length = raw(end) - raw(item.opening);
  idle_reductions_ = length == 1 ? idle_reductions_ + 1 : 0;
  if (idle_reductions_ > form_.items.size()) return stop("the reductions go round a cycle");
  const auto popped = std::span<const StackEntry>(stack_).last(length);
  const std::uint32_t from = popped.front().from;

  Pointer pointer{};
  if (component.index == 0) {
    pointer = add_node(end, from);
  } else {
    const std::span<const Pointer> fitting = stored_nodes_for(item.opening, popped);
    if (fitting.size() != 1)
      return stop(fitting.empty() ? "no stored node fits" : "several stored nodes fit");
    pointer = fitting.front();
    if (form_.items[item.opening].anchor == none<ItemId>)
      std::erase(waiting_[item.opening], pointer);
    store_[pointer].end = end;
    store_[pointer].addresses = algebra_->intersect(store_[pointer].addresses, top_addresses());
  }
  if (!adopt(pointer, item.opening, popped)) return stop("no stored node fits");
  if (component.last) {
    finish(pointer);
  } else if (form_.items[successor(end)].anchor == none<ItemId>) {
    waiting_[successor(end)].push_back(pointer);
  }

  stack_.resize(stack_.size() - length);
  addressed_ = std::min(addressed_, stack_.size());
  const Edge* edge = nullptr;
  std::size_t found = 0;
  find_edges(item.component, lookaheads_.at(token_at(position_)), edge, found);
  if (found != 1) return stop(found == 0 ? "the table has no action" : "the table has a conflict");
  stack_.push_back({edge, edge->target, item.component, pointer, from, none<NodeId>});
  if (with_steps_) {
    shown_.insert(pointer);
    write_step("reduce " + form_.reduction_name(end));
  }
  return Outcome::busy;
}

}  // namespace troupe::detail::lcfrs
