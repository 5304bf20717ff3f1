// A client's single sentence, on both sides. It travels as a session that gets its words and one
// query, and the node parses it whole.

#pragma once

#include <future>

#include "runtime/tasks/running_task.hpp"

namespace troupe::detail::cluster {

/// The client's side.
class RemoteParseTask final : public ParseTask {
 public:
  /// `session` is new, and wakes this task's actor when it has an answer. `limits` must outlive it.
  RemoteParseTask(std::unique_ptr<SessionTask> session, const ParseInput& input,
                  const Budget::Limits& limits)
      : session_(std::move(session)), budget_(limits, input.spent) {
    for (const Edit& edit : Edit::making(input.sentence)) session_->post(edit);
    answer_ = session_->ask({.single = true, .demand = input.demand});
  }

  Progress advance(ParseResult& result) override {
    budget_.check();
    if (answer_.wait_for(std::chrono::seconds()) != std::future_status::ready)
      return Progress::waiting;
    result = answer_.get();
    result.rolled_back = false;  // a single sentence has no edits to take back
    return Progress::done;
  }

 private:
  std::unique_ptr<SessionTask> session_;
  Budget budget_;
  std::future<ParseResult> answer_;
};

/// The node's side. It takes edits that leave no gap, and then one query.
class SingleParseSession final : public SessionTask {
 public:
  /// `answered` is called on a worker thread when the future is ready.
  SingleParseSession(Backend& backend, Waker answered)
      : task_(backend, [this, answered = std::move(answered)](ParseResult result) {
          answer_.set_value(std::move(result));
          answered();
        }) {}

  void post(const Edit& edit) override { edit.apply_to(tokens_); }
  std::future<ParseResult> ask(SessionQuery query) override {
    std::future<ParseResult> answer = answer_.get_future();
    task_.start({std::move(tokens_), query.demand});
    return answer;
  }
  void resume() override {}
  std::uint64_t settled() const override { return 0; }

 private:
  std::vector<Token> tokens_;
  std::promise<ParseResult> answer_;
  RunningTask task_;
};

}  // namespace troupe::detail::cluster
