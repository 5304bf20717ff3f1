// The HTTP and WebSocket server. One I/O thread moves bytes, and interprets no body:
// `RequestHandler` and `LiveConnection` do that on the worker threads. Tested in
// tests/apps/service/service_test.py.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <string>

#include "apps/service/parsers.hpp"
#include "apps/service/policy.hpp"

namespace troupe::service {

class Server {
 public:
  /// `parsers` must outlive it, and `address` be numeric. Throws `Error` if it cannot listen there.
  Server(Parsers& parsers, Policy policy, const std::string& address, std::uint16_t port);
  Server(const Server&) = delete;
  Server& operator=(const Server&) = delete;
  ~Server();

  std::uint16_t port() const;
  /// Serves on this thread until `stopping` says so. Then it answers what it has been asked, and
  /// returns.
  void run(const std::function<bool()>& stopping);

 private:
  struct Listener;
  std::unique_ptr<Listener> listener_;
};

}  // namespace troupe::service
