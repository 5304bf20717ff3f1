#include "apps/service/live_connection.hpp"

#include "apps/service/protobuf_codec.hpp"

namespace troupe::service {

LiveConnection::LiveConnection(SessionSetup setup, const Policy& policy, MemoryShare share,
                               Sender send)
    : runtime_(setup.parsers->runtime()), send_(std::move(send)) {
  requests_.emplace(
      std::move(share),
      [this, setup = std::move(setup)](const MemoryShare& own) {
        Session session =
            setup.parsers->get(setup.engine, setup.traced).session_in(own, [this] { wake(); });
        session.set_tokens(setup.parsers->tokens());
        return session;
      },
      policy.trees.best ? policy.trees.most : 0,
      protocol::LiveRequests::Limits{policy.tags, policy.reply_bytes, closed_.get_token()});
}

void LiveConnection::receive(Frame frame) {
  const std::lock_guard guard(mutex_);
  inbox_.push_back(std::move(frame));
  wake();
}

void LiveConnection::close() {
  const std::lock_guard guard(mutex_);
  closed_.request_stop();
  wake();
}

void LiveConnection::wake() {
  if (wakes_++ == 0) schedule_turn();
}

void LiveConnection::schedule_turn() {         // NOLINT(misc-no-recursion): the turn runs later
  runtime_.post([self = shared_from_this()] {  // NOLINT(misc-no-recursion)
    const std::size_t seen = self->wakes_;
    if (self->turn() || self->wakes_.fetch_sub(seen) != seen) self->schedule_turn();
  });
}

/// Sends one reply at most, and returns whether another is ready.
bool LiveConnection::turn() {
  std::unique_lock guard(mutex_);
  const std::vector<Frame> frames = std::exchange(inbox_, {});
  const bool closed = closed_.stop_requested();
  guard.unlock();
  if (!requests_) return false;
  try {
    if (!closed) {
      for (const Frame& frame : frames) {
        binary_.push_back(frame.binary);
        requests_->accept([&] {
          if (!frame.refusal.empty()) throw LimitError(frame.refusal);
          return frame.binary ? live_request_from(frame.bytes)
                              : protocol::parse_request(frame.bytes);
        });
      }
      if (requests_->ready()) send(requests_->take());
      return requests_->ready();
    }
  } catch (const std::bad_alloc&) {
    // Nothing more can be said, so the connection ends.
  }
  requests_.reset();
  std::exchange(send_, {})(std::nullopt);
  return false;
}

void LiveConnection::send(const protocol::LiveReply& reply) {
  if (closed_.stop_requested()) return;
  const bool binary = binary_.front();
  binary_.pop_front();
  send_(Frame{binary ? live_reply_of(reply) : reply.json(), binary});
}

}  // namespace troupe::service
