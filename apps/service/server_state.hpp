// The state that all connections of a server share. Only the I/O thread uses it.
#pragma once

#include <chrono>
#include <memory>
#include <set>
#include <string>
#include <utility>
#include <vector>

#include <poll.h>
#include <boost/asio/io_context.hpp>
#include <boost/asio/ip/tcp.hpp>

#include "apps/service/grammar_cache.hpp"
#include "apps/service/metrics.hpp"
#include "apps/service/policy.hpp"

namespace troupe::service {

using Clock = std::chrono::steady_clock;
using Socket = boost::asio::ip::tcp::socket;

class Connection;

struct ServerState {
  ServerState(GrammarCache& shared, Policy given)
      : grammars(shared), parsers(*shared.own().parsers), policy(std::move(given)) {}

  Clock::time_point idle_deadline() const {
    return now + std::chrono::duration_cast<Clock::duration>(
                     std::chrono::duration<double>(policy.idle_seconds));
  }
  std::string queue_refusal() const {
    return "the server is past its limit of " + std::to_string(policy.queue) +
           " requests at once (--max-queue)";
  }

  GrammarCache& grammars;
  Parsers& parsers;  ///< of its own grammar
  const Policy policy;
  Metrics metrics;
  std::set<Connection*> connections;
  Clock::time_point now = Clock::now();  ///< as of the last round
  bool draining = false;
  boost::asio::io_context io{1};  // last, since its handlers hold connections
};

/// Lives for as long as an operation or an actor holds it.
class Connection {
 public:
  explicit Connection(ServerState& server) : server_(server) { server.connections.insert(this); }
  Connection(const Connection&) = delete;
  Connection& operator=(const Connection&) = delete;
  virtual ~Connection() { server_.connections.erase(this); }

  /// Is called many times a second, which costs less than a timer for each operation. It ends a
  /// connection that is idle, whose client has left, or that a draining server has answered.
  virtual void check_deadlines() = 0;

 protected:
  ServerState& server() const { return server_; }
  /// A client that has closed its socket looks like one that has only finished sending, until it is
  /// sent something. It then resets the connection.
  enum class Client { sending, finished, gone };
  static Client client_of(Socket& socket) {
    pollfd entry{socket.native_handle(), POLLRDHUP, 0};
    if (poll(&entry, 1, 0) <= 0) return Client::sending;
    return (entry.revents & (POLLERR | POLLHUP | POLLNVAL)) != 0 ? Client::gone : Client::finished;
  }
  static void shut(Socket& socket) {
    boost::system::error_code ignored;
    socket.close(ignored);
  }

 private:
  ServerState& server_;
};

}  // namespace troupe::service
