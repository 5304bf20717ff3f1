// The sessions of one WebSocket. It answers the frames in order, in turns on the worker threads.

#pragma once

#include <atomic>
#include <deque>
#include <memory>
#include <mutex>
#include <stop_token>

#include "apps/protocol/live_requests.hpp"
#include "apps/service/parsers.hpp"
#include "apps/service/policy.hpp"

namespace troupe::service {

struct Frame {
  std::string bytes;
  bool binary = false;
  std::string refusal;  ///< if not empty, the reply to a frame that is not read
};

/// What a WebSocket's address has chosen.
struct SessionSetup {
  std::shared_ptr<Parsers> parsers;
  EngineInfo engine;
  bool traced = false;
};

/// Its owner keeps it until the `Sender` has been called with nothing.
class LiveConnection : public std::enable_shared_from_this<LiveConnection> {
 public:
  /// Is called on a worker thread with each reply, and last with nothing, once all is freed.
  using Sender = std::function<void(std::optional<Frame>)>;

  LiveConnection(SessionSetup setup, const Policy& policy, MemoryShare share, Sender send);

  /// These two return at once.
  void receive(Frame frame);
  void close();

 private:
  void wake();
  void schedule_turn();
  bool turn();
  void send(const protocol::LiveReply& reply);

  Runtime runtime_;
  Sender send_;
  std::optional<protocol::LiveRequests> requests_;  // until it is closed
  std::deque<bool> binary_;                         // for each reply that is owed
  std::atomic<std::size_t> wakes_ = 0;              // above 0 while a turn is due or running

  std::mutex mutex_;  // for these two
  std::vector<Frame> inbox_;
  std::stop_source closed_;
};

}  // namespace troupe::service
