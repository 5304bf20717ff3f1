// The TCP address of a cluster node: parsing, name resolution, and a check that it can be reached.

#pragma once

#include <chrono>
#include <cstdint>
#include <string>
#include <string_view>

namespace troupe::detail {

/// A node that says nothing for this long is lost.
inline constexpr std::chrono::seconds peer_timeout(5);

struct Address {
  /// Reads HOST:PORT or [IPV6]:PORT. Without a host it is 127.0.0.1. Throws `Error`.
  static Address parse(std::string_view text);

  std::string text() const;
  /// The same with a numeric host. Throws `Error` if the name is unknown.
  Address resolved() const;
  /// Of a resolved address.
  bool is_loopback() const;
  /// Of the host's addresses, the first that takes a connection in time. Throws `Error` with the
  /// cause if none does.
  Address reachable() const;

  std::string host;
  std::uint16_t port = 0;
};

}  // namespace troupe::detail
