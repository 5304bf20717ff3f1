// The undo log of the agents' memories. It lets a transport roll back the handling of a message.
//
// An agent's changes are undone newest first, whatever other agents have done in the same memory
// since. That works because records keep their index, and one that is removed is not used again
// until its removal is committed.

#pragma once

#include <array>
#include <cstdint>

#include "agents/network/message.hpp"
#include "agents/network/record_containers.hpp"

namespace troupe::detail::network {

struct MemoryChange {
  enum class Kind : std::uint8_t {
    cell_added,
    cell_saved,  ///< `old` has its rings and its count
    cell_dropped,
    entry_added,
    entry_removed,
    node_added,
    node_flipped,  ///< between suspended and not
    node_dropped,
    linked,  ///< `old[0]` is the node
    unlinked,
    joined,             ///< `old` has the split, and the values of the two parts
    unjoined,           ///< `old[0]` is the split
    predictions_saved,  ///< `old` has a block of them
    parked,             ///< here and below, `id` is a note
    annihilated,
    revival_added,
    revival_sent,
  };

  Kind kind;
  std::uint32_t id;
  std::array<std::uint32_t, 3> old;
};

enum class NoteId : std::uint32_t {};

/// May serve several memories.
struct UndoJournal {
  struct Note {
    Message message;
    NoteId next;
  };

  /// If not, only new links and joins are recorded, and nothing is undone or committed.
  bool reversible = true;
  /// The transport takes these away.
  Buffer<MemoryChange> changes;
  RecordPool<NoteId, Note> notes;
};

}  // namespace troupe::detail::network
