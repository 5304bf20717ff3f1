// A sequence that is indexed, searched and spliced in logarithmic time.
//
// It is a treap (Seidel and Aragon, "Randomized Search Trees", 1996) whose nodes know their
// parents, so a handle finds its own index. Each subtree keeps the sum of its items' summaries.
// Tested in tests/base/containers/indexed_list_test.cpp.

#pragma once

#include <cstdint>
#include <utility>
#include <vector>

#include "base/containers/ids.hpp"
#include "base/limits/metering.hpp"

namespace troupe::detail {

/// Names an item for as long as that is in its list.
enum class Handle : std::uint32_t {};

struct NoSummary {
  static NoSummary of(const auto& /*item*/) { return {}; }
  NoSummary operator+(NoSummary /*later*/) const { return {}; }
};

/// `Summary::of` summarises an item, `+` is associative, and the default summary is that of no
/// item.
template <class Item, class Summary = NoSummary>
class IndexedList {
 public:
  IndexedList() = default;
  explicit IndexedList(std::vector<Item> items) { splice(0, 0, std::move(items)); }

  std::size_t size() const { return size_of(root_); }
  bool empty() const { return root_ == nil; }
  /// What it takes on the heap, without what its items own.
  std::size_t bytes() const { return heap_bytes(nodes_); }
  Summary total() const { return sum_of(root_); }

  const Item& operator[](Handle handle) const { return nodes_[handle].item; }
  const Item& operator[](std::size_t index) const { return nodes_[at(index)].item; }
  /// None past the end.
  Handle at(std::size_t index) const {
    Handle node = root_;
    while (node != nil && index != size_of(nodes_[node].left)) {
      const std::size_t before = size_of(nodes_[node].left);
      node = index < before ? nodes_[node].left : nodes_[node].right;
      if (index > before) index -= before + 1;
    }
    return node;
  }
  /// Both give none at an end of the list.
  Handle next(Handle handle) const { return neighbour(handle, &Node::right, &Node::left); }
  Handle previous(Handle handle) const { return neighbour(handle, &Node::left, &Node::right); }

  std::size_t index_of(Handle handle) const {
    std::size_t index = size_of(nodes_[handle].left);
    each_earlier_ancestor(handle, [&](const Node& node) { index += size_of(node.left) + 1; });
    return index;
  }
  /// The sum of the items before it.
  Summary before(Handle handle) const {
    Summary sum = sum_of(nodes_[handle].left);
    each_earlier_ancestor(
        handle, [&](const Node& node) { sum = sum_of(node.left) + Summary::of(node.item) + sum; });
    return sum;
  }
  /// The first item for which the sum up to and with it is `enough`, or none. Once a sum is enough,
  /// all longer ones must be.
  Handle find(auto enough) const {
    Summary passed{};
    Handle found = nil;
    for (Handle handle = root_; handle != nil;) {
      const Node& node = nodes_[handle];
      const Summary sum = passed + sum_of(node.left) + Summary::of(node.item);
      if (enough(sum)) {
        found = std::exchange(handle, node.left);
      } else {
        passed = sum;
        handle = node.right;
      }
    }
    return found;
  }
  std::vector<Item> slice(std::size_t from, std::size_t to) const {
    std::vector<Item> items;
    items.reserve(to - from);
    for (Handle handle = at(from); items.size() < to - from; handle = next(handle))
      items.push_back(nodes_[handle].item);
    return items;
  }
  std::vector<Item> items() const { return slice(0, size()); }

  void modify(Handle handle, auto change) {
    change(nodes_[handle].item);
    for (; handle != nil && !std::is_empty_v<Summary>; handle = nodes_[handle].parent)
      update(handle);
  }
  /// For a change that leaves the item's summary as it is.
  Item& unsummarised(Handle handle) { return nodes_[handle].item; }

  /// If these three throw, the list is as it was.
  void insert(std::size_t index, Item item) {
    make_room(1);
    put_between(index, 0, add(std::move(item)));
  }
  void erase(std::size_t index) { put_between(index, 1, nil); }
  /// Puts `items` in the place of `count` items.
  void splice(std::size_t index, std::size_t count, std::vector<Item> items) {
    make_room(items.size());
    put_between(index, count, build(items));
  }
  /// Frees the room of the items that have gone. No handle stays valid.
  void shrink_to_fit() { *this = IndexedList(items()); }

 private:
  static constexpr Handle nil = none<Handle>;

  struct Node {
    Item item{};
    [[no_unique_address]] Summary sum{};
    std::uint32_t size = 1;
    Handle left = nil;
    Handle right = nil;
    Handle parent = nil;  // in a free node, the next one
  };

  static std::uint32_t priority(Handle handle) {
    const std::uint64_t mixed = (raw(handle) + 1ULL) * 0x9E3779B97F4A7C15;
    return static_cast<std::uint32_t>(((mixed ^ (mixed >> 32U)) * 0xD6E8FEB86659FD93) >> 32U);
  }
  std::size_t size_of(Handle handle) const { return handle == nil ? 0 : nodes_[handle].size; }
  Summary sum_of(Handle handle) const { return handle == nil ? Summary{} : nodes_[handle].sum; }

  Handle neighbour(Handle handle, Handle Node::*towards, Handle Node::*away) const {
    if (Handle child = nodes_[handle].*towards; child != nil) {
      while (nodes_[child].*away != nil) child = nodes_[child].*away;
      return child;
    }
    Handle parent = nodes_[handle].parent;
    while (parent != nil && nodes_[parent].*towards == handle)
      handle = std::exchange(parent, nodes_[parent].parent);
    return parent;
  }

  void each_earlier_ancestor(Handle handle, auto visit) const {
    for (Handle parent = nodes_[handle].parent; parent != nil;
         handle = std::exchange(parent, nodes_[parent].parent)) {
      if (nodes_[parent].right == handle) visit(nodes_[parent]);
    }
  }

  Handle update(Handle handle) {
    Node& node = nodes_[handle];
    node.size = static_cast<std::uint32_t>(size_of(node.left) + 1 + size_of(node.right));
    node.sum = sum_of(node.left) + Summary::of(node.item) + sum_of(node.right);
    if (node.left != nil) nodes_[node.left].parent = handle;
    if (node.right != nil) nodes_[node.right].parent = handle;
    return handle;
  }

  void make_room(std::size_t more) {
    if (const std::size_t needed = size() + more; needed > nodes_.capacity())
      nodes_.reserve(needed + nodes_.size() / 2);
  }

  Handle add(Item item) {
    const Handle handle =
        free_ == nil ? nodes_.add({}) : std::exchange(free_, nodes_[free_].parent);
    nodes_[handle] = {std::move(item)};
    return update(handle);
  }

  /// In linear time. The nodes on the right edge are linked upwards until they are finished.
  Handle build(std::vector<Item>& items) {
    Handle edge = nil;
    const auto finish_below = [&](std::uint64_t bound) {
      Handle finished = nil;
      while (edge != nil && priority(edge) < bound) {
        nodes_[edge].right = finished;
        finished = update(std::exchange(edge, nodes_[edge].parent));
      }
      return finished;
    };
    for (Item& item : items) {
      const Handle handle = add(std::move(item));
      nodes_[handle].left = finish_below(priority(handle));
      nodes_[handle].parent = std::exchange(edge, handle);
    }
    return finish_below(UINT64_MAX);
  }

  void put_between(std::size_t index, std::size_t count, Handle middle) {
    const auto [front, rest] = split(root_, index);
    const auto [gone, back] = count == 0 ? std::pair(nil, rest) : split(rest, count);
    release(gone);
    root_ = merge(merge(front, middle), back);
    if (root_ != nil) nodes_[root_].parent = nil;
  }

  // NOLINTBEGIN(misc-no-recursion): the depth is logarithmic

  std::pair<Handle, Handle> split(Handle handle, std::size_t count) {
    if (count == 0) return {nil, handle};
    if (count == size_of(handle)) return {handle, nil};
    Node& node = nodes_[handle];
    if (count <= size_of(node.left)) {
      const auto [front, back] = split(node.left, count);
      node.left = back;
      return {front, update(handle)};
    }
    const auto [front, back] = split(node.right, count - size_of(node.left) - 1);
    node.right = front;
    return {update(handle), back};
  }

  Handle merge(Handle front, Handle back) {
    if (front == nil || back == nil) return front == nil ? back : front;
    if (priority(front) >= priority(back)) {
      nodes_[front].right = merge(nodes_[front].right, back);
      return update(front);
    }
    nodes_[back].left = merge(front, nodes_[back].left);
    return update(back);
  }

  void release(Handle handle) {
    if (handle == nil) return;
    release(nodes_[handle].left);
    release(nodes_[handle].right);
    [[maybe_unused]] const Item dropped = std::move(nodes_[handle].item);
    nodes_[handle].parent = std::exchange(free_, handle);
  }

  // NOLINTEND(misc-no-recursion)

  Table<Handle, Node> nodes_;
  Handle root_ = nil;
  Handle free_ = nil;
};

}  // namespace troupe::detail
