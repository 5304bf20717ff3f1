// Carries frames between a client and its conversation. It reads on only while few replies are
// unsent, so a client that does not read is not listened to.
#include <chrono>
#include <cstddef>
#include <deque>
#include <memory>
#include <optional>
#include <utility>

#include <boost/asio/post.hpp>
#include <boost/beast/core/bind_handler.hpp>
#include <boost/beast/core/buffers_to_string.hpp>
#include <boost/beast/core/flat_buffer.hpp>
#include <boost/beast/websocket/stream.hpp>

#include "apps/service/connections.hpp"
#include "apps/service/live_connection.hpp"

namespace troupe::service {
namespace {

namespace websocket = boost::beast::websocket;
using boost::beast::bind_front_handler;
using boost::system::error_code;

constexpr std::size_t most_unsent = 4;

class WebSocket final : public Connection, public std::enable_shared_from_this<WebSocket> {
 public:
  WebSocket(Site& site, Socket socket, HttpRequest upgrade)
      : Connection(site), stream_(std::move(socket)), upgrade_(std::move(upgrade)) {}

  void start(const detail::Registered& choice, bool traced) {
    const Clock::duration idle = site().idle_deadline() - site().now;
    stream_.set_option(websocket::stream_base::timeout{std::chrono::seconds(2), idle, true});
    stream_.read_message_max(site().policy.body_bytes);
    stream_.auto_fragment(false);
    stream_.async_accept(upgrade_, bind_front_handler(&WebSocket::on_accept, shared_from_this(),
                                                      std::cref(choice), traced));
  }

  void patrol() override {
    if (conversation_ == nullptr || ended_) return;
    if ((!outbox_.empty() && site().now > deadline_) ||
        (!reading_ && has_left(stream_.next_layer())))
      return end();
    if (site().draining && unsent() == 0) say_goodbye(websocket::close_code::going_away);
  }

 private:
  std::size_t unsent() const { return owed_ + outbox_.size(); }

  void on_accept(const detail::Registered& choice, bool traced, error_code error) {
    if (error) return;
    upgrade_ = {};
    ++site().metrics.responses[101];
    ++site().metrics.websockets;
    self_ = shared_from_this();
    conversation_ = std::make_unique<Conversation>(
        site().engines, site().policy, choice, traced, [this](std::optional<Frame> reply) {
          post(site().io, bind_front_handler(&WebSocket::on_reply, this, std::move(reply)));
        });
    read();
  }

  void read() {
    if (reading_ || ended_ || leaving_ || site().draining || unsent() >= most_unsent) return;
    reading_ = true;
    stream_.async_read(buffer_, bind_front_handler(&WebSocket::on_read, shared_from_this()));
  }

  void on_read(error_code error, std::size_t /*bytes*/) {
    reading_ = false;
    if (error || ended_) return end();
    if (leaving_) return;
    ++site().metrics.live_requests;
    ++owed_;
    const bool refused = site().metrics.queued++ >= site().policy.queue;
    conversation_->receive({refused ? "" : boost::beast::buffers_to_string(buffer_.data()),
                            stream_.got_binary(), refused ? site().queue_refusal() : ""});
    buffer_.clear();
    if (buffer_.capacity() > 4096) buffer_.shrink_to_fit();
    read();
  }

  void on_reply(std::optional<Frame> reply) {
    if (!reply) {
      const auto self = std::move(self_);
      end();
      site().metrics.queued -= owed_;
      site().metrics.cancelled += owed_;
      --site().metrics.websockets;
      conversation_.reset();
      return;
    }
    --owed_;
    --site().metrics.queued;
    if (ended_) return;
    outbox_.push_back(std::move(*reply));
    if (outbox_.size() == 1) write();
  }

  void write() {
    deadline_ = site().idle_deadline();
    stream_.binary(outbox_.front().binary);
    stream_.async_write(boost::asio::buffer(outbox_.front().bytes),
                        bind_front_handler(&WebSocket::on_write, shared_from_this()));
  }

  void on_write(error_code error, std::size_t /*bytes*/) {
    if (error) return end();
    outbox_.pop_front();
    if (!outbox_.empty()) write();
    read();
  }

  void say_goodbye(websocket::close_code code) {
    if (std::exchange(leaving_, true)) return;
    stream_.async_close(code, [self = shared_from_this()](error_code /*error*/) { self->end(); });
  }

  void end() {
    if (std::exchange(ended_, true)) return;
    shut(stream_.next_layer());
    conversation_->close();
  }

  websocket::stream<Socket, false> stream_;
  HttpRequest upgrade_;
  boost::beast::flat_buffer buffer_;
  std::unique_ptr<Conversation> conversation_;
  std::shared_ptr<WebSocket> self_;  // until the conversation has ended
  std::size_t owed_ = 0;
  std::deque<Frame> outbox_;
  Clock::time_point deadline_;  // for the frame that is being written
  bool reading_ = false;
  bool leaving_ = false;
  bool ended_ = false;
};

}  // namespace

void start_web_socket(Site& site, Socket socket, HttpRequest upgrade,
                      const detail::Registered& choice, bool traced) {
  std::make_shared<WebSocket>(site, std::move(socket), std::move(upgrade))->start(choice, traced);
}

}  // namespace troupe::service
