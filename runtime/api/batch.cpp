// The public `Batch`. It cuts each text into words on the caller's thread, within the same memory
// limit as the sentences before it. A text that finds no room beside those waits for them. A trace
// that it has aligned before is not aligned again.

#include <boost/unordered/unordered_map.hpp>
#include <deque>

#include "runtime/api/handles.hpp"

namespace troupe {
namespace {

/// So many traces may wait for the alignment of an earlier one with the same words.
constexpr std::size_t most_repeats = 4096;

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
  struct Submitted {
    std::shared_ptr<const detail::ParsedInput> input;
    /// The alignment of all traces with the same words, once the first of them is taken.
    std::shared_ptr<detail::ParseResult> shared = {};
    bool is_repeat = false;  ///< if so, `batch` does not have it
  };

  /// Gives the input to `batch`, or else puts it at the front of `waiting`. With `alone`, nothing
  /// of this batch is in its way, so it does not wait.
  bool pass_on(std::shared_ptr<detail::ParsedInput> input, bool alone) {
    if (!detail::is_cut_within_limits(*input, query) || batch->announce_input()) {
      detail::ParseInput task = parser->task_input(*input, query);
      if (alone || !is_crowded(task.refusal)) {
        Submitted& own = submitted.emplace_back(Submitted{std::move(input)});
        if (task.demand.alignment && !task.refusal) share_alignment(task.sentence, own);
        if (!own.is_repeat) batch->submit(std::move(task));
        return true;
      }
    }
    waiting.push_front(std::move(input));
    return false;
  }

  void share_alignment(const std::vector<detail::Token>& trace, Submitted& own) {
    const auto& memory = parser->limits->memory;
    if (kept_bytes >
        std::min(detail::limits::kept_alignment_bytes, memory ? memory->room() / 16 : SIZE_MAX)) {
      alignments.clear();
      kept_bytes = 0;
    }
    std::shared_ptr<detail::ParseResult>& kept = alignments[trace];
    own.is_repeat = kept != nullptr;
    if (own.is_repeat) {
      ++repeats;
    } else {
      kept = std::make_shared<detail::ParseResult>();
      kept_bytes += sizeof *kept + trace.size() * (sizeof trace[0] + sizeof(detail::plans::Move));
    }
    own.shared = kept;
  }

  /// Of the first that is submitted.
  Result conclude(detail::ParseResult found) {
    const Submitted own = std::move(submitted.front());
    submitted.pop_front();
    if (own.is_repeat) --repeats;
    if (own.shared && !own.is_repeat)
      *own.shared = {.failure = found.failure, .length = found.length, .moves = found.moves};
    return detail::Access::result(parser, own.input, query, std::move(found));
  }

  void take_repeats(std::vector<Result>& results) {
    while (!submitted.empty() && submitted.front().is_repeat)
      results.push_back(conclude(*submitted.front().shared));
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
  std::deque<Submitted> submitted;
  std::deque<std::shared_ptr<detail::ParsedInput>> waiting;  ///< those after `submitted`
  std::unique_ptr<detail::Batch> batch;
  boost::unordered_map<std::vector<detail::Token>, std::shared_ptr<detail::ParseResult>>
      alignments = {};
  std::size_t kept_bytes = 0;  ///< about what those take
  std::size_t repeats = 0;     ///< among `submitted`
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

bool Batch::full() const {
  return !data_->waiting.empty() || data_->repeats >= most_repeats || data_->batch->full();
}

bool Batch::empty() const { return data_->waiting.empty() && data_->submitted.empty(); }

std::vector<Result> Batch::take(std::chrono::milliseconds patience) {
  std::vector<Result> results;
  if (patience.count() > 0 && !empty()) detail::require_own_thread();
  data_->pass_on_waiting();
  data_->take_repeats(results);
  if (!results.empty()) patience = {};
  std::vector<detail::ParseResult> finished;
  detail::wait_interruptibly(patience, [&](std::chrono::milliseconds time) {
    finished = data_->batch->take(time);
    return !finished.empty() || data_->batch->empty();
  });
  for (detail::ParseResult& found : finished) {
    results.push_back(data_->conclude(std::move(found)));
    data_->take_repeats(results);
  }
  return results;
}

}  // namespace troupe
