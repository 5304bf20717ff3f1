#include "runtime/tasks/local_batch.hpp"

#include <utility>

namespace troupe::detail {
namespace {

// Beyond one sentence for each thread, more start only while those running have this few spans.
constexpr std::size_t most_running_spans = 1 << 16;

std::size_t spans(const std::vector<Token>& sentence) { return sentence.size() * sentence.size(); }

}  // namespace

class LocalBatch::Worker {
 public:
  explicit Worker(LocalBatch& batch)
      : batch_(batch),
        actor_(
            *batch.backend_.runtime(), [this] { return turn(); }, batch.backend_.alarm()) {}
  Worker(const Worker&) = delete;
  Worker& operator=(const Worker&) = delete;
  ~Worker() { actor_.stop(); }

  TaskActor& actor() { return actor_; }

 private:
  Progress turn() {
    if (job_ == nullptr) job_ = batch_.exchange(*this, nullptr, false);
    if (job_ == nullptr) return Progress::done;
    bool may_fit_alone = false;
    try {
      if (const Progress progress = advance(); progress != Progress::done) return progress;
    } catch (const CrowdedError&) {
      job_->result = {.failure = std::current_exception()};
      may_fit_alone = true;
      if (task_) job_->input.spent = task_->budget().spent();
    } catch (...) {
      job_->result = {.failure = std::current_exception()};
    }
    if (actor_.stopped()) return Progress::done;
    task_.reset();
    job_ = batch_.exchange(*this, job_, may_fit_alone);
    return job_ == nullptr ? Progress::done : Progress::busy;
  }

  Progress advance() {
    if (job_->input.refusal) std::rethrow_exception(job_->input.refusal);
    const Budget::Seconds before =
        std::exchange(time_without_thread_, batch_.time_without_thread());
    if (task_) {
      task_->budget().extend(time_without_thread_ - before);
    } else {
      task_.emplace(batch_.parsers_, batch_.backend_.aligner(), job_->input,
                    batch_.backend_.limits(), actor_.waker());
    }
    return task_->advance(job_->result);
  }

  LocalBatch& batch_;
  TaskActor actor_;
  std::optional<LocalParseTask> task_;
  Job* job_ = nullptr;
  Budget::Seconds time_without_thread_{};  // the batch's, as of the last turn
};

LocalBatch::LocalBatch(LocalBackend& backend, Waker notify)
    : backend_(backend),
      notify_(std::move(notify)),
      account_(MemoryAccount::under(backend.limits().memory, MemoryAccount::Kind::kept)),
      most_bytes_(account_ ? account_->room() / 16 : SIZE_MAX),
      shares_time_(backend.limits().seconds > 0 && backend.engine()->overlap() > 0),
      parsers_(backend.engine(), backend.limits().memory, SIZE_MAX, UINT64_MAX) {}

LocalBatch::~LocalBatch() {
  for (const auto& worker : workers_) worker->actor().stop();
  workers_.clear();
}

bool LocalBatch::full() const {
  if (submitted_bytes_ > most_bytes_) return true;
  return submitted_ >= 2 * backend_.runtime()->threads() &&
         (submitted_ >= window_sentences || submitted_words_ >= window_words);
}

bool LocalBatch::announce_input() {
  const std::lock_guard guard(mutex_);
  if (exclusive_ || !postponed_.empty()) return false;
  ++starts_;
  return making_input_ = true;
}

void LocalBatch::submit(ParseInput input) {
  ++submitted_;
  submitted_words_ += input.sentence.size();
  std::unique_lock guard(mutex_);
  making_input_ = false;
  const Job& job = jobs_.emplace_back(Job{std::move(input), numbered_++});
  submitted_bytes_ += job.input_bytes();
  charge(job.input_bytes());
  if (workers_.size() <
      std::min(backend_.sentences_at_once(), jobs_.size() - started_ + running_)) {
    idle_.push_back(workers_.emplace_back(std::make_unique<Worker>(*this)).get());
  }
  wake_worker(guard);
}

std::vector<ParseResult> LocalBatch::take(std::chrono::milliseconds patience) {
  std::unique_lock guard(mutex_);
  making_input_ = false;
  charge(0, taken_bytes_);
  result_bytes_ -= std::exchange(taken_bytes_, 0);
  taken_.reset();
  wake_worker(guard);
  guard.lock();
  progress_.wait_for(guard, patience, [&] { return worth_taking(); });
  if (account_ && finished_ > 0) taken_ = std::make_shared<bool>();
  std::vector<ParseResult> results;
  results.reserve(finished_);
  const std::size_t input_bytes = submitted_bytes_;
  for (; finished_ > 0; --finished_, --started_, --submitted_, jobs_.pop_front()) {
    Job& job = jobs_.front();
    submitted_words_ -= job.input.sentence.size();
    submitted_bytes_ -= job.input_bytes();
    held_ -= job.result.size();
    taken_bytes_ += job.result.bytes;
    job.result.counted = taken_;
    results.push_back(std::move(job.result));
  }
  charge(0, input_bytes - submitted_bytes_);
  wake_worker(guard);
  return results;
}

/// Takes the job that a worker has ended, if any, and gives it the next, if one may start.
LocalBatch::Job* LocalBatch::exchange(Worker& worker, Job* ended, bool may_fit_alone) {
  std::unique_lock guard(mutex_);
  update_time_without_thread();
  if (ended != nullptr) {
    end(*ended, may_fit_alone);
  } else {
    std::erase(idle_, &worker);  // it may have been woken late, for an earlier sentence
  }
  const bool call = ended != nullptr && worth_taking();
  Job* const job = may_start() ? start_next() : nullptr;
  if (job == nullptr) idle_.push_back(&worker);
  wake_worker(guard);
  if (call) progress_.notify_one();
  if (call && notify_) notify_();
  return job;
}

void LocalBatch::end(Job& job, bool may_fit_alone) {
  --running_;
  running_spans_ -= spans(job.input.sentence);
  exclusive_ = false;
  const bool was_alone = job.alone || (job.start == starts_ && result_bytes_ <= most_bytes_);
  if (may_fit_alone && !was_alone) return postpone(job);
  job.finished = true;
  held_ += job.result.size();
  result_bytes_ += job.result.bytes;
  charge(job.result.bytes);
  while (finished_ < started_ && jobs_[finished_].finished) ++finished_;
}

LocalBatch::Job* LocalBatch::start_next() {
  exclusive_ = !postponed_.empty();
  Job& job = exclusive_ ? jobs_.front() : jobs_[started_++];
  job.alone = exclusive_;
  postponed_.erase(job.number);
  // Large results that wait for this one make room for it too.
  for (std::size_t i = 1; exclusive_ && i < started_ && result_bytes_ > most_bytes_; ++i) {
    Job& later = jobs_[i];
    if (!later.finished || later.result.bytes < most_bytes_ / 16) continue;
    later.finished = false;
    held_ -= later.result.size();
    result_bytes_ -= later.result.bytes;
    charge(0, later.result.bytes);
    postpone(later);
  }
  ++starts_;
  if (running_++ == 0 && !making_input_) job.start = starts_;
  running_spans_ += spans(job.input.sentence);
  return &job;
}

void LocalBatch::postpone(Job& job) {
  job.result = {};
  postponed_.insert(job.number);
}

bool LocalBatch::may_start() const {
  if (!postponed_.empty()) {
    return running_ == 0 && taken_bytes_ == 0 && !making_input_ &&
           jobs_.front().number == *postponed_.begin();
  }
  return started_ < jobs_.size() && !exclusive_ && !holds_too_much() &&
         (running_ < backend_.runtime()->threads() || running_spans_ < most_running_spans);
}

bool LocalBatch::holds_too_much() const {
  return held_ >= most_held || result_bytes_ > most_bytes_;
}

bool LocalBatch::worth_taking() const {
  return finished_ * 2 >= jobs_.size() ||
         (finished_ > 0 && (holds_too_much() || !postponed_.empty()));
}

Budget::Seconds LocalBatch::time_without_thread() {
  if (!shares_time_) return {};
  const std::lock_guard guard(mutex_);
  update_time_without_thread();
  return time_without_thread_;
}

/// With more sentences than threads, each has a thread for only a part of the time.
void LocalBatch::update_time_without_thread() {
  if (!shares_time_) return;
  const Budget::Clock::time_point now = Budget::Clock::now();
  const Budget::Seconds passed = now - std::exchange(measured_until_, now);
  const std::size_t threads = backend_.runtime()->threads();
  if (running_ > threads)
    time_without_thread_ +=
        passed * (1 - static_cast<double>(threads) / static_cast<double>(running_));
}

void LocalBatch::charge(std::size_t more, std::size_t less) {
  if (account_) account_->add(static_cast<std::int64_t>(more) - static_cast<std::int64_t>(less));
}

/// Unlocks, and wakes an idle worker if there is work for it. That worker will wake the next.
void LocalBatch::wake_worker(std::unique_lock<std::mutex>& guard) {
  Worker* const worker = idle_.empty() || !may_start() ? nullptr : idle_.back();
  if (worker != nullptr) idle_.pop_back();
  guard.unlock();
  if (worker != nullptr) worker->actor().wake();
}

}  // namespace troupe::detail
