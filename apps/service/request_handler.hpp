// Base class of what answers a POST away from the I/O thread.

#pragma once

#include <functional>
#include <optional>
#include <stop_token>
#include <string>

#include "apps/service/http_response.hpp"

namespace troupe::service {

/// It keeps itself alive until it has called `Done`.
class RequestHandler {
 public:
  /// Is called on another thread. There is no response if the request was cancelled.
  using Done = std::function<void(std::optional<HttpResponse>)>;

  explicit RequestHandler(Done done) : done_(std::move(done)) {}
  RequestHandler(const RequestHandler&) = delete;
  RequestHandler& operator=(const RequestHandler&) = delete;
  virtual ~RequestHandler() = default;

  /// These two return at once.
  virtual void start(std::string body) = 0;
  void cancel() { stop_.request_stop(); }

 protected:
  std::stop_token stop() const { return stop_.get_token(); }
  /// Calls `Done` with what `respond` returns, or with the refusal for what it throws.
  void answer(const std::function<HttpResponse()>& respond);

 private:
  Done done_;
  std::stop_source stop_;
};

}  // namespace troupe::service
