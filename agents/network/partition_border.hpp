// Where one machine's part of a network ends. A transport hands over the messages for agents beyond
// it.

#pragma once

#include <cstdint>
#include <memory>
#include <mutex>
#include <utility>
#include <vector>

#include "agents/network/message.hpp"
#include "base/concurrency/spin_lock.hpp"

namespace troupe::detail::network {

/// The machine of each agent but the manager, which every tag has on a machine of its packed node.
using AgentPlacement = Table<AgentId, std::uint16_t>;

/// For one tag. Safe to share between threads.
class PartitionBorder {
 public:
  PartitionBorder(std::shared_ptr<const AgentPlacement> homes, std::uint16_t here,
                  std::uint16_t managing)
      : homes_(std::move(homes)), here_(here), managing_(managing) {}

  std::uint16_t home(AgentId agent) const {
    return agent == manager ? managing_ : (*homes_)[agent];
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
  std::shared_ptr<const AgentPlacement> homes_;
  std::uint16_t here_;
  std::uint16_t managing_;
  SpinLock lock_;
  std::vector<Message> leaving_;
};

}  // namespace troupe::detail::network
