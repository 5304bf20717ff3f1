// The TCP address of a cluster node: parsing, name resolution, and probing whether it can be
// reached.

#pragma once

#include <chrono>
#include <cstdint>
#include <stop_token>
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
  Address reachable(const std::stop_token& stop = {}) const;

  std::string host;
  std::uint16_t port = 0;
};

/// A TCP connection for a short exchange, such as finding out whether a host answers. Each call
/// waits up to `peer_timeout`, or until a stop is requested.
class Probe {
 public:
  /// Tries each address of the host. Throws `Error` with the cause.
  Probe(const Address& address, std::stop_token stop);
  Probe(const Probe&) = delete;
  Probe& operator=(const Probe&) = delete;
  ~Probe();

  /// Numeric.
  const Address& peer() const { return peer_; }
  bool send(std::string_view bytes) const;
  /// Empty if nothing more comes.
  std::string receive() const;

 private:
  bool await(short events) const;

  std::stop_token stop_;
  Address peer_;
  int descriptor_ = -1;
};

}  // namespace troupe::detail
