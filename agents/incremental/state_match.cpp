#include "agents/incremental/state_match.hpp"

#include <algorithm>
#include <boost/unordered/unordered_flat_map.hpp>

namespace troupe::detail::incremental {
namespace {

using Entries = std::vector<StackEntry>;

/// Gives `visit` the entries of the two positions that stand for each other, for as long as it
/// returns true. Returns false if there is no sure way to pair them all.
bool pair_entries(TrieParser& parser, PositionPair pair, auto visit) {
  Entries fresh;
  Entries old;
  parser.add_entries(pair.fresh, fresh);
  parser.add_entries(pair.old, old);
  std::erase_if(fresh,
                [&](const StackEntry& own) { return !parser.matters(own, pair.fresh_word); });
  std::erase_if(old, [&](const StackEntry& own) { return !parser.matters(own, pair.old_word); });
  if (fresh.size() != old.size()) return false;
  poll_budget(1 + fresh.size());
  std::ranges::sort(fresh, {}, &StackEntry::place);
  std::ranges::sort(old, {}, &StackEntry::place);
  const auto find_in = [](const Entries& entries, const StackEntry& wanted) {
    const auto found = std::ranges::lower_bound(entries, wanted.place(), {}, &StackEntry::place);
    return found != entries.end() && found->place() == wanted.place() ? &*found : nullptr;
  };
  auto unpaired = old.begin();
  const StackEntry* last_renamed = nullptr;
  for (const StackEntry& entry : fresh) {
    const StackEntry* other = find_in(old, entry);
    if (other == nullptr) {
      while (find_in(fresh, *unpaired) != nullptr) ++unpaired;
      other = &*unpaired++;
      if (other->key != entry.key || (last_renamed != nullptr && last_renamed->key == entry.key))
        return false;
      last_renamed = &entry;
    }
    if (!visit(entry, *other)) return false;
  }
  return true;
}

}  // namespace

std::vector<PositionPair> match_states(TrieParser& parser, const WordTrie& trie, PositionPair top) {
  std::vector<PositionPair> pairs{top};
  boost::unordered_flat_map<Position, Position> names{{top.fresh, top.old}};
  const auto unify = [&](const StackEntry& fresh, const StackEntry& old) {
    const auto [name, added] = names.try_emplace(fresh.from, old.from);
    if (added) pairs.push_back({fresh.from, old.from});
    return name->second == old.from;
  };
  for (std::size_t i = 0; i < pairs.size(); ++i) {  // NOLINT(modernize-loop-convert): it grows
    if (pairs[i].fresh == pairs[i].old) continue;
    if (i > 0) trie.add_words(pairs[i], top);
    if (!pair_entries(parser, pairs[i], unify)) return {};
  }
  return pairs;
}

bool have_equal_counts(TrieParser& parser, std::span<const PositionPair> pairs) {
  return std::ranges::all_of(pairs, [&](const PositionPair& pair) {
    return pair_entries(parser, pair, [&](const StackEntry& fresh, const StackEntry& old) {
      return parser.count(pair.fresh, &fresh) == parser.count(pair.old, &old);
    });
  });
}

}  // namespace troupe::detail::incremental
