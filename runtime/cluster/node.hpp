// The server of a cluster node, which parses for clients. It needs no files, since the clients send
// their grammars.

#pragma once

#include <memory>

#include "base/sockets/address.hpp"
#include "runtime/cluster/credentials.hpp"

namespace troupe::detail::cluster {

/// For one thread, which is not a worker of the runtime.
class NodeServer {
 public:
  /// `cached` is how many compiled grammars it keeps.
  NodeServer(std::size_t threads, std::size_t cached, const Credentials& credentials);
  NodeServer(const NodeServer&) = delete;
  NodeServer& operator=(const NodeServer&) = delete;
  ~NodeServer();

  /// Returns the port. Throws `Error` with the cause.
  std::uint16_t listen(const Address& address);
  std::vector<std::string> warnings() const;
  /// Drops the jobs that have ended. To be called now and then.
  void drop_ended_jobs();

 private:
  class Jobs;

  std::unique_ptr<Jobs> jobs_;
};

}  // namespace troupe::detail::cluster
