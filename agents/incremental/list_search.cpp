#include "agents/incremental/list_search.hpp"

#include <boost/unordered/unordered_flat_set.hpp>
#include <optional>

namespace troupe::detail::incremental {
namespace {

/// Whether a tree of `list` can begin with another in some way besides being its parent.
bool begins_its_element(const Analysis& analysis, Symbol list) {
  const Grammar& grammar = analysis.grammar();
  boost::unordered_flat_set<Symbol> seen{list};
  for (std::vector<Symbol> todo{list}; !todo.empty();) {
    const Symbol parent = todo.back();
    todo.pop_back();
    for (const RuleId rule : grammar.rules_of(parent)) {
      for (std::size_t index = 0; const Symbol corner : analysis.opening(rule)) {
        if (corner == list && (parent != list || index > 0)) return true;
        if (!grammar.is_word(corner) && seen.insert(corner).second) todo.push_back(corner);
        ++index;
      }
    }
  }
  return false;
}

struct Found {
  Position end;
  StackEntry entry;
};

/// The tree of the list's symbol on which all stacks at `top` that begin with the list rest.
std::optional<Found> sole_beginning(TrieParser& parser, const WordTrie& trie,
                                    const Forest::Node& list, Position top) {
  std::optional<Found> found;
  std::vector<StackEntry> entries;
  boost::unordered_flat_set<Position> seen;
  for (std::vector<Position> todo{top}; !todo.empty(); entries.clear()) {
    const Position at = todo.back();
    todo.pop_back();
    parser.add_entries(at, entries);
    poll_budget(1 + entries.size());
    for (const StackEntry& entry : entries) {
      const std::uint32_t from = trie.offset(entry.from);
      if (from > list.from && seen.insert(entry.from).second) todo.push_back(entry.from);
      if (from != list.from) continue;
      if (entry.symbol != list.symbol || (found && found->end != at)) return std::nullopt;
      found = {at, entry};
    }
  }
  return found;
}

}  // namespace

NodeId shorten_list(const Analysis& analysis, TrieParser& parser, const WordTrie& trie,
                    const Forest& forest, NodeId list, std::size_t word) {
  const Forest::Node node = forest.node(list);
  if (begins_its_element(analysis, node.symbol)) return list;
  std::optional<Found> best;
  for (std::size_t low = word, high = node.to; low + 1 < high;) {
    const std::size_t middle = low + (high - low) / 2;
    const std::optional<Found> found = sole_beginning(parser, trie, node, trie.position(middle));
    if (found && trie.offset(found->end) > word) {
      best = found;
      high = trie.offset(found->end);
    } else {
      low = middle;
    }
  }
  return best ? parser.node_of(best->end, best->entry) : list;
}

}  // namespace troupe::detail::incremental
