// A process that parses for clients. It needs no files, since they ship their grammars.

#pragma once

#include <memory>

#include "base/sockets/address.hpp"
#include "runtime/cluster/credentials.hpp"

namespace troupe::detail::cluster {

/// It must last as long as the process, and is for one thread.
class Node {
 public:
  /// `cached` is how many compiled grammars it keeps.
  Node(std::size_t threads, std::size_t cached, const Credentials& credentials);
  Node(const Node&) = delete;
  Node& operator=(const Node&) = delete;
  ~Node();

  /// Returns the port. Throws `Error` with the cause.
  std::uint16_t listen(const Address& address);
  /// Drops the jobs that have ended. To be called now and then.
  void tidy();
  /// Ends all jobs, and takes no more.
  void stop();

 private:
  class Jobs;

  std::unique_ptr<Jobs> jobs_;
};

}  // namespace troupe::detail::cluster
