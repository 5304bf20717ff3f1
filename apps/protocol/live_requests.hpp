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

#include "apps/protocol/live_reply.hpp"
#include "base/limits/limits.hpp"
#include "troupe/memory_share.hpp"

namespace troupe::protocol {

/// Takes requests without waiting for their work, so that tags overlap. Replies come in order.
///
/// A session that refuses an edit also drops the ones that were sent after it. Those are started
/// again, so each request is answered as if it had come after the replies to all earlier ones.
class LiveRequests {
 public:
  struct Limits {
    std::size_t tags;
    std::size_t reply_bytes;
    std::stop_token stop = {};  ///< cancels the reading of a text, and the building of trees
  };

  /// `open` makes a tag's session in `share`. Unless `best` is 0, `trees` gives the best trees, and
  /// by default that many.
  LiveRequests(MemoryShare share, std::function<Session(const MemoryShare&)> open, std::size_t best,
               Limits limits)
      : share_(std::move(share)), open_(std::move(open)), best_(best), limits_(std::move(limits)) {}

  /// If `read` throws `Error`, that is the reply.
  void accept(const std::function<Json()>& read);
  /// How many replies are owed.
  std::size_t owed() const { return owed_.size(); }
  /// Whether a reply can be taken, after waiting up to `patience` for that.
  bool ready(std::chrono::milliseconds patience = {}) const;
  /// The oldest reply, which is ready.
  LiveReply take();

 private:
  struct Tag {
    std::string key;
    Session session;
    std::uint64_t accepted = 0;  // requests; the next two count those too
    std::uint64_t started = 0;
    std::uint64_t answered = 0;
    bool is_open = false;   // whether an edit has succeeded
    bool cautious = false;  // whether its last edit was refused, so the next may well be
  };

  struct Pending {  // NOLINT(bugprone-exception-escape): as above
    bool is_started() const { return tag == nullptr || number < tag->started; }
    bool is_large() const { return question.forest || question.pieces || question.path; }

    LiveReply reply;
    std::shared_ptr<Tag> tag;  // a reset must not end it before it has answered
    std::uint64_t number = 0;  // among the tag's requests
    std::optional<SessionEdit> edit;
    Question question;
    TreeRequest trees;
    std::optional<Task> answer;
  };

  void prepare(const Json& request, Pending& pending);
  std::shared_ptr<Tag> tag_for(const std::string& key, bool stays);
  void start_if_due(Pending& pending);
  void drop_later_answers(Tag& tag);
  void fill_reply(Pending& pending, const Result& result) const;
  void close(const std::string& key);
  void close_if_unused(const Tag& tag);

  MemoryShare share_;
  std::function<Session(const MemoryShare&)> open_;
  std::size_t best_;
  Limits limits_;
  std::unordered_map<std::string_view, std::shared_ptr<Tag>> tags_;
  std::deque<Pending> owed_;
  std::size_t unstarted_ = 0;
  std::size_t large_answers_ = 0;  // that are started
};

}  // namespace troupe::protocol
