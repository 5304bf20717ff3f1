// An actor that answers one POST /v1/parse at a time, from its bytes to those of the answer.
#pragma once

#include <atomic>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "runtime/tasks/parse_task.hpp"
#include "runtime/api/sentence.hpp"
#include "apps/service/http_response.hpp"
#include "apps/service/parsers.hpp"
#include "apps/service/policy.hpp"

namespace troupe::service {

class Clerk {
 public:
  /// Is called on a worker thread, after which the clerk is free. Nothing if it was cancelled.
  using Done = std::function<void(std::optional<Answer>)>;

  /// Both must outlive it.
  Clerk(Engines& engines, const Policy& policy);
  Clerk(const Clerk&) = delete;
  Clerk& operator=(const Clerk&) = delete;
  ~Clerk() { host_.stop(); }

  /// These two return at once.
  void start(std::string body, bool binary, Done done);
  void cancel();

 private:
  /// A sentence that a node parses.
  struct Errand {
    detail::Budget budget;
    std::unique_ptr<detail::Driver> driver;
    std::future<detail::Snapshot> answer;
  };

  detail::Progress turn();
  /// Nothing while there is more to do.
  std::optional<Answer> work(detail::Progress& progress);
  std::optional<Answer> read_request();
  void begin(const detail::Registered& choice);
  detail::Progress await_errand();
  Answer write_answer() const;

  Engines& engines_;
  const Policy& policy_;
  std::atomic<bool> busy_ = false;  // hands the three below to the actor
  std::string body_;
  bool binary_ = false;
  Done done_;
  std::atomic<bool> cancelled_ = false;

  report::Sentence sentence_{};
  std::vector<detail::Token> tokens_;
  report::Wish wish_;
  detail::Outcome outcome_;
  detail::Engine* engine_ = nullptr;
  std::unique_ptr<detail::Attempt> attempt_;  // on that; kept between requests if it waits
  std::optional<Errand> errand_;
  detail::Host host_;
};

}  // namespace troupe::service
