#include "runtime/tasks/local_batch.hpp"

#include <utility>

namespace troupe::detail {
namespace {

// What may be submitted and not yet taken, though always two sentences for each thread.
constexpr std::size_t window_sentences = 1024;
constexpr std::size_t window_words = 1 << 16;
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
    if (job_ == nullptr) job_ = batch_.exchange(*this, nullptr);
    if (job_ == nullptr) return Progress::done;
    if (job_->waits && !batch_.is_alone(*this)) return Progress::done;
    try {
      if (!task_)
        task_.emplace(batch_.parsers_, job_->input, batch_.backend_.limits(), actor_.waker());
      if (const Progress progress = task_->advance(job_->result); progress != Progress::done)
        return progress;
    } catch (const MemoryError&) {
      task_.reset();
      if (batch_.retry_alone(*this, *job_)) return Progress::busy;
      job_->result.failure = std::current_exception();
    } catch (...) {
      job_->result.failure = std::current_exception();
    }
    task_.reset();
    job_ = batch_.exchange(*this, job_);
    return job_ == nullptr ? Progress::done : Progress::busy;
  }

  LocalBatch& batch_;
  TaskActor actor_;
  std::optional<LocalParseTask> task_;
  Job* job_ = nullptr;
};

LocalBatch::LocalBatch(LocalBackend& backend, const Demand& demand, Waker notify)
    : backend_(backend),
      demand_(demand),
      notify_(std::move(notify)),
      parsers_(backend.engine(), SIZE_MAX, UINT64_MAX) {}

LocalBatch::~LocalBatch() {
  for (const auto& worker : workers_) worker->actor().stop();
  workers_.clear();
}

bool LocalBatch::full() const {
  return submitted_ >= 2 * backend_.runtime()->threads() &&
         (submitted_ >= window_sentences || submitted_words_ >= window_words);
}

void LocalBatch::submit(ParseInput input) {
  ++submitted_;
  submitted_words_ += input.sentence.size();
  std::unique_lock guard(mutex_);
  jobs_.push_back({std::move(input)});
  if (workers_.size() <
      std::min(backend_.sentences_at_once(), jobs_.size() - started_ + running_)) {
    idle_.push_back(workers_.emplace_back(std::make_unique<Worker>(*this)).get());
  }
  wake_worker(guard);
}

std::vector<ParseResult> LocalBatch::take(std::chrono::milliseconds patience) {
  std::unique_lock guard(mutex_);
  progress_.wait_for(guard, patience, [&] { return worth_taking(); });
  std::vector<ParseResult> results;
  results.reserve(finished_);
  for (; finished_ > 0; --finished_, --started_, --submitted_) {
    submitted_words_ -= jobs_.front().input.sentence.size();
    held_ -= jobs_.front().result.size();
    results.push_back(std::move(jobs_.front().result));
    jobs_.pop_front();
  }
  wake_worker(guard);
  return results;
}

/// Takes a worker's finished job, if it has one, and gives it the next, if one may start.
LocalBatch::Job* LocalBatch::exchange(Worker& worker, Job* finished) {
  std::unique_lock guard(mutex_);
  if (finished != nullptr) {
    finished->finished = true;
    if (finished->waits) retrying_.pop_front();
    --running_;
    running_spans_ -= spans(finished->input.sentence);
    held_ += finished->result.size();
    while (finished_ < started_ && jobs_[finished_].finished) ++finished_;
  } else {
    std::erase(idle_, &worker);  // it may have been woken late, for an earlier sentence
  }
  if (!retrying_.empty()) retrying_.front()->actor().wake();
  const bool call = finished != nullptr && worth_taking();
  Job* const job = may_start() ? &jobs_[started_++] : nullptr;
  if (job == nullptr) {
    idle_.push_back(&worker);
  } else {
    ++starts_;
    if (running_++ == 0) job->start = starts_;
    running_spans_ += spans(job->input.sentence);
  }
  wake_worker(guard);
  if (call) progress_.notify_one();
  if (call && notify_) notify_();
  return job;
}

/// Memory is the whole process's, so a sentence is blamed only if it has had it to itself.
bool LocalBatch::retry_alone(Worker& worker, Job& job) {
  const std::lock_guard guard(mutex_);
  if (job.waits || job.start == starts_) return false;
  job.waits = true;
  retrying_.push_back(&worker);
  retrying_.front()->actor().wake();
  return true;
}

bool LocalBatch::is_alone(const Worker& worker) {
  const std::lock_guard guard(mutex_);
  return retrying_.front() == &worker && retrying_.size() == running_;
}

bool LocalBatch::may_start() const {
  return started_ < jobs_.size() && retrying_.empty() && held_ < most_held &&
         (running_ < backend_.runtime()->threads() || running_spans_ < most_running_spans);
}

bool LocalBatch::worth_taking() const {
  return finished_ * 2 >= jobs_.size() || (finished_ > 0 && held_ >= most_held);
}

/// Unlocks, and wakes an idle worker if there is work for it. That worker will wake the next.
void LocalBatch::wake_worker(std::unique_lock<std::mutex>& guard) {
  Worker* const worker = idle_.empty() || !may_start() ? nullptr : idle_.back();
  if (worker != nullptr) idle_.pop_back();
  guard.unlock();
  if (worker != nullptr) worker->actor().wake();
}

}  // namespace troupe::detail
