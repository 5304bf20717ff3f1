// The protocol of `troupe live` and of the WebSocket: requests that edit or ask about sessions,
// which are named by tags, and their replies. docs/live.md describes it.

#pragma once

#include <chrono>
#include <deque>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <unordered_map>
#include <vector>

#include "apps/protocol/request_reader.hpp"
#include "base/limits/limits.hpp"

namespace troupe::protocol {

struct LiveReply {  // NOLINT(bugprone-exception-escape): a null JSON value throws nothing
  /// An object on one line, without a line feed.
  std::string json() const;

  Json tag;                      ///< null if the request had none that could be read
  std::string error;             ///< if not empty, the lists below mean nothing
  std::optional<Result> result;  ///< of a session that has not failed
  std::optional<std::vector<std::string>> trees;
  std::optional<std::vector<double>> log_weights;
  std::optional<std::vector<std::string>> pieces;
};

/// Takes requests without waiting for their work, so that tags overlap. Replies come in order.
class LiveRequests {
 public:
  struct Limits {
    std::size_t tags;
    std::size_t reply_bytes;
  };

  /// `open` makes a tag's session. Unless `best` is 0, `trees` gives the best trees, and by default
  /// that many.
  LiveRequests(std::function<Session()> open, std::size_t best,
               Limits limits = {detail::limits::tags, detail::limits::reply_bytes})
      : open_(std::move(open)), best_(best), limits_(limits) {}

  /// If `read` throws `Error`, that is the reply.
  void accept(const std::function<Json()>& read);
  /// How many replies are owed.
  std::size_t owed() const { return owed_.size(); }
  /// Whether a reply can be taken, after waiting up to `patience` for that.
  bool ready(std::chrono::milliseconds patience = {}) const;
  /// The oldest reply, which is ready. Throws `ClusterError`.
  LiveReply take();

 private:
  struct Pending {  // NOLINT(bugprone-exception-escape): as above
    LiveReply reply;
    std::shared_ptr<Session> session;  // a reset must not end it before it has answered
    std::optional<Task> answer;
    std::optional<Selection> trees;
    bool pieces = false;
  };

  void perform(const Json& request, Pending& pending);
  void complete(Pending& pending) const;

  std::function<Session()> open_;
  std::size_t best_;
  Limits limits_;
  std::unordered_map<std::string, std::shared_ptr<Session>> sessions_;
  std::deque<Pending> owed_;
};

}  // namespace troupe::protocol
