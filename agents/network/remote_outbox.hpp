// Holds the messages for agents on other machines. A transport leaves them here, and the node sends
// them on.

#pragma once

#include <cstdint>
#include <memory>
#include <mutex>
#include <utility>
#include <vector>

#include "agents/network/message.hpp"
#include "base/concurrency/spin_lock.hpp"

namespace troupe::detail::network {

/// The machine of each agent but the manager, whose machine is chosen for each sentence.
using AgentPlacement = Table<AgentId, std::uint16_t>;

/// For one sentence. Safe to share between threads.
class RemoteOutbox {
 public:
  RemoteOutbox(std::shared_ptr<const AgentPlacement> placement, std::uint16_t here,
               std::uint16_t managing)
      : placement_(std::move(placement)), here_(here), managing_(managing) {}

  std::uint16_t home(AgentId agent) const {
    return agent == manager ? managing_ : (*placement_)[agent];
  }
  bool is_here(AgentId agent) const { return home(agent) == here_; }

  /// Takes `message` if its agent is elsewhere.
  bool takes(const Message& message) {
    if (is_here(message.target)) return false;
    const std::lock_guard guard(lock_);
    leaving_.push_back(message);
    return true;
  }

  std::vector<Message> take_leaving() {
    const std::lock_guard guard(lock_);
    return std::exchange(leaving_, {});
  }

 private:
  std::shared_ptr<const AgentPlacement> placement_;
  std::uint16_t here_;
  std::uint16_t managing_;
  SpinLock lock_;
  std::vector<Message> leaving_;
};

}  // namespace troupe::detail::network
