// A host's side of one tag: it delivers the tag's messages and holds its memories.

#pragma once

#include <functional>
#include <memory>

#include "agents/network/context.hpp"
#include "agents/network/memory.hpp"
#include "agents/strategy.hpp"

namespace troupe::detail::network {

/// How many words and gaps stand before each position.
using Offsets = Table<Position, std::uint32_t>;

/// Brings a quiet tag's forest together from other machines.
class Gatherer {
 public:
  Gatherer() = default;
  Gatherer(const Gatherer&) = delete;
  Gatherer& operator=(const Gatherer&) = delete;
  virtual ~Gatherer() = default;

  /// To be called with the same arguments until it is `done`, or until something is posted.
  virtual Progress gather(Symbol symbol, std::span<const Ref> roots, const Offsets& offsets) = 0;
  virtual Forest& forest() = 0;
};

class Carrier {
 public:
  Carrier() = default;
  Carrier(const Carrier&) = delete;
  Carrier& operator=(const Carrier&) = delete;
  virtual ~Carrier() = default;

  /// Takes a new tag. The last one must have been ended.
  virtual void begin(const Context& context) = 0;
  /// Drops the tag, if there is one, with its messages and memories.
  virtual void end() = 0;
  /// Sends all that is in `outbox`, and empties it. Earlier messages may still be under way.
  virtual void post(Outbox& outbox) = 0;
  /// `done` once the tag is quiet. Throws what an agent threw.
  virtual Progress advance() = 0;
  /// The memory that holds an agent's records. Only while the tag is quiet.
  virtual Memory& memory(AgentId agent) = 0;
  /// The messages since the last call. Only while the tag is quiet.
  virtual Traffic take_traffic() = 0;
  /// The same as text, if it keeps them.
  virtual std::string take_steps() { return {}; }
  /// If not null, the manager's is the only memory that can be read here.
  virtual Gatherer* gatherer() { return nullptr; }
};

using CarrierFactory = std::function<std::unique_ptr<Carrier>()>;

}  // namespace troupe::detail::network
