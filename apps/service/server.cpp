#include "apps/service/server.hpp"

#include <algorithm>
#include <chrono>
#include <cstddef>
#include <utility>

#include <sys/resource.h>

#include "apps/service/connections.hpp"

namespace troupe::service {

using boost::asio::ip::tcp;

struct Server::Listener {
  Listener(GrammarCache& grammars, Policy policy, const tcp::endpoint& endpoint)
      : server(grammars, std::move(policy)), acceptor(server.io, endpoint) {}

  void accept() {  // NOLINT(misc-no-recursion): the handler runs later
    accepting = true;
    acceptor.async_accept(
        [this](boost::system::error_code error, Socket socket) {  // NOLINT(misc-no-recursion)
          accepting = false;
          if (error) return;  // such as too many open files; the next round tries again
          socket.set_option(tcp::no_delay(true), error);
          start_http(server, std::move(socket));
          accept();
        });
  }

  ServerState server;
  tcp::acceptor acceptor;
  bool accepting = false;
};

Server::Server(GrammarCache& grammars, Policy policy, const std::string& address,
               std::uint16_t port) {
  if (rlimit files{}; getrlimit(RLIMIT_NOFILE, &files) == 0) {
    files.rlim_cur = files.rlim_max;
    setrlimit(RLIMIT_NOFILE, &files);
    // Some are left to tell further clients that they are refused.
    policy.connections =
        std::min<std::size_t>(policy.connections, files.rlim_max - files.rlim_max / 8);
  }
  try {
    listener_ = std::make_unique<Listener>(
        grammars, std::move(policy), tcp::endpoint(boost::asio::ip::make_address(address), port));
  } catch (const boost::system::system_error& error) {
    throw Error(error.code().message());
  }
}

Server::~Server() = default;

std::uint16_t Server::port() const { return listener_->acceptor.local_endpoint().port(); }

void Server::run(const std::function<bool()>& stopping) {
  constexpr std::chrono::milliseconds round(50);
  ServerState& server = listener_->server;
  const auto work = make_work_guard(server.io);
  const std::chrono::duration<double> patience(server.parsers.options().timeout + 5);
  for (Clock::time_point stopped;
       !server.draining || (!server.connections.empty() && server.now - stopped < patience);) {
    if (!listener_->accepting && !server.draining) listener_->accept();
    server.io.run_for(round);
    server.now = Clock::now();
    if (!server.draining && stopping()) {
      server.draining = true;
      stopped = server.now;
      listener_->acceptor.close();
    }
    for (Connection* const connection : server.connections) connection->check_deadlines();
  }
}

}  // namespace troupe::service
