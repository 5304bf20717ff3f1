// The public `Batch`. It cuts each text into words on the caller's thread, within the same memory
// limit as the sentences before it. A text that finds no room beside those waits for them.

#include <deque>

#include "runtime/api/handles.hpp"

namespace troupe {
namespace {

bool is_crowded(const std::exception_ptr& refusal) {
  try {
    if (refusal) std::rethrow_exception(refusal);
    return false;
  } catch (const Error& error) {
    return dynamic_cast<const detail::CrowdedError*>(&error) != nullptr;
  }
}

}  // namespace

struct Batch::Data {
  /// Gives the input to `batch`, or else puts it at the front of `waiting`. With `alone`, nothing
  /// of this batch is in its way, so it does not wait.
  bool pass_on(std::shared_ptr<detail::ParsedInput> input, bool alone) {
    if (!detail::is_cut_within_limits(*input, query) || batch->announce_input()) {
      detail::ParseInput task = parser->task_input(*input, query);
      if (alone || !is_crowded(task.refusal)) {
        batch->submit(std::move(task));
        submitted.push_back(std::move(input));
        return true;
      }
    }
    waiting.push_front(std::move(input));
    return false;
  }

  void pass_on_waiting() {
    if (waiting.empty() || !batch->empty()) return;
    batch->take({});  // so that the results taken last stop counting
    do {
      std::shared_ptr<detail::ParsedInput> input = std::move(waiting.front());
      waiting.pop_front();
      if (!pass_on(std::move(input), batch->empty())) return;
    } while (!waiting.empty() && !batch->full());
  }

  std::shared_ptr<detail::ParserData> parser;
  Query query;
  /// Their graphs outlast `batch`.
  std::deque<std::shared_ptr<const detail::ParsedInput>> submitted;
  std::deque<std::shared_ptr<detail::ParsedInput>> waiting;  ///< those after `submitted`
  std::unique_ptr<detail::Batch> batch;
};

Batch Parser::batch(const Query& query) const {
  detail::require_own_thread();
  return Batch(std::make_unique<Batch::Data>(
      Batch::Data{data_, query, {}, {}, data_->backend->make_batch(detail::demand_for(query))}));
}

Batch::Batch(std::unique_ptr<Data> data) : data_(std::move(data)) {}
Batch::Batch(Batch&&) noexcept = default;
Batch& Batch::operator=(Batch&&) noexcept = default;
Batch::~Batch() = default;

void Batch::submit(Sentence sentence) {
  if (data_->query.recover) sentence.show_column = true;
  auto input = data_->parser->input(std::move(sentence));
  if (data_->waiting.empty()) {
    data_->pass_on(std::move(input), false);
  } else {
    data_->waiting.push_back(std::move(input));
  }
}

bool Batch::full() const { return !data_->waiting.empty() || data_->batch->full(); }
bool Batch::empty() const { return data_->waiting.empty() && data_->batch->empty(); }

std::vector<Result> Batch::take(std::chrono::milliseconds patience) {
  std::vector<Result> results;
  if (patience.count() > 0 && !empty()) detail::require_own_thread();
  data_->pass_on_waiting();
  std::vector<detail::ParseResult> taken = data_->batch->take(detail::bounded(patience));
  results.reserve(taken.size());
  for (detail::ParseResult& found : taken) {
    results.push_back(detail::Access::result(data_->parser, std::move(data_->submitted.front()),
                                             data_->query, std::move(found)));
    data_->submitted.pop_front();
  }
  return results;
}

}  // namespace troupe
