// A driver for a sentence that is given once, and then parsed whole, as a batch would.
#pragma once

#include <future>
#include <vector>

#include "runtime/tasks/parse_task.hpp"
#include "runtime/tasks/local_backend.hpp"

namespace troupe::detail {

/// Takes edits that leave no gap, and then one question. The answer has no pieces or goals, and its
/// prospect is that of an `Outcome`.
class SingleDriver final : public Driver {
 public:
  /// `answered` is called on one of the engine's threads when the future is ready.
  SingleDriver(Engine& engine, Waker answered);
  ~SingleDriver() override { host_.stop(); }

  void post(const Edit& edit) override { edit.apply_to(tokens_); }
  std::future<Snapshot> ask(Question question) override;

 private:
  Progress turn();

  Waker answered_;
  std::vector<Token> tokens_;
  std::promise<Snapshot> answer_;
  Host host_;
  Attempt attempt_;
};

}  // namespace troupe::detail
