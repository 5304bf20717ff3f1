#include "agents/lcfrs/addresses.hpp"

#include <set>

#include "base/containers/graph.hpp"
#include "base/containers/hash_map.hpp"
#include "base/containers/sorted.hpp"
#include "base/limits/budget.hpp"
#include "base/limits/limits.hpp"

namespace troupe::detail::lcfrs {
namespace {

using NodeSet = std::vector<std::size_t>;

/// For each node, whether a path leads from it to a final one.
Bits<std::size_t> useful_nodes(const DaughterSteps& steps, const NodeSet& finals) {
  Graph<std::size_t>::Pairs backwards;
  for (std::size_t node = 0; node < steps.size(); ++node) {
    for (const auto& [daughter, target] : steps[node]) backwards.emplace_back(target, node);
  }
  Bits<std::size_t> useful(steps.size());
  flood<std::size_t>({steps.size(), backwards}, finals, useful);
  return useful;
}

/// With the nodes that steps without a daughter lead to. Sorted.
NodeSet closed(const DaughterSteps& steps, NodeSet nodes) {
  std::set<std::size_t> all(nodes.begin(), nodes.end());
  for (std::size_t done = 0; done < nodes.size();) {
    for (const auto& [daughter, target] : steps[nodes[done++]]) {
      if (daughter == 0 && all.insert(target).second) nodes.push_back(target);
    }
  }
  return {all.begin(), all.end()};
}

/// The subset construction. It replaces the steps and the final nodes.
void determinise(DaughterSteps& steps, NodeSet& finals, const Bits<std::size_t>& useful) {
  std::vector<NodeSet> subsets{closed(steps, {0})};
  std::map<NodeSet, std::size_t> numbers{{subsets[0], 0}};
  DaughterSteps made;
  NodeSet made_finals;
  for (std::size_t done = 0; done < subsets.size(); ++done) {
    if (done == 4 * limits::address_states) throw AddressesTooLarge();
    poll_budget(subsets[done].size());
    if (std::ranges::find_first_of(subsets[done], finals) != subsets[done].end())
      made_finals.push_back(done);
    std::map<std::uint32_t, NodeSet> following;
    for (const std::size_t node : subsets[done]) {
      for (const auto& [daughter, target] : steps[node]) {
        if (daughter > 0 && useful.contains(target)) following[daughter].push_back(target);
      }
    }
    made.emplace_back();
    for (auto& [daughter, nodes] : following) {
      const auto [known, fresh] =
          numbers.try_emplace(closed(steps, std::move(nodes)), subsets.size());
      if (fresh) subsets.push_back(known->first);
      made.back().emplace_back(daughter, known->second);
    }
  }
  steps = std::move(made);
  finals = std::move(made_finals);
}

/// Moore's algorithm. The states come in the order of their shortest paths, and so do their
/// classes, which makes the result the same for equal sets.
void minimise(DaughterSteps& steps, NodeSet& finals) {
  std::vector<std::size_t> classes(steps.size());
  for (const std::size_t state : finals) classes[state] = 1;
  const auto steps_of = [&](std::size_t state) {
    auto own = steps[state];
    for (auto& [daughter, target] : own) target = classes[target];
    return own;
  };
  std::size_t count = 0;
  for (std::size_t before = SIZE_MAX; count != before;) {
    poll_budget(steps.size());
    std::map<std::pair<std::size_t, DaughterSteps::value_type>, std::size_t> numbers;
    std::vector<std::size_t> finer;
    for (std::size_t state = 0; state < steps.size(); ++state)
      finer.push_back(
          numbers.try_emplace({classes[state], steps_of(state)}, numbers.size()).first->second);
    classes = std::move(finer);
    before = std::exchange(count, numbers.size());
  }
  DaughterSteps made(count);
  for (std::size_t state = 0; state < steps.size(); ++state) made[classes[state]] = steps_of(state);
  for (std::size_t& state : finals) state = classes[state];
  sort_unique(finals);
  steps = std::move(made);
}

/// Adds the nodes of `more` after those of `steps`, and returns the number of its first.
std::size_t append_nodes(DaughterSteps& steps, const DaughterSteps& more) {
  const std::size_t first = steps.size();
  for (const auto& own : more) {
    for (auto& [daughter, target] : steps.emplace_back(own)) target += first;
  }
  return first;
}

}  // namespace

AddressAlgebra::AddressAlgebra() {
  automata_.add(nullptr);
  intern({{{}}, {0}});
  begin_sentence(0);
}

void AddressAlgebra::begin_sentence(std::size_t allowance) {
  allowance_ = allowance;
  paths_ = {};
  paths_.add({PathId::empty, 0, 0});
  clear_and_shrink(longer_paths_);
  clear_and_shrink(rests_after_);
}

AutomatonId AddressAlgebra::intern(Automaton any) {
  if (allowance_ == 0) throw AddressesTooLarge();
  --allowance_;
  const Bits<std::size_t> useful = useful_nodes(any.steps, any.finals);
  if (!useful.contains(0)) return AutomatonId::nothing;
  determinise(any.steps, any.finals, useful);
  minimise(any.steps, any.finals);
  if (any.steps.size() > limits::address_states) throw AddressesTooLarge();
  const auto [known, fresh] = by_content_.try_emplace(std::move(any));
  if (fresh) known->second = automata_.add(&known->first);
  return known->second;
}

AutomatonId AddressAlgebra::automaton_of(const DaughterSteps& steps, std::size_t goal) {
  return intern({steps, {goal}});
}

AutomatonId AddressAlgebra::automaton_of(std::uint32_t daughter) {
  return single_steps_.get(daughter, [&] {
    DaughterSteps steps(2);
    steps[0].emplace_back(daughter, 1);
    return automaton_of(steps, 1);
  });
}

AutomatonId AddressAlgebra::after(AutomatonId id, std::uint32_t daughter) {
  if (id == AutomatonId::nothing) return id;
  return derivatives_.get(pair_key(id, daughter), [&] {
    const Automaton& whole = *automata_[id];
    Automaton made{DaughterSteps(1), whole.finals};
    append_nodes(made.steps, whole.steps);
    for (std::size_t& state : made.finals) ++state;
    for (const auto& [own, target] : whole.steps[0]) {
      if (own == daughter) made.steps[0].emplace_back(0, target + 1);
    }
    return intern(std::move(made));
  });
}

/// What follows `path` in the addresses of `set`, whose prefix is no longer.
AutomatonId AddressAlgebra::after(Addresses set, PathId path) {
  if (set.rests == AutomatonId::empty_path && path != set.prefix) return AutomatonId::nothing;
  const std::uint64_t key = pair_key(set.prefix, set.rests);
  std::vector<PathId> unknown;
  for (; paths_[path].length > paths_[set.prefix].length && !rests_after_.contains({key, path});
       path = paths_[path].before)
    unknown.push_back(path);
  AutomatonId rests = path == set.prefix ? set.rests : AutomatonId::nothing;
  if (const auto known = rests_after_.find({key, path}); known != rests_after_.end())
    rests = known->second;
  for (; !unknown.empty(); unknown.pop_back()) {
    poll_budget();
    rests = after(rests, paths_[unknown.back()].daughter);
    rests_after_.emplace(std::pair(key, unknown.back()), rests);
  }
  return rests;
}

AutomatonId AddressAlgebra::product(AutomatonId first, AutomatonId second) {
  if (first == second || std::min(first, second) == AutomatonId::nothing)
    return std::min(first, second);
  return products_.get(pair_key(first, second), [&] {
    const Automaton& a = *automata_[first];
    const Automaton& b = *automata_[second];
    const std::size_t width = b.steps.size();
    Automaton made{DaughterSteps(a.steps.size() * width)};
    for (std::size_t node = 0; node < made.steps.size(); ++node) {
      for (const auto& [daughter, target] : a.steps[node / width]) {
        for (const auto& [other, own] : b.steps[node % width]) {
          if (daughter == other) made.steps[node].emplace_back(daughter, target * width + own);
        }
      }
      if (std::ranges::binary_search(a.finals, node / width) &&
          std::ranges::binary_search(b.finals, node % width))
        made.finals.push_back(node);
    }
    return intern(std::move(made));
  });
}

Addresses AddressAlgebra::with_longest_prefix(PathId prefix, AutomatonId rests) {
  if (rests <= AutomatonId::empty_path) return {prefix, rests};
  auto known = factors_.find(rests);
  if (known == factors_.end()) {
    Factored made{{}, rests};
    for (const Automaton* own = automata_[rests]; own->finals[0] != 0 && own->steps[0].size() == 1;
         own = automata_[made.rests]) {
      made.daughters.push_back(own->steps[0][0].first);
      made.rests = after(made.rests, made.daughters.back());
    }
    known = factors_.emplace(rests, std::move(made)).first;
  }
  for (const std::uint32_t daughter : known->second.daughters) {
    const auto [longer, fresh] = longer_paths_.try_emplace(pair_key(prefix, daughter));
    if (fresh) longer->second = paths_.add({prefix, daughter, paths_[prefix].length + 1});
    prefix = longer->second;
  }
  return {prefix, known->second.rests};
}

Addresses AddressAlgebra::concatenate(Addresses first, AutomatonId second) {
  if (second == AutomatonId::empty_path || first.is_empty()) return first;
  if (first.rests == AutomatonId::empty_path) return with_longest_prefix(first.prefix, second);
  const AutomatonId both = concatenations_.get(pair_key(first.rests, second), [&] {
    Automaton made{automata_[first.rests]->steps, automata_[second]->finals};
    const std::size_t middle = append_nodes(made.steps, automata_[second]->steps);
    for (const std::size_t state : automata_[first.rests]->finals)
      made.steps[state].emplace_back(0, middle);
    for (std::size_t& state : made.finals) state += middle;
    return intern(std::move(made));
  });
  return with_longest_prefix(first.prefix, both);
}

Addresses AddressAlgebra::intersect(Addresses first, Addresses second) {
  if (paths_[first.prefix].length > paths_[second.prefix].length) std::swap(first, second);
  const AutomatonId rests =
      first.prefix == second.prefix ? first.rests : after(first, second.prefix);
  return with_longest_prefix(second.prefix, product(rests, second.rests));
}

std::string AddressAlgebra::spell(Addresses set) const {
  constexpr std::size_t longest_path = 60;
  if (set.is_empty()) return "∅";
  const std::size_t length = paths_[set.prefix].length;
  if (length > longest_path) return "…";
  DaughterSteps steps(length + 1);
  for (PathId path = set.prefix; path != PathId::empty; path = paths_[path].before)
    steps[paths_[path].length - 1].emplace_back(paths_[path].daughter, paths_[path].length);
  const std::size_t first = append_nodes(steps, automata_[set.rests]->steps);
  steps[length].emplace_back(0, first);
  for (const std::size_t state : automata_[set.rests]->finals)
    steps[first + state].emplace_back(0, steps.size());
  steps.emplace_back();
  return expression_for(steps, steps.size() - 1).value_or("…");
}

}  // namespace troupe::detail::lcfrs
