// Answers one POST /v1/parse on the worker threads, from the bytes of its body to those of the
// response.

#pragma once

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
  HttpResponse response_to(const Result& result) const;
  void finish(const std::function<HttpResponse()>& respond);

  Parsers& parsers_;
  const Policy& policy_;
  bool binary_;
  Done done_;
  Selection trees_ = policy_.trees;
  bool ast_ = false;
  bool recover_ = false;

  std::mutex mutex_;  // for `task_`
  std::optional<Task> task_;
  std::stop_source stop_;
};

}  // namespace troupe::service
