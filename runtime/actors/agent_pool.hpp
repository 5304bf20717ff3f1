// The occurrence placement: each agent is an event-based CAF actor, spawned with its first message.
//
// An actor has an inbox that others append to, and gets a CAF message only when that stops being
// empty. It handles what has gathered there, whatever the tags, and then sends what that caused.
// The messages of a tag that crowds the inboxes wait behind its anti-messages and the other tags.
//
// A tag counts its messages under way, and is quiet at zero. It also holds its agents' records:
// each is used by its own actor alone until the tag is quiet, and then read by its owner, and
// all go with the tag, without a message to any actor. Tested in tests/runtime/.

#pragma once

#include <memory>

#include "agents/network/transport.hpp"
#include "runtime/actors/runtime.hpp"

namespace troupe::detail {

class AgentPool {
 public:
  /// `runtime` and `wiring` must outlive the cast, and the cast its transports.
  AgentPool(ActorRuntime& runtime, const network::Wiring& wiring);
  AgentPool(const AgentPool&) = delete;
  AgentPool& operator=(const AgentPool&) = delete;
  /// Waits until the messages of abandoned tags have drained.
  ~AgentPool();

  /// `wake` is called whenever the transport's tag falls quiet.
  std::unique_ptr<network::Transport> make_transport(Waker wake);

  class Directory;

 private:
  std::unique_ptr<Directory> directory_;
};

}  // namespace troupe::detail
