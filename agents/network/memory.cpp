#include "agents/network/memory.hpp"

#include <algorithm>

namespace troupe::detail::network {

// An edit takes items away in about the order of their arrival, or the reverse. So the search goes
// outward in both directions from where the last one ended.
bool Memory::remove(Ring& ring, const Item& item) {
  if (ring.empty()) return false;
  EntryId forward = ring.first;
  EntryId backward = entries_[forward].previous;
  while (entries_[backward].item != item && entries_[forward].item != item) {
    if (forward == backward || entries_[forward].next == backward) return false;
    forward = entries_[forward].next;
    backward = entries_[backward].previous;
  }
  const EntryId id = entries_[backward].item == item ? backward : forward;
  const Entry entry = entries_[id];
  entries_[entry.previous].next = entry.next;
  entries_[entry.next].previous = entry.previous;
  ring.first = entry.next == id ? none<EntryId> : entry.next;
  entries_.remove(id);
  return true;
}

bool Memory::unlink(Ref node, std::uint32_t first, Ref second) {
  for (LinkId* at = &nodes[node].links; *at != none<LinkId>; at = &links_[*at].next) {
    const Link found = links_[*at];
    if (found.first == first && found.second == second) {
      links_.remove(std::exchange(*at, found.next));
      return true;
    }
  }
  return false;
}

void Memory::park(const Message& anti) {
  Message cancelled = anti;
  cancelled.anti = false;
  ++early_.write()[cancelled];
}

bool Memory::take_early(const Message& message) {
  auto& early = early_.write();
  const auto found = early.find(message);
  if (found == early.end()) return false;
  if (--found->second == 0) early.erase(found);
  if (early.empty()) early_ = {};
  return true;
}

std::size_t Memory::MessageHash::operator()(const Message& message) const {
  const Node::Key key{owner_of(message.target), message.from, message.to, message.value};
  return key.hash() + mix(raw(message.ref), message.subject, 0xC2B2AE3D27D4EB4F);
}

std::size_t Memory::size() const {
  std::size_t total = cells.size() + nodes.size() + entries_.size() + links_.size();
  if (early_) total += early_->size();
  if (ledger) {
    total += ledger->revivals.size();
    total += static_cast<std::size_t>(
        std::ranges::count_if(ledger->predicted, [](std::uint64_t bits) { return bits != 0; }));
  }
  return total;
}

void Memory::clear() {
  constexpr std::size_t always_kept = 1 << 15;
  const std::size_t capacity = cells.capacity() + nodes.capacity() + links_.capacity();
  if (capacity > always_kept + 16 * (cells.size() + nodes.size() + links_.size())) {
    *this = {};
    return;
  }
  cells.clear();
  nodes.clear();
  entries_.clear();
  links_.clear();
  early_ = {};
  if (ledger) {
    ledger.write().predicted.clear();
    ledger.write().revivals.clear();
  }
}

}  // namespace troupe::detail::network
