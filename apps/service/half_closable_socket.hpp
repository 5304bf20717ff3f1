// A socket that tells its reader of the end of the input only when it is allowed to.
//
// Beast's WebSocket stream writes nothing more once a read has failed. A client that shuts down its
// sending side after its last request would so lose the replies that it is still owed.

#pragma once

#include <boost/asio/compose.hpp>
#include <boost/asio/steady_timer.hpp>
#include <boost/beast/websocket/teardown.hpp>

#include "apps/service/server_state.hpp"

namespace troupe::service {

class HalfClosableSocket {
 public:
  using executor_type =
      Socket::executor_type;  // NOLINT(readability-identifier-naming): Asio's name

  explicit HalfClosableSocket(Socket socket) : socket_(std::move(socket)) {}

  executor_type get_executor() { return socket_.get_executor(); }
  Socket& next_layer() { return socket_; }

  /// Whether a read has met the end, and is held back.
  bool has_ended() const { return ended_; }
  /// Lets that read fail.
  void release() { hold_.expires_at(Clock::time_point::min()); }

  template <class Buffers, class Handler>
  auto async_read_some(const Buffers& buffers, Handler&& handler) {  // NOLINT(misc-no-recursion)
    return boost::asio::async_compose<Handler, void(boost::system::error_code, std::size_t)>(
        [this, buffers, step = 0](auto& self,  // NOLINT(misc-no-recursion)
                                  boost::system::error_code error = {},
                                  std::size_t bytes = 0) mutable {
          if (step++ == 0) return socket_.async_read_some(Buffers(buffers), std::move(self));
          if (step == 3) return self.complete(boost::asio::error::eof, 0);
          if (error != boost::asio::error::eof) return self.complete(error, bytes);
          ended_ = true;
          hold_.async_wait(std::move(self));
        },
        handler, socket_);
  }

  template <class Buffers, class Handler>
  auto async_write_some(const Buffers& buffers, Handler&& handler) {  // NOLINT(misc-no-recursion)
    return socket_.async_write_some(buffers, std::forward<Handler>(handler));
  }

  template <class Handler>
  friend void async_teardown(boost::beast::role_type role,  // NOLINT(misc-no-recursion)
                             HalfClosableSocket& socket, Handler&& handler) {
    boost::beast::websocket::async_teardown(role, socket.socket_, std::forward<Handler>(handler));
  }

 private:
  Socket socket_;
  boost::asio::steady_timer hold_{socket_.get_executor(), Clock::time_point::max()};
  bool ended_ = false;
};

}  // namespace troupe::service
