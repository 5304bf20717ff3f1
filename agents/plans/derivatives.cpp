#include "agents/plans/derivatives.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <tuple>

#include "base/containers/least_first.hpp"
#include "base/containers/sorted.hpp"
#include "grammar/model/shortest_trees.hpp"

namespace troupe::detail::plans {

Derivatives::Derivatives(const OperatorGraph& graph, const LeftCorners& corners,
                         std::span<const Token> letters, std::size_t most_states)
    : graph_(graph),
      corners_(corners),
      letters_(letters),
      most_states_(most_states),
      wholes_(graph.size(), none<TermId>) {
  intern({Term::Kind::shuffle});
}

void Derivatives::require_room(std::size_t others) const {
  if (terms_.size() + kept_ + others <= most_states_) return;
  throw SearchLimitError(
      fmt::format("the search for an alignment is past the limit of {} states", most_states_));
}

TermId Derivatives::intern(Term term) {
  std::vector<std::uint32_t> key{raw(term.kind), raw(term.of), raw(term.goal)};
  for (const TermId part : term.parts) key.push_back(raw(part));
  const auto [entry, fresh] = by_content_.try_emplace(std::move(key), id_at<TermId>(terms_.size()));
  if (!fresh) return entry->second;
  require_room(1);
  term.letters = Bits<std::uint32_t>(letters_.size());
  std::uint64_t sum = term.length;
  for (const TermId part : term.parts) {
    sum += length(part);
    term.letters.merge(terms_[part].letters);
  }
  term.length = id_at<std::uint32_t>(std::min<std::uint64_t>(sum, ShortestTrees::too_long));
  if (term.kind == Term::Kind::whole || term.kind == Term::Kind::corner) {
    for (std::uint32_t letter = 0; letter < letters_.size(); ++letter) {
      if (graph_.uses(letters_[letter]).within.contains(term.of)) term.letters.insert(letter);
    }
  }
  return terms_.add(std::move(term));
}

TermId Derivatives::whole(OperatorId id) {
  if (wholes_[id] == none<TermId>)
    wholes_[id] = intern({.kind = Term::Kind::whole, .of = id, .length = graph_[id].length});
  return wholes_[id];
}

// A sequence nests to the right, so that it works as a stack.
TermId Derivatives::sequence(TermId first, TermId second) {
  if (first == TermId::done || second == TermId::done) return std::max(first, second);
  Parts leading;
  for (; terms_[first].kind == Term::Kind::sequence; first = terms_[first].parts[1])
    leading.push_back(terms_[first].parts[0]);
  leading.push_back(first);
  for (; !leading.empty(); leading.pop_back())
    second = intern({.kind = Term::Kind::sequence, .parts = {leading.back(), second}});
  return second;
}

TermId Derivatives::shuffle(const Parts& operands) {
  Parts all;
  for (const TermId operand : operands) {
    const Term& term = terms_[operand];
    if (term.kind == Term::Kind::shuffle) {
      all.insert(all.end(), term.parts.begin(), term.parts.end());
    } else {
      all.push_back(operand);
    }
  }
  std::ranges::sort(all);
  return all.size() == 1 ? all[0] : intern({.kind = Term::Kind::shuffle, .parts = std::move(all)});
}

TermId Derivatives::corner(OperatorId goal, OperatorId of, TermId rest) {
  const LeftCorners::Cycle& cycle = corners_.cycle(goal);
  if (cycle.adds_nothing) return rest;
  const TermId made = intern({Term::Kind::corner,
                              of,
                              goal,
                              {cycle.commutes ? TermId::done : rest},
                              ascent(goal, of).length});
  return cycle.commutes ? shuffle({rest, made}) : made;
}

TermId Derivatives::compose(const Term& shape, const Parts& parts) {
  if (shape.kind == Term::Kind::sequence) return sequence(parts[0], parts[1]);
  const auto left = std::ssize(parts) - std::ranges::count(parts, TermId::done);
  if (shape.kind == Term::Kind::shuffle || left < 2) return shuffle(parts);
  return intern({.kind = Term::Kind::ordered, .of = shape.of, .parts = parts});
}

/// The operands of a sequence or a shuffle, none of them begun.
Derivatives::Term Derivatives::expand(OperatorId id) {
  Term term{Term::Kind::ordered, id};
  if (graph_[id].kind == Operator::Kind::sequence) term.kind = Term::Kind::sequence;
  if (graph_[id].kind == Operator::Kind::shuffle) term.kind = Term::Kind::shuffle;
  for (const OperatorId operand : graph_.operands(id)) term.parts.push_back(whole(operand));
  return term;
}

// Dijkstra's algorithm, from the goal down.
const Derivatives::Ascent& Derivatives::ascent(OperatorId goal, OperatorId from) {
  LeastFirst<std::tuple<std::uint32_t, OperatorId, OperatorId, std::uint32_t>> agenda;
  if (!ascents_.contains(pair_key(goal, goal))) agenda.emplace(0, goal, none<OperatorId>, 0);
  while (!agenda.empty()) {
    poll_budget();
    const auto [sum, id, above, index] = agenda.top();
    agenda.pop();
    if (!ascents_.try_emplace(pair_key(goal, id), Ascent{sum, {above, index}}).second) continue;
    const std::span<const OperatorId> operands = graph_.operands(id);
    for (std::uint32_t i = 0; i < operands.size(); ++i) {
      if (!corners_.is_edge(id, i)) continue;
      const bool is_choice = graph_[id].kind == Operator::Kind::choice;
      const std::uint32_t others = is_choice ? 0 : graph_[id].length - graph_[operands[i]].length;
      agenda.emplace(std::min(sum + others, ShortestTrees::too_long), operands[i], id, i);
    }
  }
  return ascents_.at(pair_key(goal, from));
}

void Derivatives::append_shortest(TermId term, std::vector<Symbol>& words) {
  for (Parts todo{term}; !todo.empty();) {
    const Term next = terms_[todo.back()];
    todo.pop_back();
    if (next.length == 0) continue;
    if (next.kind == Term::Kind::whole) graph_.append_shortest(next.of, words);
    Parts parts = next.parts;
    for (OperatorId at = next.of; next.kind == Term::Kind::corner && at != next.goal;) {
      const auto [above, index] = ascent(next.goal, at).edge;
      at = above;
      if (graph_[at].kind == Operator::Kind::choice) continue;
      Parts others = expand(at).parts;
      others[index] = TermId::done;
      parts.insert(parts.end(), others.begin(), others.end());
    }
    todo.insert(todo.end(), parts.rbegin(), parts.rend());
  }
}

// NOLINTBEGIN(misc-no-recursion): `derive` limits the depth

std::vector<Derivatives::Derivative> Derivatives::derive(TermId term, std::uint32_t letter,
                                                         std::uint32_t most) {
  std::vector<Derivative> all;
  if (!may_have(term, letter)) return all;
  poll_budget(8);
  const auto known = known_.find(pair_key(term, letter));
  if (known != known_.end() && known->second.most >= most) {
    std::ranges::copy_if(known->second.derivatives, std::back_inserter(all),
                         [&](const Derivative& own) { return length(own.before) <= most; });
    return all;
  }
  if (++depth_ > limits::alignment_depth) {
    throw SearchLimitError(fmt::format("the search for an alignment is past the limit of {} levels",
                                       limits::alignment_depth));
  }
  const Term own = terms_[term];
  if (own.kind == Term::Kind::whole) {
    derive_whole(own.of, letter, most, all);
  } else if (own.kind == Term::Kind::corner) {
    derive_corner(own, letter, most, all);
  } else {
    for (std::size_t i = 0; i < own.parts.size(); ++i) {
      if (own.kind == Term::Kind::shuffle && i > 0 && own.parts[i] == own.parts[i - 1]) continue;
      std::ranges::copy(derive_part(own, i, letter, most), std::back_inserter(all));
    }
  }
  --depth_;
  std::ranges::stable_sort(all, {}, [&](const Derivative& found) {
    return std::pair(found.after, length(found.before));
  });
  unique_by(all, &Derivative::after);
  if (own.kind == Term::Kind::shuffle) return all;
  Known& kept = known_[pair_key(term, letter)];
  kept_ += all.size() - kept.derivatives.size();
  kept = {most, all};
  require_room(0);
  return all;
}

void Derivatives::derive_whole(OperatorId id, std::uint32_t letter, std::uint32_t most,
                               std::vector<Derivative>& all) {
  if (graph_[id].kind == Operator::Kind::word)
    return all.push_back({TermId::done, graph_[id].word, TermId::done});
  for (const OperatorId member : corners_.members(id)) {
    const Term term = expand(member);
    for (std::size_t i = 0; i < term.parts.size(); ++i) {
      if (corners_.is_edge(member, i)) continue;
      add_in_corner(id, member,
                    graph_[member].kind == Operator::Kind::choice
                        ? derive(term.parts[i], letter, most)
                        : derive_part(term, i, letter, most),
                    all);
    }
  }
}

void Derivatives::derive_corner(const Term& term, std::uint32_t letter, std::uint32_t most,
                                std::vector<Derivative>& all) {
  add_in_corner(term.goal, term.of, derive(term.parts[0], letter, most), all);
  for (const auto& [above, index] : corners_.cycle(term.goal).edges) {
    if (graph_[above].kind == Operator::Kind::choice) continue;
    Term begun = expand(above);
    for (std::size_t i = 0; i < index; ++i) {
      if (graph_.precedes(above, i, index)) begun.parts[i] = TermId::done;
    }
    begun.parts[index] = corner(graph_.operands(above)[index], term.of, term.parts[0]);
    for (std::size_t i = 0; i < begun.parts.size(); ++i) {
      if (i != index) add_in_corner(term.goal, above, derive_part(begun, i, letter, most), all);
    }
  }
}

std::vector<Derivatives::Derivative> Derivatives::derive_part(const Term& term, std::size_t index,
                                                              std::uint32_t letter,
                                                              std::uint32_t most) {
  if (!may_have(term.parts[index], letter)) return {};
  Parts parts = term.parts;
  TermId before = TermId::done;
  for (std::size_t i = term.kind == Term::Kind::shuffle ? 0 : index; i-- > 0;) {
    if (term.kind == Term::Kind::ordered && !graph_.precedes(term.of, i, index)) continue;
    const TermId ended = std::exchange(parts[i], TermId::done);
    if (length(ended) + length(before) > most) return {};
    if (length(ended) > 0) before = sequence(ended, before);
  }
  std::vector<Derivative> all = derive(parts[index], letter, most - length(before));
  for (Derivative& own : all) {
    parts[index] = own.after;
    own = {sequence(before, own.before), own.word, compose(term, parts)};
  }
  return all;
}

// NOLINTEND(misc-no-recursion)

void Derivatives::add_in_corner(OperatorId goal, OperatorId of,
                                const std::vector<Derivative>& found,
                                std::vector<Derivative>& all) {
  for (const auto& [before, word, after] : found)
    all.push_back({before, word, corner(goal, of, after)});
}

}  // namespace troupe::detail::plans
