// Builds all states of an LR automaton and numbers them breadth first from the start, for printed
// tables and traces.

#pragma once

#include <boost/unordered/unordered_flat_map.hpp>
#include <memory>
#include <optional>
#include <vector>

#include "agents/lr/automaton.hpp"

namespace troupe::detail::lr {

class StateNumbering {
 public:
  struct Edge {
    Symbol symbol;
    std::uint32_t target;
  };

  /// Nothing if there are more than `most` states.
  static std::optional<StateNumbering> build(std::shared_ptr<States> states, std::size_t most);

  States& states() const { return *states_; }
  std::size_t size() const { return numbered_.size(); }
  const State& state(std::size_t number) const { return *numbered_[number]; }
  /// In the order of their symbols.
  const std::vector<Edge>& edges(std::size_t number) const { return edges_[number]; }

  std::size_t class_count() const { return classes_.size(); }
  /// The number of a state's equivalence class. Without flags, that is its own number. The state
  /// may be of other `States`, and if the start does not lead to it, it has none.
  std::uint32_t class_of(const State& state) const {
    const auto found = classes_.find(state.core->kernel);
    return found == classes_.end() ? none<std::uint32_t> : found->second;
  }

 private:
  std::uint32_t number(const State& state);

  std::shared_ptr<States> states_;
  std::vector<const State*> numbered_;
  std::vector<std::vector<Edge>> edges_;
  boost::unordered_flat_map<const State*, std::uint32_t> numbers_;
  boost::unordered_flat_map<Kernel, std::uint32_t> classes_;
};

/// The numbering for an engine's steps, made on first use. Safe to share between threads.
class StepNumbering {
 public:
  /// Null if the automaton is too large to number its states as its table does.
  const StateNumbering* of(const Automaton& automaton) const {
    const std::optional<StateNumbering>& known = numbering_.get(
        [&] { return StateNumbering::build(automaton.states(), limits::numbered_states); });
    return known ? &*known : nullptr;
  }

 private:
  Lazy<std::optional<StateNumbering>> numbering_;
};

}  // namespace troupe::detail::lr
