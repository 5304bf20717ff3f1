// Runs one client's batches and live sessions on a node's backend, and collects the replies.

#pragma once

#include <deque>
#include <functional>
#include <list>
#include <map>
#include <mutex>
#include <vector>

#include "cluster.pb.h"
#include "runtime/tasks/local_batch.hpp"

namespace troupe::detail::cluster {

/// For one thread, which is not a worker of the runtime. The requests throw `Error` if they are
/// bad.
class JobWorker {
 public:
  /// `wake` is called on any thread when `deliver` has something to do.
  JobWorker(LocalBackend& backend, Waker wake) : backend_(backend), wake_(std::move(wake)) {}

  void take(const wire::Sentences& sentences);
  void take(const wire::SessionRequest& session_request);
  void close(std::uint64_t session);

  /// Whether sentences are being parsed. Then `deliver` should be called now and then unasked.
  bool busy() const { return !ids_.empty(); }
  /// Gives `send` what is finished. Returns how many agent messages that work took.
  std::uint64_t deliver(const std::function<void(wire::Envelope&)>& send);

 private:
  struct Session {
    std::unique_ptr<SessionTask> task;
    std::size_t length = 0;           // with all edits so far
    std::size_t answered_length = 0;  // to which a refusal goes back
    bool refusing = false;            // whether the client has been told of one
    bool single = false;
    std::list<std::pair<std::future<ParseResult>, std::size_t>> unanswered;  // with their lengths
  };

  void open(const wire::SessionRequest& first, Session& session);
  std::shared_ptr<MemoryAccount> share_for(const wire::SessionRequest& first);
  void deliver_results(MessageCounts& counts, const std::function<void(wire::Envelope&)>& send);

  LocalBackend& backend_;
  Waker wake_;
  std::optional<LocalBatch> batch_;
  std::deque<std::uint64_t> ids_;
  std::mutex mutex_;                     // for the next
  std::vector<std::uint64_t> answered_;  // sessions that may have something to deliver
  std::map<std::uint64_t, std::weak_ptr<MemoryAccount>> shares_;
  std::map<std::uint64_t, Session> sessions_;
  std::size_t unanswered_ = 0;  // by all of them
};

}  // namespace troupe::detail::cluster
