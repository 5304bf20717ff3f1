// The queues of links that have a bandwidth, as logical processes of the kernel.
//
// A message is stored and forwarded: at each processor on its way it waits for the next link, and
// takes that for as long as its bytes need. The link's whole state is the time when it is free. The
// routers are dealt out to a few processes, which follow a partition's processors in their numbers.

#pragma once

#include <boost/unordered/unordered_flat_map.hpp>
#include <optional>
#include <span>

#include "base/containers/ids.hpp"
#include "simulation/machine/interconnect.hpp"

namespace troupe::detail::simulation {

inline constexpr auto no_router = none<std::uint32_t>;

/// The upper part of a message's rank. The lower is the order of sending.
constexpr std::uint64_t rank_of(std::uint32_t sender) { return (std::uint64_t{sender} + 1) << 37U; }
/// Nothing for a message from outside.
constexpr std::optional<std::uint32_t> sender_of(std::uint64_t rank) {
  if (rank < rank_of(0)) return std::nullopt;
  return static_cast<std::uint32_t>((rank >> 37U) - 1);
}

/// One partition's. An event's payload has a `router`, and a place has a `processor`, a `process`
/// and a `partition`.
class Links {
 public:
  using LinkTime = Interconnect::LinkTime;

  struct Crossing {
    std::uint64_t link;
    LinkTime was_free;
    Time wait;
  };

  /// Each partition has so many `processes` for its processors. Both must outlive this.
  Links(const Interconnect& interconnect, std::span<const std::uint32_t> processes,
        std::size_t partition)
      : interconnect_(interconnect),
        processes_(processes),
        partition_(partition),
        queues_(interconnect.machine().bandwidth != 0) {}

  std::size_t routers() const {
    return queues_ ? (router_processes + processes_.size() - 1 - partition_) / processes_.size()
                   : 0;
  }

  /// Addresses a message that leaves `from` at the event's time.
  template <class Event, class Place>
  Event depart(Event event, std::uint32_t from, const Place& to) const {
    if (queues_ && from != to.processor) [[unlikely]] {
      return at_router(event, from);
    }
    event.time += interconnect_.latency(from, to.processor);
    return at_place(event, to);
  }

  /// Takes a message over its next link, and returns its next event.
  template <class Event, class Place>
  Event cross(Event event, const Place& to, std::uint64_t bytes, Crossing& crossing) {
    const Machine& machine = interconnect_.machine();
    const std::uint32_t at = event.payload.router;
    const std::uint32_t next = interconnect_.next_hop(at, to.processor);
    crossing.link = pair_key(at, machine.topology == Topology::full ? at : next);
    LinkTime& free = free_[crossing.link];
    crossing.was_free = free;
    if (free.units < event.time) free = {event.time, 0};
    const LinkTime needed = interconnect_.transmission(bytes);
    const std::uint32_t parts = free.parts + needed.parts;
    free = {free.units + needed.units + parts / LinkTime::parts_of_a_unit,
            parts % LinkTime::parts_of_a_unit};
    check_time(free.units);
    crossing.wait = free.rounded_up() - needed.rounded_up() - event.time;
    event.time = free.rounded_up() + machine.hop_cost;
    if (next != to.processor) return at_router(event, next);
    event.time += machine.message_cost;
    return at_place(event, to);
  }

  void undo(const Crossing& crossing) { free_[crossing.link] = crossing.was_free; }

 private:
  static constexpr std::size_t router_processes = 1024;

  template <class Event>
  Event at_router(Event event, std::uint32_t processor) const {
    const std::size_t index = processor % router_processes;
    event.partition = static_cast<std::uint16_t>(index % processes_.size());
    event.process =
        static_cast<std::uint32_t>(processes_[event.partition] + index / processes_.size());
    event.payload.router = processor;
    return event;
  }

  template <class Event, class Place>
  static Event at_place(Event event, const Place& place) {
    event.partition = place.partition;
    event.process = place.process;
    event.payload.router = no_router;
    return event;
  }

  const Interconnect& interconnect_;
  std::span<const std::uint32_t> processes_;
  std::size_t partition_;
  bool queues_;
  boost::unordered_flat_map<std::uint64_t, LinkTime> free_;
};

}  // namespace troupe::detail::simulation
