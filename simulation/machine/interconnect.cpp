#include "simulation/machine/interconnect.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

namespace troupe::detail::simulation {

Interconnect::Interconnect(const Machine& machine, std::uint64_t processors)
    : machine_(machine),
      processors_(processors),
      width_(static_cast<std::uint32_t>(
          machine.width == 0 ? static_cast<std::uint64_t>(std::ceil(std::sqrt(processors)))
                             : std::min(machine.width, processors))),
      rows_(static_cast<std::uint32_t>((processors + width_ - 1) / width_)) {}

std::uint32_t Interconnect::distance(std::uint32_t from, std::uint32_t to) const {
  if (machine_.topology == Topology::hypercube)
    return static_cast<std::uint32_t>(std::popcount(from ^ to));
  const auto along = [&](std::uint32_t a, std::uint32_t b, std::uint32_t size) {
    const std::uint32_t straight = std::max(a, b) - std::min(a, b);
    return machine_.topology == Topology::torus ? std::min(straight, size - straight) : straight;
  };
  return along(from % width_, to % width_, width_) + along(from / width_, to / width_, rows_);
}

std::uint32_t Interconnect::next_hop(std::uint32_t at, std::uint32_t to) const {
  if (machine_.topology == Topology::full) return to;
  if (machine_.topology == Topology::hypercube) return at ^ (1U << std::countr_zero(at ^ to));
  const auto step = [&](std::uint32_t a, std::uint32_t b, std::uint32_t size) {
    const bool upwards =
        machine_.topology == Topology::torus ? 2 * ((b + size - a) % size) <= size : b > a;
    return (a + (upwards ? 1 : size - 1)) % size;
  };
  const std::uint32_t row = at / width_;
  const std::uint32_t column = at % width_;
  if (column != to % width_) return row * width_ + step(column, to % width_, width_);
  return step(row, to / width_, rows_) * width_ + column;
}

Interconnect::LinkTime Interconnect::transmission(std::uint64_t bytes) const {
  const double time = std::min(static_cast<double>(bytes) / machine_.bandwidth, 0x1p63);
  const auto units = static_cast<Time>(time);
  check_time(units);
  const auto parts =
      static_cast<std::uint32_t>((time - std::floor(time)) * LinkTime::parts_of_a_unit);
  return {units, units == 0 ? std::max(parts, 1U) : parts};
}

}  // namespace troupe::detail::simulation
