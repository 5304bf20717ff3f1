// Reads a request, has it answered, writes the answer, and only then reads the next. So a client
// that does not read holds one answer at most.
#include <algorithm>
#include <array>
#include <chrono>
#include <cstddef>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <utility>

#include <fmt/format.h>
#include <boost/asio/post.hpp>
#include <boost/asio/write.hpp>
#include <boost/beast/core/bind_handler.hpp>
#include <boost/beast/core/flat_buffer.hpp>
#include <boost/beast/http/parser.hpp>
#include <boost/beast/http/read.hpp>
#include <boost/beast/websocket/rfc6455.hpp>

#include "apps/protocol/failure.hpp"
#include "apps/service/access_control.hpp"
#include "apps/service/check_handler.hpp"
#include "apps/service/connections.hpp"
#include "apps/service/http_request.hpp"
#include "apps/service/pages.hpp"
#include "apps/service/parse_handler.hpp"
#include "base/text/decoder.hpp"
#include "base/text/unicode.hpp"

namespace troupe::service {
namespace {

namespace http = boost::beast::http;
using boost::beast::bind_front_handler;
using boost::system::error_code;

constexpr std::size_t uncounted_body_bytes = 16 << 10;

class HttpConnection final : public Connection,
                             public std::enable_shared_from_this<HttpConnection> {
 public:
  HttpConnection(ServerState& server, Socket socket)
      : Connection(server), socket_(std::move(socket)) {}

  void start() {
    if (server().connections.size() <= server().policy.connections) return read_header();
    refuse(503, fmt::format("the server is past its limit of {} connections (--max-connections)",
                            server().policy.connections));
  }

  void check_deadlines() override {
    const bool begun = buffer_.size() > 0 || (parser_ && parser_->got_some());
    const bool revoked = share_ && share_->revoked();
    if (handler_ != nullptr) {
      watch_client();
    } else if (stage_ == Stage::reading && begun) {
      if (server().draining) {
        give_up_reading(503, "the server is stopping");
      } else if (revoked) {
        give_up_reading(503, memory_refusal);
      } else if (server().now > deadline_) {
        give_up_reading(408,
                        fmt::format("the request took more than {} s to arrive (--idle-timeout)",
                                    server().policy.idle_seconds));
      }
    } else if (server().now > deadline_ || revoked ||
               (server().draining && stage_ == Stage::reading)) {
      shut(socket_);
    } else if (server().draining && stage_ == Stage::closing) {
      deadline_ = std::min(deadline_, server().now + std::chrono::milliseconds(100));
    }
  }

 private:
  enum class Stage { reading, late, answering, closing };

  static constexpr std::string_view status_line = "HTTP/1.1 ";
  static constexpr std::string_view memory_refusal =
      "the server is at its memory limit (--max-memory), and this request is the largest";

  void give_up_reading(unsigned status, std::string_view cause) {
    error_code ignored;
    socket_.cancel(ignored);
    stage_ = Stage::late;
    late_refusal_ = HttpResponse::refusal(status, cause);
  }

  /// Every answer begins alike, so its first bytes can be sent early to see if anybody is there.
  void watch_client() {
    const Client client = client_of(socket_);
    if (client == Client::gone) handler_->cancel();
    if (client != Client::finished || sent_early_ == status_line.size() || server().now < deadline_)
      return;
    const ssize_t sent =
        ::send(socket_.native_handle(), &status_line[sent_early_], 1, MSG_NOSIGNAL | MSG_DONTWAIT);
    if (sent > 0) deadline_ = server().now + std::chrono::milliseconds(100 << sent_early_++);
  }

  /// Counts a large body toward the memory limit, in place of the last one. Returns false if there
  /// is no room for it.
  bool hold(std::size_t bytes) {
    share_.reset();
    if (bytes < uncounted_body_bytes) return true;
    share_.emplace(server().parsers.usual()).add(static_cast<std::ptrdiff_t>(bytes));
    return !share_->revoked();
  }

  HttpRequest& request() { return parser_->get(); }
  std::string_view header(http::field name) { return request()[name]; }

  void read_header() {
    stage_ = Stage::reading;
    deadline_ = server().idle_deadline();
    parser_.emplace();
    parser_->body_limit(server().policy.body_bytes);
    pass_blank_lines({}, 0);
  }

  /// Some clients end a body with a line end that its length does not count.
  void pass_blank_lines(error_code error, std::size_t bytes) {
    if (failed(error)) return;
    buffer_.commit(bytes);
    const std::string_view read(static_cast<const char*>(buffer_.data().data()), buffer_.size());
    buffer_.consume(read.find_first_not_of("\r\n"));
    if (buffer_.size() == 0) {
      return socket_.async_read_some(
          buffer_.prepare(std::max<std::size_t>(buffer_.capacity(), 512)),
          bind_front_handler(&HttpConnection::pass_blank_lines, shared_from_this()));
    }
    http::async_read_header(socket_, buffer_, *parser_,
                            bind_front_handler(&HttpConnection::on_header, shared_from_this()));
  }

  void on_header(error_code error, std::size_t /*bytes*/) {
    if (failed(error)) return;
    if (auto refusal = check_head(request())) {
      request().keep_alive(false);
      return respond(std::move(*refusal));
    }
    if (auto refusal = check_place(server().policy, RequestTarget(request()).host,
                                   header(http::field::origin)))
      return respond(std::move(*refusal));
    if (parser_->is_done()) return route();
    if (!hold(parser_->content_length().value_or(server().policy.body_bytes)))
      return refuse(503, memory_refusal);
    if (request().version() < 11 ||
        !boost::beast::iequals(request()[http::field::expect], "100-continue"))
      return read_body({}, 0);
    head_ = "HTTP/1.1 100 Continue\r\n\r\n";
    async_write(socket_, boost::asio::buffer(head_),
                bind_front_handler(&HttpConnection::read_body, shared_from_this()));
  }

  void read_body(error_code error, std::size_t /*bytes*/) {
    if (failed(error)) return;
    // A small body has come with its header.
    parser_->eager(true);
    if (buffer_.size() > 0) buffer_.consume(parser_->put(buffer_.data(), error));
    if (parser_->is_done() || (error && error != http::error::need_more)) return on_body(error, 0);
    http::async_read(socket_, buffer_, *parser_,
                     bind_front_handler(&HttpConnection::on_body, shared_from_this()));
  }

  void on_body(error_code error, std::size_t /*bytes*/) {
    if (!failed(error)) route();
  }

  bool failed(error_code error) {
    if (stage_ == Stage::late) {
      parser_.reset();
      respond(std::move(late_refusal_));
    } else if (error == http::error::body_limit) {
      refuse(413, fmt::format("the body is past the limit of {} bytes (--max-body)",
                              server().policy.body_bytes));
    } else if (error == http::error::header_limit) {
      refuse(431, "the header is past the limit of 8 KiB");
    } else if (error && error != http::error::end_of_stream &&
               error.category() == make_error_code(http::error::end_of_stream).category()) {
      refuse(400, "this is not an HTTP request: " + error.message());
    } else {
      return static_cast<bool>(error);
    }
    return true;
  }

  void route() {
    const std::string_view target = request().target();
    if (target == "*") return respond({200, "", "text/plain"}, "Allow: GET, HEAD, POST\r\n");
    const std::string path = RequestTarget(request()).path;
    const bool posts = path == "/v1/parse" || path == "/v1/check";
    const bool gets = path == "/v1/live" || path == "/v1/grammar" || path == "/v1/playground" ||
                      path == "/metrics";
    std::optional<HttpResponse> open = path == "/healthz" ? health() : page_at(path);
    if (!open && !posts && !gets) {
      return respond(
          HttpResponse::refusal(404,
                                "there are POST /v1/parse and /v1/check, and GET /v1/live, "
                                "/v1/grammar, /v1/playground, /healthz, /metrics and /"));
    }
    const http::verb method = request().method();
    if (posts ? method != http::verb::post
              : method != http::verb::get && method != http::verb::head) {
      return respond(HttpResponse::refusal(405, posts ? "use POST" : "use GET"),
                     posts ? "Allow: POST\r\n" : "Allow: GET, HEAD\r\n");
    }
    if (open) return respond(std::move(*open), path == "/healthz" ? "" : page_headers);
    if (auto refusal = check_token(server().policy, header(http::field::authorization),
                                   query_value(target, "access_token"))) {
      return respond(std::move(*refusal), "WWW-Authenticate: Bearer\r\n");
    }
    if (posts) return hand_over(path == "/v1/parse");
    if (path == "/v1/live") return upgrade();
    if (path == "/v1/grammar")
      return respond({200, protocol::json_line(server().parsers.description())});
    if (path == "/v1/playground")
      return respond(playground_setup(server().grammars, server().policy),
                     "Cache-Control: no-store\r\n");
    server().metrics.connections = server().connections.size();
    respond({200, server().metrics.text(server().parsers.usual().nodes()),
             "text/plain; version=0.0.4"});
  }

  HttpResponse health() {
    if (!server().parsers.usual().has_lost_all_nodes()) return {200, "ok\n", "text/plain"};
    return {503, "no node is left\n", "text/plain"};
  }

  void upgrade() {
    if (!boost::beast::websocket::is_upgrade(request()))
      return respond(HttpResponse::refusal(426, "/v1/live is a WebSocket"),
                     "Upgrade: websocket\r\nConnection: upgrade\r\n");
    const std::string id = query_value(request().target(), "grammar");
    auto parsers = id.empty() ? server().grammars.own().parsers : server().grammars.find(id);
    if (parsers == nullptr)
      return respond(HttpResponse::refusal(
          404, "the server does not have that grammar; send it to /v1/check"));
    try {
      const EngineInfo engine =
          parsers->choose(detail::clean_text(query_value(request().target(), "engine")));
      const bool traced = query_value(request().target(), "trace") == "1";
      start_web_socket(server(), std::move(socket_), parser_->release(),
                       {std::move(parsers), engine, traced});
    } catch (const Error& error) {
      respond(HttpResponse::refusal(400, protocol::with_flags(error.what())));
    }
  }

  void hand_over(bool parses) {
    if (server().metrics.queued >= server().policy.queue)
      return respond(HttpResponse::refusal(503, server().queue_refusal()), "Retry-After: 1\r\n");
    ++server().metrics.queued;
    deadline_ = began_ = Clock::now();
    const bool binary = boost::beast::iequals(
        request()[http::field::content_type].substr(0, protobuf_type.size()), protobuf_type);
    RequestHandler::Done done = [self = shared_from_this(),
                                 parses](std::optional<HttpResponse> answer) mutable {
      // The last hold on the connection must not be the worker's.
      boost::asio::io_context& io = self->server().io;
      post(io, bind_front_handler(&HttpConnection::on_handled, std::move(self), parses,
                                  std::move(answer)));
    };
    if (parses) {
      handler_ = std::make_shared<ParseHandler>(server().parsers, server().policy, binary,
                                                std::move(done));
    } else {
      handler_ =
          std::make_shared<CheckHandler>(server().grammars, server().policy, std::move(done));
    }
    handler_->start(std::move(request().body()));
  }

  void on_handled(bool parsed, std::optional<HttpResponse> answer) {
    --server().metrics.queued;
    handler_.reset();
    if (!answer) {
      ++server().metrics.cancelled;
      return;
    }
    if (parsed)
      server().metrics.count_parse(std::chrono::duration<double>(Clock::now() - began_).count());
    respond(std::move(*answer));
  }

  /// For a request that cannot be read to its end.
  void refuse(unsigned status, std::string_view cause) {
    parser_.reset();
    respond(HttpResponse::refusal(status, cause));
  }

  void respond(HttpResponse answer, std::string_view more = {}) {
    stage_ = Stage::answering;
    deadline_ = server().idle_deadline();
    ++server().metrics.responses[answer.status];
    stays_ = parser_ && parser_->is_done() && request().keep_alive() && !server().draining;
    std::string_view connection = stays_ ? "" : "Connection: close\r\n";
    if (stays_ && request().version() < 11) connection = "Connection: keep-alive\r\n";
    head_ = fmt::format(
        "HTTP/1.1 {} {}\r\nDate: {}\r\nContent-Type: {}\r\nContent-Length: {}\r\n"
        "X-Content-Type-Options: nosniff\r\n{}{}\r\n",
        answer.status, std::string_view(http::obsolete_reason(http::int_to_status(answer.status))),
        http_date(), answer.type, answer.body.size(), connection, more);
    head_.erase(0, std::exchange(sent_early_, 0));
    if (!parser_ || request().method() != http::verb::head) body_ = std::move(answer.body);
    if (parser_) std::string().swap(request().body());
    hold(body_.size());
    async_write(socket_, std::array{boost::asio::buffer(head_), boost::asio::buffer(body_)},
                bind_front_handler(&HttpConnection::on_written, shared_from_this()));
  }

  void on_written(error_code error, std::size_t /*bytes*/) {
    std::string().swap(body_);
    hold(0);
    if (error) return;
    if (stays_) return read_header();
    // Closing with unread bytes would reset the connection, and the client could lose the answer.
    socket_.shutdown(Socket::shutdown_send, error);
    stage_ = Stage::closing;
    deadline_ = server().now + std::chrono::seconds(1);
    discard({}, 0);
  }

  void discard(error_code error, std::size_t /*bytes*/) {
    buffer_.clear();
    if (!error)
      socket_.async_read_some(buffer_.prepare(16 << 10),
                              bind_front_handler(&HttpConnection::discard, shared_from_this()));
  }

  Socket socket_;
  boost::beast::flat_buffer buffer_{64 << 10};
  std::optional<http::request_parser<http::string_body>> parser_;
  Stage stage_ = Stage::reading;
  Clock::time_point deadline_;
  Clock::time_point began_;
  std::shared_ptr<RequestHandler> handler_;
  std::optional<MemoryShare> share_;
  HttpResponse late_refusal_;
  std::size_t sent_early_ = 0;  // of the status line
  std::string head_;
  std::string body_;
  bool stays_ = false;
};

}  // namespace

void start_http(ServerState& server, Socket socket) {
  std::make_shared<HttpConnection>(server, std::move(socket))->start();
}

}  // namespace troupe::service
