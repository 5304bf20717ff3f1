#include "runtime/tasks/local_batch.hpp"

#include <utility>

#include "runtime/tasks/parse_task.hpp"

namespace troupe::detail {
namespace {

// What may be submitted and not yet taken, though always two sentences for each thread.
constexpr std::size_t window_sentences = 1024;
constexpr std::size_t window_words = 1 << 16;
// Beyond one sentence for each thread, more start only while those running have this few spans.
constexpr std::size_t most_running_spans = 1 << 16;

std::size_t spans(const std::vector<Token>& sentence) { return sentence.size() * sentence.size(); }

}  // namespace

class LocalBatch::Lane {
 public:
  explicit Lane(LocalBatch& batch)
      : batch_(batch),
        host_(
            batch.engine_.runtime(), [this] { return turn(); }, batch.engine_.alarm()),
        attempt_(batch.engine_, host_.waker()) {}
  Lane(const Lane&) = delete;
  Lane& operator=(const Lane&) = delete;
  ~Lane() { host_.stop(); }

  Host& host() { return host_; }

 private:
  Progress turn() {
    if (job_ == nullptr) job_ = batch_.exchange(*this, nullptr);
    if (job_ == nullptr) return Progress::done;
    if (job_->waits && !batch_.is_alone(*this)) return Progress::done;
    try {
      if (!attempt_.begun()) attempt_.begin(job_->sentence, batch_.demand_, job_->graph);
      if (const Progress progress = attempt_.advance(job_->outcome); progress != Progress::done)
        return progress;
    } catch (const MemoryError&) {
      if (batch_.retry_alone(*this, *job_)) return Progress::busy;
      job_->outcome.failure = std::current_exception();
    } catch (...) {
      job_->outcome.failure = std::current_exception();
    }
    job_ = batch_.exchange(*this, job_);
    return job_ == nullptr ? Progress::done : Progress::busy;
  }

  LocalBatch& batch_;
  Host host_;
  Attempt attempt_;
  Job* job_ = nullptr;
};

LocalBatch::LocalBatch(Engine& engine, const Demand& demand, Waker notify)
    : engine_(engine), demand_(demand), notify_(std::move(notify)) {}

LocalBatch::~LocalBatch() {
  for (const auto& lane : lanes_) lane->host().stop();
  lanes_.clear();
}

bool LocalBatch::full() const {
  return submitted_ >= 2 * engine_.runtime().threads() &&
         (submitted_ >= window_sentences || submitted_words_ >= window_words);
}

void LocalBatch::submit(Job job) {
  ++submitted_;
  submitted_words_ += job.sentence.size();
  std::unique_lock guard(mutex_);
  jobs_.push_back(std::move(job));
  if (lanes_.size() < std::min(engine_.lanes(), jobs_.size() - started_ + running_)) {
    idle_.push_back(lanes_.emplace_back(std::make_unique<Lane>(*this)).get());
  }
  staff(guard);
}

std::vector<Outcome> LocalBatch::take(std::chrono::milliseconds patience) {
  std::unique_lock guard(mutex_);
  progress_.wait_for(guard, patience, [&] { return worth_taking(); });
  std::vector<Outcome> outcomes;
  outcomes.reserve(finished_);
  for (; finished_ > 0; --finished_, --started_, --submitted_) {
    submitted_words_ -= jobs_.front().sentence.size();
    held_ -= jobs_.front().outcome.weight();
    outcomes.push_back(std::move(jobs_.front().outcome));
    jobs_.pop_front();
  }
  staff(guard);
  return outcomes;
}

/// Takes a lane's finished job, if it has one, and gives it the next, if one may start.
LocalBatch::Job* LocalBatch::exchange(Lane& lane, Job* finished) {
  std::unique_lock guard(mutex_);
  if (finished != nullptr) {
    finished->finished = true;
    if (finished->waits) retrying_.pop_front();
    --running_;
    running_spans_ -= spans(finished->sentence);
    held_ += finished->outcome.weight();
    while (finished_ < started_ && jobs_[finished_].finished) ++finished_;
  } else {
    std::erase(idle_, &lane);  // it may have been woken late, for an earlier sentence
  }
  if (!retrying_.empty()) retrying_.front()->host().wake();
  const bool call = finished != nullptr && worth_taking();
  Job* const job = may_start() ? &jobs_[started_++] : nullptr;
  if (job == nullptr) {
    idle_.push_back(&lane);
  } else {
    ++starts_;
    if (running_++ == 0) job->start = starts_;
    running_spans_ += spans(job->sentence);
  }
  staff(guard);
  if (call) progress_.notify_one();
  if (call && notify_) notify_();
  return job;
}

/// Memory is the whole process's, so a sentence is blamed only if it has had it to itself.
bool LocalBatch::retry_alone(Lane& lane, Job& job) {
  const std::lock_guard guard(mutex_);
  if (job.waits || job.start == starts_) return false;
  job.waits = true;
  retrying_.push_back(&lane);
  retrying_.front()->host().wake();
  return true;
}

bool LocalBatch::is_alone(const Lane& lane) {
  const std::lock_guard guard(mutex_);
  return retrying_.front() == &lane && retrying_.size() == running_;
}

bool LocalBatch::may_start() const {
  return started_ < jobs_.size() && retrying_.empty() && held_ < most_held &&
         (running_ < engine_.runtime().threads() || running_spans_ < most_running_spans);
}

bool LocalBatch::worth_taking() const {
  return finished_ * 2 >= jobs_.size() || (finished_ > 0 && held_ >= most_held);
}

/// Unlocks, and wakes an idle lane if there is work for it. That lane will wake the next.
void LocalBatch::staff(std::unique_lock<std::mutex>& guard) {
  Lane* const lane = idle_.empty() || !may_start() ? nullptr : idle_.back();
  if (lane != nullptr) idle_.pop_back();
  guard.unlock();
  if (lane != nullptr) lane->host().wake();
}

}  // namespace troupe::detail
