// The LR automaton of an LCFRS, built lazily as far as the input reaches. An edge reads a word or a
// component in those items that have one set of addresses. Tested in
// tests/agents/lcfrs/lcfrs_test.cpp.
#pragma once

#include <atomic>
#include <cstddef>
#include <map>
#include <mutex>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include <boost/unordered/unordered_flat_map.hpp>

#include "agents/lcfrs/closure.hpp"

namespace troupe::detail::lcfrs {

struct State {
  std::vector<ItemId> kernel;
  const Closure* closure;
};

struct Edge {
  AddressSet set;
  const State* target;
  std::vector<ItemId> begun;  ///< the items of the closure that it moves
};

/// Safe to share between threads. What it returns lasts as long as it does.
class States {
 public:
  /// `form` must outlive it.
  explicit States(const NormalForm& form);

  const State& start() const { return *start_; }
  /// The state in which every nonterminal with one argument may begin.
  const State& everywhere();
  /// Throws `LimitError` if the states take too much memory.
  std::span<const Edge> edges(const State& state, Label label);
  /// Those that the state has edges for. Sorted.
  std::vector<Label> labels_of(const State& state) const;
  std::size_t bytes() const { return bytes_; }

 private:
  std::vector<Edge> make_edges(const State& state, Label label);
  const State* state_of(std::vector<ItemId> kernel);
  const Closure* closure_of(std::vector<Descent> seeds);

  const NormalForm& form_;
  Descents descents_;
  const State* start_;
  std::atomic<std::size_t> bytes_ = 0;
  std::mutex mutex_;  // for the rest
  std::map<std::vector<Descent>, Closure> closures_;
  std::map<std::vector<ItemId>, State> states_;
  std::optional<State> everywhere_;
  boost::unordered_flat_map<std::pair<const State*, Label>, std::vector<Edge>> edges_;
};

/// Numbers the states breadth first, as the table does, and only as far as it is asked.
class StateNumbers {
 public:
  /// `states` must outlive it.
  explicit StateNumbers(States& states) : states_(states) { add(&states.start()); }

  /// Numbers the targets of one more state. Returns false if there is none.
  bool grow();
  std::size_t number_of(const State* state);
  const std::vector<const State*>& order() const { return order_; }

 private:
  void add(const State* state) {
    if (numbers_.try_emplace(state, order_.size()).second) order_.push_back(state);
  }

  States& states_;
  std::vector<const State*> order_;
  std::size_t grown_ = 0;
  std::map<const State*, std::size_t> numbers_;
};

}  // namespace troupe::detail::lcfrs
