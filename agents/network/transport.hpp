// The interface that delivers one sentence's messages to the agents and holds their memories. A tag
// identifies that sentence in the network; it is quiet when none of its messages is under way.

#pragma once

#include <functional>
#include <memory>
#include <vector>

#include "agents/engine/sentence_parser.hpp"
#include "agents/network/memory.hpp"
#include "agents/network/sentence_context.hpp"

namespace troupe::detail::network {

/// How many words and gaps stand before each position.
using Offsets = Table<Position, std::uint32_t>;

class Transport {
 public:
  Transport() = default;
  Transport(const Transport&) = delete;
  Transport& operator=(const Transport&) = delete;
  virtual ~Transport() = default;

  /// Takes a new tag. The last one must have been ended.
  virtual void begin(const SentenceContext& context) = 0;
  /// Drops the tag, if there is one, with its messages and memories.
  virtual void end() = 0;
  /// Sends all that is in `outbox`, and empties it. Earlier messages may still be under way.
  virtual void post(Outbox& outbox) = 0;
  /// `done` once the tag is quiet. Throws what an agent threw.
  virtual Progress advance() = 0;
  /// The memory that holds an agent's records. Only while the tag is quiet.
  virtual AgentMemory& memory(AgentId agent) = 0;
  /// Whether its messages may stand for blocks of starts.
  virtual bool takes_blocks() const { return true; }
  /// Brings a quiet tag's items here from other machines. To be called until it is `done`, or until
  /// something is posted.
  virtual Progress gather() { return Progress::done; }
  /// After that, the memory that holds an agent's items, and all such memories.
  virtual AgentMemory& items(AgentId agent) { return memory(agent); }
  virtual std::vector<const AgentMemory*> all_items() = 0;
  /// The messages since the last call. Only while the tag is quiet.
  virtual MessageCounts take_message_counts() = 0;
};

using TransportFactory = std::function<std::unique_ptr<Transport>()>;

}  // namespace troupe::detail::network
