// Runs each agent of the network as an event-based CAF actor, spawned with its first message. This
// is the occurrence placement.
//
// An actor has an inbox that others append to, and gets a CAF message only when that stops being
// empty. It handles what has gathered there, of whichever sentences, and then sends what that
// caused. A sentence that floods the inboxes waits behind its anti-messages and other sentences.
//
// A `SentenceState` counts a sentence's messages under way, and is quiet at zero. It also holds the
// agents' records: each is used by its own actor alone until the sentence is quiet, then read by
// its owner, and freed with the state, without a message to any actor. Tested in tests/runtime/.

#pragma once

#include <memory>

#include "agents/network/transport.hpp"
#include "runtime/actors/runtime.hpp"

namespace troupe::detail {

class AgentPool {
 public:
  /// `runtime` and `wiring` must outlive the pool, and the pool its transports. The actors stay
  /// once they are spawned, and may take half of the room in `memory`, which may be null.
  AgentPool(ActorRuntime& runtime, const network::Wiring& wiring,
            const std::shared_ptr<MemoryAccount>& memory);
  AgentPool(const AgentPool&) = delete;
  AgentPool& operator=(const AgentPool&) = delete;
  /// Waits until the messages of abandoned sentences have drained.
  ~AgentPool();

  /// `wake` is called whenever the transport's sentence falls quiet.
  std::unique_ptr<network::Transport> make_transport(Waker wake);

  class Directory;

 private:
  std::unique_ptr<Directory> directory_;
};

}  // namespace troupe::detail
