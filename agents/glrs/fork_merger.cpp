#include "agents/glrs/fork_merger.hpp"
#include "base/containers/sorted.hpp"
#include "base/limits/budget.hpp"

#include <algorithm>
#include <boost/unordered/unordered_flat_map.hpp>
#include <boost/unordered/unordered_flat_set.hpp>

namespace troupe::detail::glrs {
namespace {

/// An or-node or a fork with more configurations stays as it is.
constexpr std::size_t most_flats = 4096;

}  // namespace

// NOLINTBEGIN(misc-no-recursion): no deeper than `limits::shuffle_depth`

using glr::VertexId;

void ForkMerger::merge(SmallVector<ControllerLink>& links) {
  const auto kind = [&](const ControllerLink& link) {
    return pair_key(link.base, threads_.upper.rule(link.fork));
  };
  std::ranges::sort(links, {},
                    [&](const ControllerLink& link) { return std::pair(kind(link), link.fork); });
  SmallVector<ControllerLink> merged;
  for (std::size_t first = 0, last = 0; first < links.size(); first = last) {
    while (last < links.size() && kind(links[last]) == kind(links[first])) ++last;
    const std::span alike(&links[first], last - first);
    if (alike.size() == 1 || !merge_alike(alike, merged))
      merged.insert(merged.end(), alike.begin(), alike.end());
  }
  links = std::move(merged);
}

/// Returns false if that would not make them fewer.
bool ForkMerger::merge_alike(std::span<const ControllerLink> links,
                             SmallVector<ControllerLink>& merged) {
  const Fork first = threads_.upper[links[0].fork];
  std::vector<bool> contested(first.operands.size());
  for (const ControllerLink& link : links) {
    const Fork fork = threads_.upper[link.fork];
    for (std::size_t i = 0; i < contested.size(); ++i) {
      if (fork.operands[i] != first.operands[i]) contested[i] = true;
    }
  }
  // The first pass only counts, so that a failure leaves little in the forest.
  boost::unordered_flat_map<std::vector<OrNodeId>, std::size_t> places;
  std::vector<Fork> forks;
  std::vector<std::size_t> met;
  const auto count = [&](const Picks& picks) {
    std::vector<OrNodeId> operands;
    for (const FlatStack& pick : picks) operands.push_back(id_at<OrNodeId>(pick.id));
    const auto [known, fresh] = places.try_emplace(operands, forks.size());
    if (fresh)
      forks.push_back(
          {first.rule, none<NodeId>, SmallVector<OrNodeId>(operands.begin(), operands.end())});
    met.push_back(known->second);
    if (met.size() > links.size()) threads_.charge(picks.size());
    return forks.size() < links.size();
  };
  for (const ControllerLink& link : links) {
    if (!for_each_flat(threads_.upper[link.fork], contested, count)) return false;
  }
  std::vector<std::vector<Forest::PackedNode>> histories(forks.size());
  auto place = met.begin();
  for (const ControllerLink& link : links) {
    const Fork fork = threads_.upper[link.fork];
    for_each_flat(fork, contested, [&](const Picks& picks) {
      histories[*place++].push_back({none<RuleId>, {history_of(fork, picks), none<NodeId>}});
      return true;
    });
  }
  Forest& forest = threads_.shared.forest;
  for (std::size_t i = 0; i < forks.size(); ++i) {
    forks[i].history = histories[i][0].parts[0];
    if (histories[i].size() > 1) {
      forks[i].history = forest.add_node(none<Symbol>, 0, 0);
      forest.set_ordered_packed_nodes(forks[i].history, histories[i]);
    }
    merged.push_back({links[0].base, threads_.upper.add(forks[i])});
  }
  return true;
}

/// Visits each way to flatten the `chosen` operands. Returns false if they are too many, or `visit`
/// does.
bool ForkMerger::for_each_flat(const Fork& fork, const std::vector<bool>& chosen,
                               const std::function<bool(const Picks&)>& visit) {
  SmallVector<Slice> ways;
  std::size_t count = 1;
  for (std::size_t i = 0; i < chosen.size(); ++i) {
    const bool stays = !chosen[i] || threads_.upper.is_flat(fork.operands[i]);
    ways.push_back(stays ? Slice()
                         : flatten(fork.operands[i], threads_.grammar.right(fork.rule)[i]));
    if (!stays) count *= ways.back().size;
    if (count == 0 || count > most_flats) return false;
  }
  Picks picks(chosen.size());
  for (std::size_t way = 0; way < count; ++way) {
    poll_budget(picks.size());
    for (std::size_t i = 0, rest = way; i < picks.size(); ++i) {
      picks[i] = {raw(fork.operands[i]), none<NodeId>, 0};
      if (ways[i].size == 0) continue;
      picks[i] = flats_[ways[i].first + rest % ways[i].size];
      rest /= ways[i].size;
    }
    if (keeps_order(fork, picks) && !visit(picks)) return false;
  }
  return true;
}

/// Of the stacks of an operand that is closed, only those that can end are left.
bool ForkMerger::keeps_order(const Fork& fork, const Picks& picks) {
  for (std::uint32_t i = 0; i < picks.size(); ++i) {
    const auto picked = id_at<OrNodeId>(picks[i].id);
    if (picked != fork.operands[i] && threads_.is_closed(fork, i) &&
        threads_.whole(picked, threads_.nesting.symbol({fork.rule, i})) == none<NodeId>)
      return false;
  }
  return true;
}

NodeId ForkMerger::history_of(const Fork& fork, const Picks& picks) {
  NodeId history = fork.history;
  for (std::uint32_t i = 0; i < picks.size(); ++i) {
    history = threads_.join(history, threads_.within(i, picks[i].moved_trees, picks[i].holes));
  }
  return history;
}

ForkMerger::Slice ForkMerger::flatten(OrNodeId id, Symbol goal) {
  return of_or_node_.get(id, [&] {
    const OrNode or_node = threads_.upper[id];
    if (or_node.links.empty() && is_finished(id, goal)) {
      const std::uint32_t finished =
          flat_word(bottom(threads_.shared.items().start_of(goal)), goal);
      return keep({{finished, threads_.whole(id, goal), 1}});
    }
    std::vector<FlatStack> flats;
    const bool few = std::ranges::all_of(or_node.words,
                                         [&](NodeId word) { return flatten_word(word, flats); }) &&
                     std::ranges::all_of(or_node.links, [&](const ControllerLink& link) {
                       return flatten_link(link, flats);
                     });
    return few ? keep(flats) : Slice();
  });
}

/// Threads that can only end are all alike. A cyclic goal would go round again on its hole.
bool ForkMerger::is_finished(OrNodeId id, Symbol goal) {
  if (threads_.shared.language.analysis.cyclic(goal)) return false;
  std::vector<Symbol> expected;
  threads_.shared.add_expected(threads_.close(id, goal, Token::any).level, expected);
  return std::ranges::none_of(
      expected, [&](Symbol symbol) { return threads_.nesting.derives_words(symbol); });
}

bool ForkMerger::flatten_word(NodeId word, std::vector<FlatStack>& flats) {
  glr::SharedState& shared = threads_.shared;
  const Forest::Node node = shared.forest.node(word);
  for (const VertexId vertex : shared.stack.vertices(node.from)) {
    if (shared.states->go(*shared.stack[vertex].state, node.symbol) == nullptr) continue;
    const Slice below = stacks(vertex);
    if (below.size == 0 || flats.size() > most_flats) return false;
    for (const FlatStack& stack : at(below)) {
      flats.push_back({flat_word(stack.id, node.symbol), threads_.join(stack.moved_trees, word),
                       stack.holes + 1});
    }
  }
  return true;
}

bool ForkMerger::flatten_link(const ControllerLink& link, std::vector<FlatStack>& flats) {
  const Fork fork = threads_.upper[link.fork];
  std::vector<std::pair<ForkId, NodeId>> forks;
  const auto collect = [&](const Picks& picks) {
    threads_.charge(picks.size());
    forks.emplace_back(flat_fork(fork.rule, picks), history_of(fork, picks));
    return true;
  };
  if (!for_each_flat(fork, std::vector<bool>(fork.operands.size(), true), collect)) return false;
  for (const VertexId vertex : threads_.shared.stack.vertices(link.base)) {
    if (!threads_.reaches(*threads_.shared.stack[vertex].state, fork.rule)) continue;
    const Slice below = stacks(vertex);
    if (below.size == 0 || flats.size() + below.size * forks.size() > most_flats) return false;
    for (const FlatStack& stack : at(below)) {
      for (const auto& flat : forks) {
        const OrNodeId or_node = flat_or_nodes_.get({pair_key(stack.id, flat.first), 1}, [&] {
          return threads_.upper.add({{}, {{stack.id, flat.first}}}, true);
        });
        flats.push_back({raw(or_node), threads_.join(stack.moved_trees, flat.second), stack.holes});
      }
    }
  }
  return true;
}

/// The or-node of a hole that is shifted onto a chain.
std::uint32_t ForkMerger::flat_word(std::uint32_t level, Symbol symbol) {
  return raw(flat_or_nodes_.get({pair_key(level, symbol), 0}, [&] {
    return threads_.upper.add({{threads_.shared.forest.add_node(symbol, level, level + 1)}, {}},
                              true);
  }));
}

ForkId ForkMerger::flat_fork(RuleId rule, const Picks& picks) {
  Fork fork{rule, none<NodeId>, {}};
  std::vector<std::uint32_t> key{raw(rule)};
  for (const FlatStack& pick : picks)
    fork.operands.push_back(id_at<OrNodeId>(key.emplace_back(pick.id)));
  return flat_forks_.get(key, [&] { return threads_.upper.add(fork); });
}

/// The stacks under a vertex, as chains. A cycle of empty nodes makes them too many.
ForkMerger::Slice ForkMerger::stacks(VertexId top) {
  boost::unordered_flat_set<VertexId> opened;
  for (std::vector<VertexId> todo{top}; !todo.empty();) {
    poll_budget();
    const VertexId vertex = todo.back();
    if (of_vertex_.find(vertex)) {
      todo.pop_back();
    } else if (opened.insert(vertex).second) {
      for (const auto& step : below(vertex)) {
        if (!opened.contains(step.second)) todo.push_back(step.second);
      }
    } else {
      of_vertex_.add(vertex, extend_stacks(vertex, below(vertex)));
    }
  }
  return *of_vertex_.find(top);
}

ForkMerger::Slice ForkMerger::extend_stacks(VertexId vertex,
                                            std::span<const std::pair<NodeId, VertexId>> below) {
  const glr::GraphStack::Vertex top = threads_.shared.stack[vertex];
  if (below.empty()) return keep({{bottom(top.state->kernel.front().item()), none<NodeId>, 0}});
  std::vector<FlatStack> flats;
  for (const auto& [node, lower] : below) {
    const Slice shorter = of_vertex_.find(lower).value_or(Slice());
    if (shorter.size == 0 || flats.size() + shorter.size > most_flats) return {};
    for (const FlatStack& stack : at(shorter)) {
      threads_.charge(0);
      flats.push_back(
          {chain(stack.id, top.symbol), threads_.join(stack.moved_trees, node), stack.holes + 1});
    }
  }
  return keep(flats);
}

std::vector<std::pair<NodeId, VertexId>> ForkMerger::below(VertexId vertex) {
  glr::SharedState& shared = threads_.shared;
  const glr::GraphStack::Vertex top = shared.stack[vertex];
  std::vector<std::pair<NodeId, VertexId>> steps;
  for (glr::LinkId link = top.links; link != none<glr::LinkId>; link = shared.stack[link].next) {
    const NodeId node = shared.stack[link].node;
    for (const VertexId lower : shared.stack.vertices(shared.forest.node(node).from)) {
      if (shared.states->go(*shared.stack[lower].state, top.symbol) == top.state)
        steps.emplace_back(node, lower);
    }
  }
  sort_unique(steps);
  return steps;
}

std::uint32_t ForkMerger::bottom(lr::Item start) {
  return chains_.get(pair_key(no_level, start),
                     [&] { return add_level(threads_.shared.states->with(start), none<Symbol>); });
}

std::uint32_t ForkMerger::chain(std::uint32_t level, Symbol symbol) {
  return chains_.get(pair_key(level, symbol), [&] {
    glr::SharedState& shared = threads_.shared;
    const VertexId lower = *shared.stack.vertices(level).begin();
    const lr::State* const state = shared.states->go(*shared.stack[lower].state, symbol);
    const std::uint32_t top = add_level(*state, symbol);
    shared.stack.link(*shared.stack.vertices(top).begin(),
                      shared.forest.add_node(symbol, level, top), {state, lower});
    return top;
  });
}

std::uint32_t ForkMerger::add_level(const lr::State& state, Symbol symbol) {
  glr::GraphStack& stack = threads_.shared.stack;
  const std::uint32_t level = stack.levels();
  stack.reach(level);
  of_vertex_.add(stack.add_vertex(state, symbol), keep({{level, none<NodeId>, 0}}));
  return level;
}

ForkMerger::Slice ForkMerger::keep(const std::vector<FlatStack>& flats) {
  const Slice slice{static_cast<std::uint32_t>(flats_.size()),
                    static_cast<std::uint32_t>(flats.size())};
  flats_.insert(flats_.end(), flats.begin(), flats.end());
  return slice;
}

ForkMerger::Mark ForkMerger::mark() const {
  return {flats_.size(),  of_or_node_.size(),    of_vertex_.size(),
          chains_.size(), flat_or_nodes_.size(), flat_forks_.size()};
}

void ForkMerger::restore(const Mark& mark) {
  flats_.resize(mark[0]);
  of_or_node_.truncate(mark[1]);
  of_vertex_.truncate(mark[2]);
  chains_.truncate(mark[3]);
  flat_or_nodes_.truncate(mark[4]);
  flat_forks_.truncate(mark[5]);
}

// NOLINTEND(misc-no-recursion)

}  // namespace troupe::detail::glrs
