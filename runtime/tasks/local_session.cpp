#include "runtime/tasks/local_session.hpp"

#include <list>
#include <mutex>
#include <variant>

#include "runtime/tasks/edited_sentence.hpp"

namespace troupe::detail {
namespace {

class LocalSession final : public SessionTask {
 public:
  LocalSession(LocalBackend& backend, TreeWatcher watcher, Waker answered,
               std::shared_ptr<MemoryAccount> memory, std::vector<Token> tokens)
      : filtered_(backend.filtered()),
        answered_(std::move(answered)),
        actor_(
            *backend.runtime(), [this] { return turn(); }, backend.alarm()),
        sentence_(backend, std::move(watcher), actor_.waker(), std::move(memory),
                  std::move(tokens)) {}
  ~LocalSession() override { actor_.stop(); }

  void post(const Edit& edit) override { enqueue(edit); }
  void post_all(std::span<const Edit> edits) override {
    std::list<Request> all(edits.begin(), edits.end());
    const std::lock_guard guard(mutex_);
    inbox_.splice(inbox_.end(), all);
  }
  void resume() override { enqueue(Resumption()); }
  std::uint64_t settled() const override { return settled_; }

  std::future<ParseResult> ask(SessionQuery query) override {
    PendingQuery pending{query, {}};
    std::future<ParseResult> answer = pending.answer.get_future();
    enqueue(std::move(pending));
    return answer;
  }

 private:
  struct PendingQuery {
    SessionQuery query;
    std::promise<ParseResult> answer;
  };
  struct Resumption {};
  using Request = std::variant<Edit, PendingQuery, Resumption>;

  void enqueue(Request request) {
    {
      const std::lock_guard guard(mutex_);
      inbox_.push_back(std::move(request));
    }
    actor_.wake();
  }

  Progress turn() {
    {
      const std::lock_guard guard(mutex_);
      requests_.splice(requests_.end(), inbox_);
    }
    try {
      if (!working_) {
        sentence_.set_idle(false);
        sentence_.start_clock();
      }
      const Progress progress = work();
      working_ = progress != Progress::done;
      if (!working_) sentence_.set_idle(true);
      return progress;
    } catch (const TimeoutError&) {
      fail(true, false);
    } catch (const MemoryError&) {
      fail(true, false);
    } catch (const std::bad_alloc&) {
      fail(true, false);
    } catch (const LimitError&) {
      fail(true, true);
    } catch (...) {
      fail(false, true);
    }
    return Progress::busy;
  }

  /// Handles the current exception.
  void fail(bool at_limit, bool may_be_from_filter) {
    if (actor_.stopped()) return;
    // A filter may have failed on words that have gone since, so those that are left get a fresh
    // try.
    const bool retries = may_be_from_filter && filtered_ && sentence_.is_revised();
    sentence_.drop_parser();
    working_ = false;
    if (std::exchange(answering_, false)) {
      conclude({.failure = std::current_exception()});
    } else if (!retries && at_limit) {
      refuse();
    } else if (!retries) {
      failure_ = std::current_exception();
    }
  }

  void refuse() {
    sentence_.refuse_edits();
    refusal_ = std::current_exception();
  }

  Progress work() {
    while (!requests_.empty()) {
      if (const auto* const pending = std::get_if<PendingQuery>(&requests_.front())) {
        if (const Progress progress = answer(pending->query); progress != Progress::done)
          return progress;
        continue;
      }
      const auto* const next = std::get_if<Edit>(&requests_.front());
      const std::optional<Edit> edit = next == nullptr ? std::nullopt : std::optional(*next);
      requests_.pop_front();
      if (edit) {
        apply(*edit);
      } else {
        refusal_ = nullptr;
      }
    }
    return failure_ || refusal_ || !sentence_.has_work() ? Progress::done : sentence_.advance();
  }

  void apply(const Edit& edit) {
    if (refusal_) return;
    try {
      if (sentence_.starts_growing(edit)) sentence_.check_growth();
    } catch (const MemoryError&) {
      return refuse();
    }
    failure_ = nullptr;
    sentence_.apply(edit);
  }

  Progress answer(const SessionQuery& query) {
    if (refusal_) return conclude({.failure = refusal_, .rolled_back = true});
    if (failure_) {
      sentence_.accept_edits();
      settled_ = queries_ + 1;
      return conclude({.failure = failure_});
    }
    if (!answering_) {
      if (query.skippable && requests_.size() > 1) return conclude_without_answer();
      if (const Progress progress = sentence_.settle(); progress != Progress::done) return progress;
      settled_ = queries_ + 1;
      answering_ = true;
    }
    ParseResult result;
    if (const Progress progress = sentence_.answer(query, result); progress != Progress::done)
      return progress;
    answering_ = false;
    return conclude(std::move(result));
  }

  Progress conclude(ParseResult result) {
    std::get<PendingQuery>(requests_.front()).answer.set_value(std::move(result));
    return conclude_without_answer();
  }

  Progress conclude_without_answer() {
    requests_.pop_front();
    ++queries_;
    sentence_.start_clock();
    if (answered_) answered_();
    return Progress::done;
  }

  const bool filtered_;
  const Waker answered_;
  std::mutex mutex_;  // for `inbox_`
  std::list<Request> inbox_;
  std::list<Request> requests_;
  std::uint64_t queries_ = 0;  // that have left the list
  std::atomic<std::uint64_t> settled_ = 0;
  bool working_ = false;
  bool answering_ = false;  // whether the edits before the first query are accepted
  std::exception_ptr failure_;
  std::exception_ptr refusal_;
  TaskActor actor_;
  EditedSentence sentence_;
};

}  // namespace

std::unique_ptr<SessionTask> make_local_session(LocalBackend& backend, TreeWatcher watcher,
                                                Waker answered,
                                                std::shared_ptr<MemoryAccount> memory,
                                                std::vector<Token> tokens) {
  return std::make_unique<LocalSession>(backend, std::move(watcher), std::move(answered),
                                        std::move(memory), std::move(tokens));
}

}  // namespace troupe::detail
