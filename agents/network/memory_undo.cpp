// How a memory records, undoes and commits its changes.

#include "agents/network/memory.hpp"

namespace troupe::detail::network {

using enum MemoryChange::Kind;

void AgentMemory::record(MemoryChange::Kind kind, std::uint32_t id, std::uint32_t first,
                         std::uint32_t second, std::uint32_t third) {
  journal_->changes.extend() = {kind, id, {first, second, third}};
}

void AgentMemory::record(MemoryChange::Kind kind, const Message& message) {
  const NoteId id = journal_->notes.add();
  journal_->notes[id].message = message;
  record({kind, raw(id)});
}

void AgentMemory::record_cell(CellId id) {
  const Cell& cell = cells[id];
  record(
      {cell_saved,
       raw(id),
       {raw(cell.waiting.first), raw(cell.trees.first), static_cast<std::uint32_t>(cell.wanting)}});
}

void AgentMemory::record_predictions(std::size_t first, std::size_t width) {
  for (std::size_t i = first; i < first + width; ++i) {
    const std::uint64_t block = manager_state_->predicted[i];
    record({predictions_saved,
            static_cast<std::uint32_t>(i),
            {static_cast<std::uint32_t>(block), static_cast<std::uint32_t>(block >> 32U)}});
  }
}

void AgentMemory::undo(const MemoryChange& change) {
  const auto [kind, id, old] = change;
  switch (kind) {
    case cell_added: cells.remove(id_at<CellId>(id)); break;
    case cell_saved: {
      Cell& cell = cells[id_at<CellId>(id)];
      cell.waiting.first = id_at<EntryId>(old[0]);
      cell.trees.first = id_at<EntryId>(old[1]);
      cell.wanting = old[2];
      break;
    }
    case cell_dropped: cells.attach(id_at<CellId>(id)); break;
    case entry_added:
      bypass(id_at<EntryId>(id));
      entries_.remove(id_at<EntryId>(id));
      break;
    case entry_removed: {
      const Entry& entry = entries_[id_at<EntryId>(id)];
      entries_[entry.previous].next = entries_[entry.next].previous = id_at<EntryId>(id);
      break;
    }
    case node_added: nodes.remove(id_at<ItemId>(id)); break;
    case node_flipped:
      nodes[id_at<ItemId>(id)].suspended = !nodes[id_at<ItemId>(id)].suspended;
      break;
    case node_dropped: nodes.attach(id_at<ItemId>(id)); break;
    case linked: {
      LinkId* at = &nodes[id_at<ItemId>(old[0])].links;
      while (raw(*at) != id) at = &links_[*at].next;
      links_.remove(std::exchange(*at, links_[*at].next));
      break;
    }
    case unlinked:
      links_[id_at<LinkId>(id)].next =
          std::exchange(nodes[id_at<ItemId>(old[0])].links, id_at<LinkId>(id));
      break;
    case joined:
    case unjoined: {
      ItemRecord& node = nodes[id_at<ItemId>(id)];
      node.joins = kind == joined ? node.joins - 1 : node.joins + 1;
      node.splits ^= old[0];
      break;
    }
    case predictions_saved:
      manager_state_.write().predicted[id] = std::uint64_t{old[1]} << 32U | old[0];
      break;
    default:
      undo(kind, journal_->notes[id_at<NoteId>(id)].message);
      journal_->notes.remove(id_at<NoteId>(id));
  }
}

void AgentMemory::undo(MemoryChange::Kind kind, const Message& message) {
  if (kind == parked) {
    take_early(message);
  } else if (kind == annihilated) {
    ++early_.write()[message];
  } else if (kind == revival_added) {
    manager_state_.write().revivals.pop_back();
  } else {
    manager_state_.write().revivals.push_back(message);
  }
}

void AgentMemory::release(const MemoryChange& change) {
  if (change.kind == cell_dropped) cells.release(id_at<CellId>(change.id));
  if (change.kind == entry_removed) entries_.remove(id_at<EntryId>(change.id));
  if (change.kind == node_dropped) nodes.release(id_at<ItemId>(change.id));
  if (change.kind == unlinked) links_.remove(id_at<LinkId>(change.id));
}

void AgentMemory::commit(const MemoryChange& change) {
  if (change.kind >= parked) {
    journal_->notes.remove(id_at<NoteId>(change.id));
  } else {
    release(change);
  }
}

void AgentMemory::retire(MemoryChange removal) {
  if (reversible_) {
    record(removal);
  } else {
    release(removal);
  }
}

}  // namespace troupe::detail::network
