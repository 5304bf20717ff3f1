// The HTTP and WebSocket server. One I/O thread moves bytes, and interprets no body:
// a `RequestHandler` or a `LiveConnection` does that on another thread. Tested in
// tests/apps/service/service_test.py.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <string>

#include "apps/service/grammar_cache.hpp"
#include "apps/service/policy.hpp"

namespace troupe::service {

class Server {
 public:
  /// `grammars` must outlive it, and `address` be numeric. Throws `Error` if it cannot listen
  /// there.
  Server(GrammarCache& grammars, Policy policy, const std::string& address, std::uint16_t port);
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
