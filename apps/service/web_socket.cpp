// Carries frames between a client and its `LiveConnection`. It reads on only while few replies are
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
#include "apps/service/half_closable_socket.hpp"
#include "apps/service/http_request.hpp"

namespace troupe::service {
namespace {

namespace websocket = boost::beast::websocket;
using boost::beast::bind_front_handler;
using boost::system::error_code;

constexpr std::size_t most_unsent = 4;

class WebSocket final : public Connection, public std::enable_shared_from_this<WebSocket> {
 public:
  WebSocket(ServerState& server, Socket socket, HttpRequest upgrade, SessionSetup setup)
      : Connection(server),
        stream_(std::move(socket)),
        upgrade_(std::move(upgrade)),
        setup_(std::move(setup)),
        share_(setup_.parsers->usual(), setup_.parsers->max_memory() / connection_share) {}

  void start() {
    const Clock::duration idle = server().idle_deadline() - server().now;
    stream_.set_option(websocket::stream_base::timeout{std::chrono::seconds(2), idle, true});
    stream_.set_option(websocket::stream_base::decorator([](websocket::response_type& response) {
      response.set(boost::beast::http::field::date, http_date());
    }));
    stream_.read_message_max(server().policy.body_bytes);
    stream_.auto_fragment(false);
    stream_.async_accept(upgrade_, bind_front_handler(&WebSocket::on_accept, shared_from_this()));
  }

  void check_deadlines() override {
    if (live_ == nullptr || ended_) return;
    if ((leaving_ || !outbox_.empty()) && server().now > deadline_) return end();
    if (stream_.next_layer().has_ended() && unsent() == 0) return end();
    if (!reading_ || stream_.next_layer().has_ended()) watch_client();
    if (ended_) return;
    charge_buffers();
    if (share_.revoked()) {
      if (is_backed_up()) return end();
      say_goodbye({websocket::close_code::try_again_later,
                   "the server is at its memory limit, and this connection holds the most"});
    } else if (server().draining && unsent() == 0) {
      say_goodbye(websocket::close_code::going_away);
    }
  }

 private:
  std::size_t unsent() const { return owed_ + outbox_.size(); }
  /// Whether a closing frame would have to wait behind much else.
  bool is_backed_up() const { return !outbox_.empty() && charged_ > 64U << 10U; }
  Socket& socket() { return stream_.next_layer().next_layer(); }

  void watch_client() {
    const Client client = client_of(socket());
    if (client == Client::gone) return end();
    if (client == Client::sending || leaving_ || server().now < next_ping_) return;
    next_ping_ = Clock::time_point::max();
    stream_.async_ping({}, [self = shared_from_this()](error_code error) {
      self->next_ping_ = self->server().now + std::chrono::seconds(1);
      if (error) self->end();
    });
  }

  void charge_buffers() {
    std::size_t bytes = buffer_.capacity();
    for (const Frame& frame : outbox_) bytes += frame.bytes.capacity();
    const auto before = static_cast<std::ptrdiff_t>(std::exchange(charged_, bytes));
    share_.add(static_cast<std::ptrdiff_t>(bytes) - before);
  }

  void on_accept(error_code error) {
    if (error) return;
    upgrade_ = {};
    ++server().metrics.responses[101];
    ++server().metrics.websockets;
    self_ = shared_from_this();
    live_ = std::make_shared<LiveConnection>(
        std::move(setup_), server().policy, share_, [this](std::optional<Frame> reply) {
          post(server().io, bind_front_handler(&WebSocket::on_reply, this, std::move(reply)));
        });
    read();
  }

  void read() {
    if (reading_ || ended_ || leaving_ || server().draining || unsent() >= most_unsent) return;
    reading_ = true;
    stream_.async_read(buffer_, bind_front_handler(&WebSocket::on_read, shared_from_this()));
  }

  void on_read(error_code error, std::size_t /*bytes*/) {
    reading_ = false;
    if (error || ended_) return end();
    if (leaving_) return;
    ++server().metrics.live_requests;
    ++owed_;
    const bool refused = server().metrics.queued++ >= server().policy.queue;
    live_->receive({refused ? "" : boost::beast::buffers_to_string(buffer_.data()),
                    stream_.got_binary(), refused ? server().queue_refusal() : ""});
    buffer_.clear();
    if (buffer_.capacity() > 4096) buffer_.shrink_to_fit();
    read();
  }

  void on_reply(std::optional<Frame> reply) {
    if (!reply) {
      const auto self = std::move(self_);
      end();
      server().metrics.queued -= owed_;
      server().metrics.cancelled += owed_;
      --server().metrics.websockets;
      live_.reset();
      return;
    }
    --owed_;
    --server().metrics.queued;
    if (ended_ || leaving_) return;
    outbox_.push_back(std::move(*reply));
    charge_buffers();
    if (outbox_.size() == 1) write();
    if (share_.revoked() && is_backed_up()) end();
  }

  void write() {
    deadline_ = server().idle_deadline();
    stream_.binary(outbox_.front().binary);
    stream_.async_write(boost::asio::buffer(outbox_.front().bytes),
                        bind_front_handler(&WebSocket::on_write, shared_from_this()));
  }

  void on_write(error_code error, std::size_t /*bytes*/) {
    if (error || ended_) {
      outbox_.clear();  // now, since the workers may take long to let go of the connection
      return end();
    }
    outbox_.pop_front();
    charge_buffers();
    if (!outbox_.empty() && !leaving_) write();
    read();
  }

  void say_goodbye(const websocket::close_reason& reason) {
    if (std::exchange(leaving_, true)) return;
    deadline_ = server().now + std::chrono::milliseconds(400);
    stream_.async_close(reason, [self = shared_from_this()](error_code /*error*/) { self->end(); });
  }

  void end() {
    if (std::exchange(ended_, true)) return;
    shut(socket());
    stream_.next_layer().release();
    live_->close();
  }

  websocket::stream<HalfClosableSocket, false> stream_;
  HttpRequest upgrade_;
  SessionSetup setup_;  // until it is accepted
  MemoryShare share_;
  std::size_t charged_ = 0;  // to that, for the buffers
  boost::beast::flat_buffer buffer_;
  std::shared_ptr<LiveConnection> live_;
  std::shared_ptr<WebSocket> self_;  // until the `LiveConnection` has ended
  std::size_t owed_ = 0;
  std::deque<Frame> outbox_;
  Clock::time_point deadline_;  // for the frame that is being written, or the closing
  Clock::time_point next_ping_;
  bool reading_ = false;
  bool leaving_ = false;
  bool ended_ = false;
};

}  // namespace

void start_web_socket(ServerState& server, Socket socket, HttpRequest upgrade, SessionSetup setup) {
  std::make_shared<WebSocket>(server, std::move(socket), std::move(upgrade), std::move(setup))
      ->start();
}

}  // namespace troupe::service
