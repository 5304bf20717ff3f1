// Reachability and strongly connected components (Tarjan, 1972), without recursion.

#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <vector>

#include "base/containers/bits.hpp"
#include "base/containers/ids.hpp"
#include "base/limits/budget.hpp"

namespace troupe::detail {

/// For each vertex, the vertices that it points to.
template <class Id>
using Graph = Lists<Id, Id>;

/// Adds to `seen` the `seeds` and all that they reach. A vertex already seen is not followed.
template <class Id>
void flood(const Graph<Id>& graph, std::span<const Id> seeds, Bits<Id>& seen) {
  std::vector<Id> todo;
  todo.reserve(16);
  for (const Id seed : seeds) {
    if (seen.insert(seed)) todo.push_back(seed);
  }
  std::size_t visited = 0;
  while (!todo.empty()) {
    const Id vertex = todo.back();
    todo.pop_back();
    ++visited;
    for (const Id next : graph[vertex]) {
      if (seen.insert(next)) todo.push_back(next);
    }
  }
  poll_budget(visited);
}

enum class Component : std::uint32_t {};

/// The strongly connected components of a graph. Edges never lead to a higher component.
template <class Id>
class Components {
 public:
  Components() = default;

  explicit Components(const Graph<Id>& graph) : of_(graph.size(), none<Component>) {
    Search search{Table<Id, std::uint32_t>(graph.size()), {}, {}, 0};
    typename Lists<Component, Id>::Pairs members;
    for (const Id root : of_.ids()) {
      if (search.order[root] == 0) explore(graph, root, search, members);
    }
    members_ = {cyclic_.size(), members};
  }

  IdRange<Component> ids() const { return cyclic_.ids(); }
  std::size_t size() const { return cyclic_.size(); }
  Component of(Id vertex) const { return of_[vertex]; }
  std::span<const Id> members(Component component) const { return members_[component]; }
  bool cyclic(Component component) const { return cyclic_[component]; }
  /// Whether a path leads from `vertex` back to itself.
  bool on_cycle(Id vertex) const { return cyclic_[of_[vertex]]; }

 private:
  struct Frame {
    Id vertex;
    std::uint32_t edge;
    std::uint32_t low;
  };

  struct Search {
    Table<Id, std::uint32_t> order;  // from 1; 0 until visited
    std::vector<Id> open;
    std::vector<Frame> path;
    std::uint32_t visited;

    void enter(Id vertex) {
      order[vertex] = ++visited;
      open.push_back(vertex);
      path.push_back({vertex, 0, visited});
    }
  };

  void explore(const Graph<Id>& graph, Id root, Search& search,
               typename Lists<Component, Id>::Pairs& members) {
    search.enter(root);
    while (!search.path.empty()) {
      Frame& top = search.path.back();
      const auto edges = graph[top.vertex];
      if (top.edge < edges.size()) {
        const Id next = edges[top.edge++];
        if (search.order[next] == 0) {
          search.enter(next);
        } else if (of_[next] == none<Component>) {
          top.low = std::min(top.low, search.order[next]);
        }
        continue;
      }
      const Frame done = top;
      poll_budget();
      search.path.pop_back();
      if (done.low < search.order[done.vertex]) {
        search.path.back().low = std::min(search.path.back().low, done.low);
        continue;
      }
      const Component component = cyclic_.add(search.open.back() != done.vertex ||
                                              std::ranges::find(edges, done.vertex) != edges.end());
      while (of_[done.vertex] == none<Component>) {
        of_[search.open.back()] = component;
        members.emplace_back(component, search.open.back());
        search.open.pop_back();
      }
    }
  }

  Table<Id, Component> of_;
  Table<Component, bool> cyclic_;
  Lists<Component, Id> members_;
};

}  // namespace troupe::detail
