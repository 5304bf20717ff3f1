// Answers one POST /v1/parse on the worker threads, from the bytes of its body to those of the
// response.

#pragma once

#include <deque>
#include <functional>
#include <memory>
#include <mutex>
#include <optional>

#include "apps/service/parsers.hpp"
#include "apps/service/policy.hpp"
#include "apps/service/request_handler.hpp"

namespace troupe::service {

class ParseHandler final : public RequestHandler,
                           public std::enable_shared_from_this<ParseHandler> {
 public:
  /// `parsers` and `policy` must outlive it.
  ParseHandler(Parsers& parsers, const Policy& policy, bool binary, Done done)
      : RequestHandler(std::move(done)), parsers_(parsers), policy_(policy), binary_(binary) {}

  void start(std::string body) override;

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
};

}  // namespace troupe::service
