// The links between a simulated machine's processors: routes, hops and latencies.
//
// Routes go in dimension order: along a row and then a column, or from a hypercube's lowest bit to
// its highest. In a full network each processor has one link, which reaches all the others.

#pragma once

#include "simulation/machine/machine.hpp"

namespace troupe::detail::simulation {

class Interconnect {
 public:
  /// `machine` must outlive it. It has so many `processors`, whatever it says itself.
  Interconnect(const Machine& machine, std::uint64_t processors);

  const Machine& machine() const { return machine_; }
  std::uint64_t processors() const { return processors_; }
  /// The processors in a row, if they are laid out as a grid.
  std::uint32_t width() const { return width_; }

  /// These two are for different processors.
  std::uint32_t hops(std::uint32_t from, std::uint32_t to) const {
    return machine_.topology == Topology::full ? 1 : distance(from, to);
  }
  std::uint32_t next_hop(std::uint32_t at, std::uint32_t to) const;

  /// How long a message takes if bandwidth is unlimited.
  Time latency(std::uint32_t from, std::uint32_t to) const {
    if (from == to) return machine_.local_cost;
    return machine_.message_cost +
           (machine_.hop_cost == 0 ? 0 : machine_.hop_cost * hops(from, to));
  }
  /// How long it takes if it never waits for a link.
  Time least_time(std::uint32_t from, std::uint32_t to, std::uint64_t bytes) const {
    if (from == to || machine_.bandwidth == 0) return latency(from, to);
    return latency(from, to) + hops(from, to) * transmission(bytes).rounded_up();
  }

  /// A time with parts of a unit, so that a wide link carries several messages in one.
  struct LinkTime {
    static constexpr std::uint32_t parts_of_a_unit = 1U << 30U;

    Time rounded_up() const { return units + (parts > 0 ? 1 : 0); }

    Time units;
    std::uint32_t parts;
  };
  /// How long a link takes for so many bytes. It is above 0.
  LinkTime transmission(std::uint64_t bytes) const;

 private:
  std::uint32_t distance(std::uint32_t from, std::uint32_t to) const;

  const Machine& machine_;
  std::uint64_t processors_;
  std::uint32_t width_;
  std::uint32_t rows_;
};

}  // namespace troupe::detail::simulation
