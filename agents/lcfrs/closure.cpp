#include "agents/lcfrs/closure.hpp"

#include <deque>
#include <map>
#include <numeric>
#include <optional>
#include <set>

#include <boost/unordered/unordered_flat_map.hpp>

#include "agents/lcfrs/address_expression.hpp"
#include "base/containers/bits.hpp"
#include "base/containers/sorted.hpp"
#include "base/limits/budget.hpp"
#include "base/limits/limits.hpp"

namespace troupe::detail::lcfrs {

Closure::Closure(const Descents& descents, std::vector<Descent> seeds)
    : descents_(descents), seeds_(std::move(seeds)) {
  Bits<Label> seen(descents.size());
  const auto add = [&](std::span<const Descent> more) {
    for (const auto& [daughter, component] : more) {
      if (seen.insert(component)) components_.push_back(component);
    }
  };
  add(seeds_);
  for (std::size_t done = 0; done < components_.size();) add(descents[components_[done++]]);
  std::ranges::sort(components_);
  const DaughterSteps all = steps();
  find_sets(all);
  measure_sets(all);
}

DaughterSteps Closure::steps() const {
  DaughterSteps all(components_.size() + 1);
  for (std::size_t node = 0; node < all.size(); ++node) {
    for (const auto& [daughter, component] :
         node == 0 ? seeds_ : descents_[components_[node - 1]]) {
      all[node].emplace_back(
          daughter, std::ranges::lower_bound(components_, component) - components_.begin() + 1);
    }
  }
  return all;
}

void Closure::find_sets(const DaughterSteps& steps) {
  using Subset = std::vector<std::size_t>;
  Subset first{0};
  for (const auto& [daughter, node] : steps[0]) {
    if (daughter == 0) first.push_back(node);
  }
  std::set<Subset> seen{first};
  std::vector<std::size_t> groups(steps.size());
  std::size_t group_count = 0;
  for (std::vector<const Subset*> todo{&*seen.begin()}; !todo.empty();) {
    if (seen.size() > limits::address_subsets) {
      // Sets that are taken for different only cost the automaton some states.
      std::iota(groups.begin(), groups.end(), 0);
      break;
    }
    const Subset& subset = *todo.back();
    poll_budget(subset.size());
    todo.pop_back();
    boost::unordered_flat_map<std::size_t, std::size_t> parted;
    std::map<std::uint32_t, Subset> following;
    for (const std::size_t node : subset) {
      groups[node] = parted.try_emplace(groups[node], ++group_count).first->second;
      for (const auto& [daughter, target] : steps[node]) following[daughter].push_back(target);
    }
    following.erase(0);
    for (auto& [daughter, nodes] : following) {
      sort_unique(nodes);
      if (const auto [at, fresh] = seen.insert(std::move(nodes)); fresh) todo.push_back(&*at);
    }
  }
  boost::unordered_flat_map<std::size_t, AddressSet> names;
  for (const std::size_t group : groups)
    sets_.push_back(names.try_emplace(group, id_at<AddressSet>(names.size())).first->second);
  addresses_.resize(names.size());
}

void Closure::measure_sets(const DaughterSteps& steps) {
  constexpr int widening_delay = 4;
  std::vector<AddressBounds> found(steps.size());
  std::vector<int> changes(steps.size());
  for (std::deque<std::size_t> todo{0}; !todo.empty(); todo.pop_front()) {
    poll_budget();
    for (const auto& [daughter, node] : steps[todo.front()]) {
      AddressBounds more =
          found[todo.front()] + (daughter == 0 ? AddressBounds() : AddressBounds::step(daughter));
      if (changes[node] > 0) {
        more = changes[node] < widening_delay ? found[node] | more : found[node].widened(more);
        if (more == found[node]) continue;
      }
      found[node] = more;
      ++changes[node];
      todo.push_back(node);
    }
  }
  for (std::size_t node = steps.size(); node-- > 0;) addresses_[sets_[node]] = found[node];
}

std::string Closure::spell(AddressSet set) const {
  const std::size_t node = node_of(set);
  if (node == 0) return "ε";
  const auto text = sets_.size() > 100 ? std::nullopt : expression_for(steps(), node);
  return text.value_or('#' + std::to_string(raw(set)));
}

}  // namespace troupe::detail::lcfrs
