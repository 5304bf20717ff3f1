// What a server counts, in Prometheus's text format.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <map>
#include <span>
#include <string>

#include "troupe/cluster.hpp"

namespace troupe::service {

/// For the I/O thread.
struct Metrics {
  static constexpr std::array<double, 6> bounds{0.0001, 0.001, 0.01, 0.1, 1, 10};

  void count_parse(double seconds);
  std::string text(std::span<const NodeUsage> nodes) const;

  std::map<unsigned, std::uint64_t> responses;  ///< by status
  std::uint64_t live_requests = 0;
  std::uint64_t cancelled = 0;
  std::size_t connections = 0;
  std::size_t websockets = 0;
  std::size_t queued = 0;  ///< requests of both kinds that are not answered yet
  std::array<std::uint64_t, bounds.size() + 1> parses{};
  double parse_seconds = 0;
};

}  // namespace troupe::service
