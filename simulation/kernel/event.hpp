// The time-stamped events that logical processes send each other, and the kernel's statistics.

#pragma once

#include <cstdint>
#include <limits>

namespace troupe::detail::kernel {

using Time = std::uint64_t;
inline constexpr Time never = std::numeric_limits<Time>::max();

/// A process handles its events by time, and those of one time by rank.
template <class Payload>
struct Event {
  Time time = 0;
  /// No two events of one time may have the same. It must not depend on the scheduler.
  std::uint64_t rank = 0;
  std::uint32_t process = 0;  ///< its number within the partition
  std::uint16_t partition = 0;
  bool anti = false;  ///< cancels the event that is otherwise equal
  Payload payload;

  bool operator==(const Event&) const = default;

  bool precedes(const Event& other) const {
    return time != other.time ? time < other.time : rank < other.rank;
  }

  Event opposite() const { return {time, rank, process, partition, !anti, payload}; }
};

/// What a scheduler did.
struct KernelStats {
  std::uint64_t committed = 0;
  std::uint64_t rolled_back = 0;  ///< events
  std::uint64_t rollbacks = 0;    ///< each undoes one or more events of a process
  std::uint64_t anti_messages = 0;

  /// The fraction of the handled events that were not undone.
  double efficiency() const {
    if (rolled_back == 0) return 1;
    return static_cast<double>(committed) / static_cast<double>(committed + rolled_back);
  }

  KernelStats& operator+=(const KernelStats& other) {
    committed += other.committed;
    rolled_back += other.rolled_back;
    rollbacks += other.rollbacks;
    anti_messages += other.anti_messages;
    return *this;
  }
};

}  // namespace troupe::detail::kernel
