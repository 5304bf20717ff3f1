#include "apps/service/live_connection.hpp"

#include <cstdint>
#include <span>
#include <sstream>
#include <utility>

#include "apps/protocol/request_reader.hpp"
#include "apps/service/protobuf_codec.hpp"

namespace troupe::service {

using report::Json;

namespace {

Json letters_in(const std::string& steps) {
  Json letters = Json::array();
  std::istringstream lines(steps);
  std::uint32_t from = 0;
  std::uint32_t to = 0;
  std::uint32_t wave = 0;
  bool anti = false;
  for (std::string kind; lines >> from >> to >> anti >> wave >> kind;) {
    letters.push_back({{"from", from}, {"to", to}, {"anti", anti}, {"wave", wave}, {"kind", kind}});
  }
  return letters;
}

}  // namespace

Conversation::Conversation(Engines& engines, const Policy& policy, const detail::Registered& choice,
                           bool traced, Sender send)
    : engines_(engines),
      choice_(choice),
      traced_(traced),
      send_(std::move(send)),
      host_(engines.runtime(), [this] { return turn(); }) {
  requests_.emplace(
      static_cast<detail::Backend&>(*this), engines.words(),
      policy.trees.best ? policy.trees.most : 0,
      report::Requests::Limits{policy.tags, policy.words, detail::limits::service::reply_bytes});
}

void Conversation::receive(Frame frame) {
  const std::lock_guard guard(mutex_);
  inbox_.push_back(std::move(frame));
  host_.wake();
}

void Conversation::close() {
  const std::lock_guard guard(mutex_);
  closed_ = true;
  host_.wake();
}

std::unique_ptr<detail::Driver> Conversation::make_driver() {
  return engines_.make_driver(choice_, traced_, host_.waker());
}

detail::Progress Conversation::turn() {
  std::unique_lock guard(mutex_);
  const std::vector<Frame> frames = std::exchange(inbox_, {});
  const bool closed = closed_;
  guard.unlock();
  if (!requests_) return detail::Progress::done;
  try {
    for (const Frame& frame : closed ? std::span<const Frame>() : frames) {
      binary_.push_back(frame.binary);
      requests_->accept([&] {
        if (!frame.refusal.empty()) throw LimitError(frame.refusal);
        return frame.binary ? live_request_from(frame.bytes) : report::parse_request(frame.bytes);
      });
    }
    if (!closed && !requests_->ready()) return detail::Progress::done;
    if (!closed) {
      reply();
      return requests_->ready() ? detail::Progress::busy : detail::Progress::done;
    }
  } catch (const std::bad_alloc&) {
    // Nothing more can be said, so the conversation ends.
  } catch (const detail::Exhausted& error) {
    const Json last{{"error", error.what()}};
    send_(Frame{binary_.front() ? live_reply_of(last) : report::json_text(last), binary_.front()});
  }
  requests_.reset();
  std::exchange(send_, {})(std::nullopt);
  return detail::Progress::done;
}

void Conversation::reply() {
  report::Requests::Answered answered = *requests_->take({});
  answered.line.pop_back();
  if (!answered.steps.empty())
    answered.line.insert(answered.line.size() - 1,
                         R"(,"trace":)" + report::json_text(letters_in(answered.steps)));
  const bool binary = binary_.front();
  binary_.pop_front();
  send_(
      Frame{binary ? live_reply_of(Json::parse(answered.line)) : std::move(answered.line), binary});
}

}  // namespace troupe::service
