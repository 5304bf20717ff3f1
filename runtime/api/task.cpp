// The public `Task`.

#include "runtime/api/handles.hpp"

namespace troupe {
namespace {

using detail::Access;
using detail::ParseResult;

// How long a caller spins before it sleeps. Most answers of a session, and short sentences, take
// less time than waking a thread does.
constexpr std::chrono::microseconds session_spin(500);
constexpr std::chrono::microseconds sentence_spin(30);

bool comes_soon(const auto& answer, std::chrono::microseconds spin = session_spin) {
  const auto until = std::chrono::steady_clock::now() + spin;
  while (std::chrono::steady_clock::now() < until) {
    if (answer.wait_for(std::chrono::seconds(0)) == std::future_status::ready) return true;
    std::this_thread::yield();
  }
  return false;
}

ParseResult take_answer(std::future<ParseResult>& answer) {
  try {
    return answer.get();
  } catch (const std::future_error&) {
    return {.failure =
                std::make_exception_ptr(CancelledError("the session went on without this answer"))};
  } catch (...) {
    return {.failure = std::current_exception()};
  }
}

}  // namespace

struct Task::Data {
  std::shared_ptr<detail::ParserData> parser;
  /// A session's question uses `conclude`, `answer` and `notice`, and `running` too if its text is
  /// parsed whole. A sentence uses `outcome`, `running` and `on_stop`.
  detail::Conclusion conclude;
  std::future<ParseResult> answer;
  detail::RefusalNotice notice;
  std::shared_future<Result> outcome;
  std::optional<detail::RunningTask> running;
  std::optional<std::stop_callback<std::function<void()>>> on_stop;
  std::optional<Result> taken;
};

Task Access::start(const std::shared_ptr<ParserData>& parser, std::shared_ptr<ParsedInput> input,
                   const Query& query, std::function<void(const Result&)> done) {
  const std::stop_token stop = input->limits().sentence_stop;
  ParseInput sentence = parser->task_input(*input, query);
  sentence.demand.on_one_thread = done && query.scope == Query::Scope::anything;
  const auto promise = std::make_shared<std::promise<Result>>();
  auto task = std::make_unique<Task::Data>();
  task->parser = parser;
  task->outcome = promise->get_future();
  task->running.emplace(*parser->backend, [parser, input = std::move(input), query,
                                           done = std::move(done), promise](ParseResult found) {
    try {
      Result made = result(parser, input, query, std::move(found));
      if (done) done(made);
      promise->set_value(std::move(made));
    } catch (...) {
      promise->set_exception(std::current_exception());
    }
  });
  task->running->start(std::move(sentence));
  if (stop.stop_possible())
    task->on_stop.emplace(stop, [&running = *task->running] { running.cancel(); });
  return Task(std::move(task));
}

Task Access::pending(std::shared_ptr<ParserData> parser, std::future<ParseResult> answer,
                     RefusalNotice notice, Conclusion conclude) {
  auto task = std::make_unique<Task::Data>();
  task->parser = std::move(parser);
  task->conclude = std::move(conclude);
  task->answer = std::move(answer);
  task->notice = std::move(notice);
  return Task(std::move(task));
}

Task Access::pending(std::shared_ptr<ParserData> parser, ParseInput sentence, Waker answered,
                     Conclusion conclude) {
  const auto promise = std::make_shared<std::promise<ParseResult>>();
  Task task = pending(std::move(parser), promise->get_future(), {}, std::move(conclude));
  Task::Data& data = *task.data_;
  data.running.emplace(*data.parser->backend,
                       [promise, answered = std::move(answered)](ParseResult found) {
                         promise->set_value(std::move(found));
                         if (answered) answered();
                       });
  data.running->start(std::move(sentence));
  return task;
}

Task::Task(std::unique_ptr<Data> data) : data_(std::move(data)) {}
Task::Task(Task&&) noexcept = default;
Task& Task::operator=(Task&&) noexcept = default;
Task::~Task() = default;

bool Task::ready(std::chrono::milliseconds patience) const {
  const auto comes_within = [&](std::chrono::milliseconds time) {
    if (data_->outcome.valid()) return data_->outcome.wait_for(time) == std::future_status::ready;
    return !data_->answer.valid() || (time.count() > 0 && comes_soon(data_->answer)) ||
           data_->answer.wait_for(time) == std::future_status::ready;
  };
  if (comes_within({})) return true;
  if (patience.count() <= 0) return false;
  detail::require_own_thread();
  return detail::wait_interruptibly(patience, comes_within);
}

Result Task::get() {
  if (data_->taken) return *data_->taken;
  if (!ready()) detail::require_own_thread();
  if (data_->outcome.valid()) {
    if (!comes_soon(data_->outcome, sentence_spin)) detail::wait_interruptibly(data_->outcome);
    return data_->taken.emplace(data_->outcome.get());
  }
  if (!comes_soon(data_->answer)) detail::wait_interruptibly(data_->answer);
  ParseResult found = take_answer(data_->answer);
  if (found.rolled_back) data_->notice.give();
  // What the conclusion holds of the session's text is let go at once.
  return data_->taken.emplace(Access::result(std::exchange(data_->conclude, {})(std::move(found))));
}

void Task::cancel() {
  if (data_->running) data_->running->cancel();
}

}  // namespace troupe
