#include "agents/plans/alignment_search.hpp"

#include <algorithm>
#include <tuple>

#include "base/containers/least_first.hpp"
#include "base/containers/sorted.hpp"

namespace troupe::detail::plans {
namespace {

std::vector<Token> distinct(std::span<const Token> trace) {
  std::vector<Token> letters(trace.begin(), trace.end());
  sort_unique(letters);
  return letters;
}

class Search {
 public:
  Search(const OperatorGraph& graph, const LeftCorners& corners, std::span<const Token> trace,
         const SearchBounds& bounds)
      : bounds_(bounds),
        letters_(distinct(trace)),
        places_(letters_.size()),
        terms_(graph, corners, letters_, bounds.states),
        start_(terms_.whole(graph.root())) {
    for (const Token word : trace) {
      const auto letter = std::ranges::lower_bound(letters_, word) - letters_.begin();
      trace_.push_back(static_cast<std::uint32_t>(letter));
      places_[trace_.back()].push_back(id_at<std::uint32_t>(trace_.size() - 1));
    }
  }

  /// A bound keeps the derivatives few.
  std::optional<Moves> run() {
    for (most_ = bounds_.least; bounds_.least <= bounds_.most;) {
      if (const StateId end = search(); end != none<StateId>) return moves_to(end);
      bounds_.least = most_ + 1;
      most_ = std::min(bounds_.most, most_ + 1 + most_ / 2);
    }
    return std::nullopt;
  }

 private:
  enum class StateId : std::uint32_t {};

  struct State {
    std::uint32_t at;
    TermId term;
    std::uint32_t cost;
    StateId previous;
    TermId inserted;  // before the move
    Move move;
  };

  StateId search() {
    states_.clear();
    cheapest_.clear();
    agenda_ = {};
    offer({0, start_, 0, none<StateId>, TermId::done, {}});
    while (!agenda_.empty()) {
      const StateId id = std::get<StateId>(agenda_.top());
      agenda_.pop();
      const State state = states_[id];
      if (cheapest_.at(pair_key(state.at, state.term)) < state.cost) continue;
      if (state.at == trace_.size()) return id;
      offer({state.at + 1, state.term, state.cost + 1, id, TermId::done, {Move::Kind::skip}});
      follow(id, Move::Kind::match);
      if (bounds_.replaces && state.cost < most_) follow(id, Move::Kind::replace);
      terms_.require_room(states_.size());
    }
    return none<StateId>;
  }

  void follow(StateId id, Move::Kind kind) {
    const State state = states_[id];
    const bool matches = kind == Move::Kind::match;
    const std::uint32_t cost = state.cost + (matches ? 0 : 1);
    for (const auto& [before, word, after] :
         terms_.derive(state.term, matches ? trace_[state.at] : Derivatives::any_letter,
                       id_at<std::uint32_t>(most_ - cost)))
      offer({state.at + 1, after, cost + terms_.length(before), id, before, {kind, word}});
  }

  /// A lower bound on the cost of the rest. At the end of the trace it is exact.
  std::size_t estimate(const State& state) const {
    std::size_t foreign = 0;  // the events that the term cannot have
    for (std::uint32_t letter = 0; letter < letters_.size(); ++letter) {
      if (terms_.may_have(state.term, letter)) continue;
      const std::vector<std::uint32_t>& all = places_[letter];
      foreign += static_cast<std::size_t>(all.end() - std::ranges::lower_bound(all, state.at));
    }
    const std::size_t length = terms_.length(state.term);
    const std::size_t missing = length - std::min(length, trace_.size() - state.at - foreign);
    return bounds_.replaces ? std::max(foreign, missing) : foreign + missing;
  }

  void offer(const State& state) {
    poll_budget(letters_.size());
    const std::size_t total = state.cost + estimate(state);
    if (total > most_) return;
    const auto [known, fresh] = cheapest_.try_emplace(pair_key(state.at, state.term), state.cost);
    if (!fresh && known->second <= state.cost) return;
    known->second = state.cost;
    // Of those that may be optimal, the state that has matched the most comes first.
    agenda_.emplace(std::max(total, bounds_.least),
                    std::int64_t{state.cost} - std::int64_t{state.at}, total, states_.add(state));
  }

  Moves moves_to(StateId end) {
    std::vector<StateId> path;
    for (StateId id = end; states_[id].previous != none<StateId>; id = states_[id].previous)
      path.push_back(id);
    Moves moves;
    const auto insert = [&](TermId term) {
      std::vector<Symbol> words;
      terms_.append_shortest(term, words);
      for (const Symbol word : words) moves.push_back({Move::Kind::insert, word});
    };
    for (; !path.empty(); path.pop_back()) {
      insert(states_[path.back()].inserted);
      moves.push_back(states_[path.back()].move);
    }
    insert(states_[end].term);
    return moves;
  }

  SearchBounds bounds_;
  std::size_t most_ = 0;  // in this round
  const std::vector<Token> letters_;
  std::vector<std::uint32_t> trace_;
  std::vector<std::vector<std::uint32_t>> places_;  // of each letter
  Derivatives terms_;
  TermId start_;
  Table<StateId, State> states_;
  boost::unordered_flat_map<std::uint64_t, std::uint32_t> cheapest_;
  LeastFirst<std::tuple<std::size_t, std::int64_t, std::size_t, StateId>> agenda_;
};

}  // namespace

std::optional<Moves> align_by_search(const OperatorGraph& graph, const LeftCorners& corners,
                                     std::span<const Token> trace, const SearchBounds& bounds) {
  return Search(graph, corners, trace, bounds).run();
}

}  // namespace troupe::detail::plans
