// The LCFRS parser's active items (partial derivations), and the store of those that are suspended
// between two components.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <deque>
#include <utility>

#include <boost/container/small_vector.hpp>
#include <boost/container_hash/hash.hpp>
#include <boost/unordered/unordered_flat_map.hpp>

#include "agents/lcfrs/address_bounds.hpp"
#include "agents/lcfrs/normal_form.hpp"
#include "forest/model/forest.hpp"

namespace troupe::detail::lcfrs {

enum class PhraseId : std::uint32_t {};

/// The components that a phrase has so far, whatever its rule: the last one, and a link to the
/// others.
struct PartialPhrase {
  Label label;
  PhraseId earlier;
  std::uint32_t from;
  std::uint32_t to;
  NodeId node;  ///< none until it has all components
  AddressBounds addresses;
};

/// All derivations that agree in what the rest of their rule depends on.
struct ActiveItem {  // NOLINT(bugprone-exception-escape): a move allocates nothing
  struct Child {
    std::uint32_t index;
    PhraseId part;

    bool operator==(const Child&) const = default;
  };

  PhraseId phrase_of(std::uint32_t child) const {
    const auto found = std::ranges::find(children, child, &Child::index);
    return found == children.end() ? none<PhraseId> : found->part;
  }
  void set(const Child& child) {
    const auto place = std::ranges::lower_bound(children, child.index, {}, &Child::index);
    if (place != children.end() && place->index == child.index) {
      *place = child;
    } else {
      children.insert(place, child);
    }
  }

  bool operator==(const ActiveItem& other) const {
    return item == other.item && from == other.from && own == other.own &&
           children == other.children;
  }
  friend std::size_t hash_value(const ActiveItem& active) {
    std::size_t hash = pair_key(active.item, active.from);
    boost::hash_combine(hash, active.own);
    for (const Child& child : active.children) boost::hash_combine(hash, child.part);
    return hash;
  }

  ItemId item;
  std::uint32_t from;             ///< of the component that it is in
  PhraseId own = none<PhraseId>;  ///< its earlier components, while it is suspended
  /// Its leading children that are finished, packed, and how many those are.
  NodeId prefix = none<NodeId>;
  std::uint32_t packed = 0;
  /// The daughter pointers: its other children so far, sorted. In a later component, only that
  /// one's.
  boost::container::small_vector<Child, 2> children;
};

class SuspendedItems {
 public:
  /// `form` must outlive it.
  explicit SuspendedItems(const NormalForm& form) : form_(form) {}

  /// `active` stands at the start of its next component.
  void suspend(ActiveItem active) {
    const Key key = key_of(active, active.item);
    const auto id = static_cast<std::uint32_t>(entries_.size());
    const auto link = [&](const Key& list) {
      return std::exchange(latest_.try_emplace(list, none<std::uint32_t>).first->second, id);
    };
    const PhraseId own = active.own;
    entries_.push_back({std::move(active), key, link(key), link({none<ItemId>, own})});
  }

  /// Calls `visit` with the suspended items that ended after `floor`, and that `active` may go on
  /// with. They have its rule and its first resumed child. `visit` may suspend others.
  void for_each_candidate(const ActiveItem& active, std::uint32_t floor, auto visit) const {
    for (std::uint32_t id = latest(key_of(active, form_.items[active.item].opening));
         id != none<std::uint32_t> && parts[entries_[id].active.own].to > floor;
         id = entries_[id].same_key) {
      visit(entries_[id].active);
    }
  }
  /// The same with those whose components are `own`.
  void for_each_of(PhraseId own, auto visit) const {
    for (std::uint32_t id = latest({none<ItemId>, own}); id != none<std::uint32_t>;
         id = entries_[id].same_own)
      visit(entries_[id].active);
  }

  /// Whether every child that `active` resumes is the very one that `suspended` has begun.
  bool agree(const ActiveItem& suspended, const ActiveItem& active) const {
    return std::ranges::all_of(suspended.children, [&](const ActiveItem::Child& child) {
      const PhraseId later = active.phrase_of(child.index);
      return later == none<PhraseId> || cut_back(later, index_of(child.part) + 1) == child.part;
    });
  }

  /// Where a phrase's first component begins.
  std::uint32_t start_of(PhraseId part) const { return parts[cut_back(part, 1)].from; }

  std::size_t size() const { return entries_.size(); }
  void truncate(std::size_t size) {
    for (; entries_.size() > size; entries_.pop_back()) {
      const Entry& entry = entries_.back();
      unlink(entry.key, entry.same_key);
      unlink({none<ItemId>, entry.active.own}, entry.same_own);
    }
  }

  Table<PhraseId, PartialPhrase> parts;

 private:
  using Key = std::pair<ItemId, PhraseId>;

  struct Entry {  // NOLINT(bugprone-exception-escape): a move allocates nothing
    ActiveItem active;
    Key key;
    // The entries before it in its two lists.
    std::uint32_t same_key;
    std::uint32_t same_own;
  };

  std::uint32_t index_of(PhraseId part) const { return form_.components[parts[part].label].index; }
  PhraseId cut_back(PhraseId part, std::uint32_t components) const {
    while (index_of(part) >= components) part = parts[part].earlier;
    return part;
  }
  Key key_of(const ActiveItem& active, ItemId opening) const {
    const ItemId anchor = form_.items[opening].anchor;
    if (anchor == none<ItemId>) return {opening, none<PhraseId>};
    const Item& item = form_.items[anchor];
    return {opening, cut_back(active.phrase_of(item.child), form_.components[item.next].index)};
  }
  std::uint32_t latest(const Key& key) const {
    const auto found = latest_.find(key);
    return found == latest_.end() ? none<std::uint32_t> : found->second;
  }
  void unlink(const Key& key, std::uint32_t before) {
    latest_[key] = before;
    if (before == none<std::uint32_t>) latest_.erase(key);
  }

  const NormalForm& form_;
  std::deque<Entry> entries_;
  boost::unordered_flat_map<Key, std::uint32_t> latest_;
};

}  // namespace troupe::detail::lcfrs
