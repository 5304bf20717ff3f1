// Answers one POST /v1/parse on the worker threads, from the bytes of its body to those of the
// response.

#pragma once

#include <deque>
#include <functional>
#include <memory>
#include <mutex>
#include <optional>
#include <stop_token>

#include "apps/service/http_response.hpp"
#include "apps/service/parsers.hpp"
#include "apps/service/policy.hpp"

namespace troupe::service {

/// It keeps itself alive until it has called `Done`.
class RequestHandler : public std::enable_shared_from_this<RequestHandler> {
 public:
  /// Is called on a worker thread. There is no response if the request was cancelled.
  using Done = std::function<void(std::optional<HttpResponse>)>;

  /// `parsers` and `policy` must outlive it.
  RequestHandler(Parsers& parsers, const Policy& policy, bool binary, Done done)
      : parsers_(parsers), policy_(policy), binary_(binary), done_(std::move(done)) {}

  /// These two return at once.
  void start(std::string body);
  void cancel() { stop_.request_stop(); }

 private:
  void parse(const std::string& body);
  void parse_next();
  void take(const Result& result);
  std::string body_of(const Result& result) const;
  void add_to_batch(const Result& result);
  HttpResponse response_of(std::string body) const;
  void finish(const std::function<HttpResponse()>& respond);

  Parsers& parsers_;
  const Policy& policy_;
  bool binary_;
  Done done_;
  Selection trees_ = policy_.trees;
  bool ast_ = false;
  bool recover_ = false;
  bool align_ = false;
  const Parser* parser_ = nullptr;
  bool is_batch_ = false;
  /// Those not begun. They go one at a time, so a batch takes no more threads than a sentence.
  std::deque<Sentence> sentences_;
  std::string batch_;

  std::mutex mutex_;  // for `task_`
  std::optional<Task> task_;
  std::stop_source stop_;
};

}  // namespace troupe::service
