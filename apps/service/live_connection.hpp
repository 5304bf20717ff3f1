// An actor that holds the tags of one WebSocket, and answers its frames in order.
#pragma once

#include <deque>
#include <functional>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <vector>

#include "apps/protocol/live_requests.hpp"
#include "apps/service/parsers.hpp"
#include "apps/service/policy.hpp"

namespace troupe::service {

struct Frame {
  std::string bytes;
  bool binary = false;
  std::string refusal;  ///< if not empty, the reply to a frame that is not read
};

class Conversation final : detail::Backend {
 public:
  /// Is called on a worker thread with each reply, and last with nothing, once all is freed.
  using Sender = std::function<void(std::optional<Frame>)>;

  /// `engines` and `policy` must outlive it.
  Conversation(Engines& engines, const Policy& policy, const detail::Registered& choice,
               bool traced, Sender send);
  Conversation(const Conversation&) = delete;
  Conversation& operator=(const Conversation&) = delete;
  ~Conversation() override { host_.stop(); }

  /// These two return at once.
  void receive(Frame frame);
  void close();

 private:
  const detail::Language& language() const override { return engines_.language(); }
  std::unique_ptr<detail::Batch> make_batch(const detail::Demand& demand) override {
    return engines_.get(choice_).make_batch(demand);
  }
  std::unique_ptr<detail::Driver> make_driver() override;

  detail::Progress turn();
  void reply();

  Engines& engines_;
  const detail::Registered& choice_;
  bool traced_;
  Sender send_;
  std::optional<report::Requests> requests_;  // until it is closed
  std::deque<bool> binary_;                   // for each reply that is owed

  std::mutex mutex_;  // for these two
  std::vector<Frame> inbox_;
  bool closed_ = false;
  detail::Host host_;
};

}  // namespace troupe::service
