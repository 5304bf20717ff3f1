#include "agents/lcfrs/states.hpp"

#include <fmt/format.h>

#include "base/containers/sorted.hpp"
#include "base/limits/budget.hpp"
#include "base/limits/limits.hpp"
#include "troupe/error.hpp"

namespace troupe::detail::lcfrs {

States::States(const NormalForm& form) : form_(form) {
  Descents::Pairs pairs;
  for (const Label component : form.components.ids()) {
    for (const ItemId id : form.first_items[component]) {
      const Item& item = form.items[id];
      if (!form.is_word(item.next)) pairs.push_back({component, {item.daughter, item.next}});
    }
  }
  sort_unique(pairs);
  descents_ = {form.components.size(), pairs};
  start_ = state_of(
      {NormalForm::start_item});  // NOLINT(*-prefer-member-initializer): needs the descents
}

const State& States::everywhere() {
  const std::lock_guard guard(mutex_);
  if (!everywhere_) {
    std::vector<Descent> seeds;
    for (const Label whole : form_.wholes) seeds.emplace_back(0, whole);
    everywhere_ = {{}, closure_of(std::move(seeds))};
  }
  return *everywhere_;
}

std::span<const Edge> States::edges(const State& state, Label label) {
  const std::lock_guard guard(mutex_);
  if (const auto known = edges_.find({&state, label}); known != edges_.end()) return known->second;
  if (bytes_ > limits::sentence_state_bytes) {
    throw LimitError(fmt::format("the LR states are past the limit of {} MiB",
                                 limits::sentence_state_bytes >> 20U));
  }
  bytes_ += 64;
  return edges_.emplace(std::pair(&state, label), make_edges(state, label)).first->second;
}

std::vector<Edge> States::make_edges(const State& state, Label label) {
  std::map<AddressSet, std::vector<ItemId>> kernels;
  std::map<AddressSet, std::vector<ItemId>> begun;
  for (const ItemId first : state.kernel) {
    form_.for_each_reached(first, [&](ItemId id) {
      if (form_.items[id].next == label) kernels[AddressSet{}].push_back(successor(id));
    });
  }
  for (const ItemId id : form_.first_readers[label]) {
    const AddressSet set = state.closure->set_of(form_.items[id].component);
    if (set == none<AddressSet>) continue;
    kernels[set].push_back(successor(id));
    begun[set].push_back(id);
  }
  std::vector<Edge> edges;
  for (auto& [set, kernel] : kernels) {
    bytes_ += 64 + 4 * begun[set].size();
    edges.push_back({set, state_of(std::move(kernel)), std::move(begun[set])});
  }
  return edges;
}

const State* States::state_of(std::vector<ItemId> kernel) {
  sort_unique(kernel);
  if (const auto known = states_.find(kernel); known != states_.end()) return &known->second;
  std::vector<Descent> seeds;
  for (const ItemId first : kernel) {
    form_.for_each_reached(first, [&](ItemId id) {
      const Item& item = form_.items[id];
      if (item.next != none<Label> && !form_.is_word(item.next))
        seeds.emplace_back(item.daughter, item.next);
    });
  }
  bytes_ += 128 + 8 * kernel.size();
  return &states_.emplace(kernel, State{kernel, closure_of(std::move(seeds))}).first->second;
}

const Closure* States::closure_of(std::vector<Descent> seeds) {
  sort_unique(seeds);
  const auto [known, fresh] = closures_.try_emplace(seeds, descents_, seeds);
  if (fresh) bytes_ += known->second.bytes();
  return &known->second;
}

std::vector<Label> States::labels_of(const State& state) const {
  std::vector<Label> labels;
  for (const ItemId first : state.kernel)
    form_.for_each_reached(first, [&](ItemId id) { labels.push_back(form_.items[id].next); });
  for (const Label component : state.closure->components()) {
    for (const ItemId id : form_.first_items[component]) labels.push_back(form_.items[id].next);
  }
  sort_unique(labels);
  std::erase(labels, none<Label>);
  return labels;
}

bool StateNumbers::grow() {
  if (grown_ == order_.size()) return false;
  const State& state = *order_[grown_++];
  for (const Label label : states_.labels_of(state)) {
    for (const Edge& edge : states_.edges(state, label)) add(edge.target);
  }
  return true;
}

std::size_t StateNumbers::number_of(const State* state) {
  while (!numbers_.contains(state) && grow()) check_budget();
  return numbers_.at(state);
}

}  // namespace troupe::detail::lcfrs
