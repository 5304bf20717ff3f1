#include "runtime/tasks/local_session.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <list>
#include <mutex>
#include <variant>

#include "forest/queries/counter.hpp"
#include "forest/queries/enumerator.hpp"
#include "base/limits/limits.hpp"
#include "troupe/error.hpp"

namespace troupe::detail {
namespace {

class LocalDriver final : public Driver {
 public:
  LocalDriver(Engine& engine, TreeWatcher watcher, Waker answered)
      : engine_(engine),
        watcher_(std::move(watcher)),
        answered_(std::move(answered)),
        host_(
            engine.runtime(), [this] { return turn(); }, engine.alarm()) {}
  ~LocalDriver() override { host_.stop(); }

  void post(const Edit& edit) override { enqueue(edit); }

  std::future<Snapshot> ask(Question question) override {
    Asked asked{question, {}};
    std::future<Snapshot> answer = asked.answer.get_future();
    enqueue(std::move(asked));
    return answer;
  }

 private:
  struct Asked {
    Question question;
    std::promise<Snapshot> answer;
  };

  void enqueue(std::variant<Edit, Asked> request) {
    {
      const std::lock_guard guard(mutex_);
      inbox_.push_back(std::move(request));
    }
    host_.wake();
  }

  Progress turn() {
    {
      const std::lock_guard guard(mutex_);
      requests_.splice(requests_.end(), inbox_);
    }
    try {
      if (!working_) budget_ = Budget(engine_.limits());
      const Budget::Scope scope(budget_);
      const Progress progress = work();
      if (progress != Progress::done) budget_.check();
      working_ = progress != Progress::done;
      return progress;
    } catch (...) {
      // A filter may have failed on words that have gone since, so those that are left get a fresh
      // try.
      if (!std::exchange(revised_, false) || !engine_.filtered())
        failure_ = std::current_exception();
      strategy_.reset();
      seeking_pieces_ = working_ = false;
      return Progress::busy;
    }
  }

  Progress work() {
    while (!requests_.empty()) {
      if (const auto* edit = std::get_if<Edit>(&requests_.front())) {
        const Edit taken = *edit;
        requests_.pop_front();
        apply(taken);
        continue;
      }
      auto& asked = std::get<Asked>(requests_.front());
      if (failure_) {
        asked.answer.set_exception(failure_);
      } else if (!asked.question.yields || requests_.size() == 1 || seeking_pieces_) {
        if (const Progress progress = answer(asked); progress != Progress::done) return progress;
      }
      requests_.pop_front();
      budget_ = Budget(engine_.limits());
      if (answered_) answered_();
    }
    return failure_ ? Progress::done : strategy().advance();
  }

  Strategy& strategy() {
    if (strategy_ == nullptr) {
      counter_ = Counter(Counter::Use::again);
      strategy_ = engine_.make_strategy(host_.waker());
      strategy_->open(watcher_);
      for (std::size_t at = 0; at < tokens_.size(); ++at) strategy_->insert(at, tokens_[at]);
    }
    return *strategy_;
  }

  void apply(const Edit& edit) {
    failure_ = nullptr;
    if (strategy_ && edit.at < tokens_.size()) revised_ = true;
    if (edit.kind != Edit::Kind::insert && tokens_[edit.at] == Token::any) --gaps_;
    if (edit.kind != Edit::Kind::remove && edit.token == Token::any) ++gaps_;
    edit.apply_to(tokens_);
    if (strategy_) edit.apply_to(*strategy_);
  }

  Progress answer(Asked& asked) {
    if (const Progress progress = strategy().advance(); progress != Progress::done) return progress;
    Forest& forest = strategy_->forest();
    if (asked.question.pieces && forest.roots.empty() && !seeking_pieces_) {
      if (tokens_.size() - gaps_ > limits::piece_words) {
        asked.answer.set_exception(std::make_exception_ptr(
            LimitError(fmt::format("pieces are found for up to {} words", limits::piece_words))));
        return Progress::done;
      }
      seeking_pieces_ = true;
      strategy_->find_pieces();
      return Progress::busy;
    }

    Snapshot snapshot{.length = tokens_.size(),
                      .count = counter_.count(forest, forest.take_unchanged())};
    if (std::exchange(seeking_pieces_, false)) {
      snapshot.pieces = strategy_->take_pieces();
    } else if (asked.question.pieces && !tokens_.empty()) {
      snapshot.pieces.push_back(
          {0, first_trees(engine_.language().grammar, strategy_->copy_forest(), snapshot.count, 1)
                  .front()});
    }
    if (asked.question.forest) snapshot.forest = strategy_->copy_forest();
    snapshot.forest.values = forest.values;
    snapshot.prospect = strategy_->prospect();
    snapshot.goals = strategy_->goals();
    snapshot.traffic = strategy_->take_traffic();
    snapshot.steps = strategy_->take_steps();
    if (asked.question.incomplete > 0) {
      snapshot.incomplete = strategy_->incomplete_trees(asked.question.incomplete);
    }
    judge(snapshot, !forest.roots.empty());
    asked.answer.set_value(std::move(snapshot));
    return Progress::done;
  }

  void judge(Snapshot& snapshot, bool parsed) const {
    const std::size_t viable = snapshot.prospect.viable;
    const bool at_gap = viable < tokens_.size() && tokens_[viable] == Token::any;
    if (viable < tokens_.size() && !at_gap) snapshot.prospect.next.clear();
    // The words before a gap are not dead if they are a sentence, even one that nothing may follow.
    const bool open = !snapshot.prospect.next.empty() || (at_gap && snapshot.prospect.may_end);
    snapshot.status = open ? Status::incomplete : Status::dead;
    if (parsed) snapshot.status = Status::complete;
  }

  Engine& engine_;
  TreeWatcher watcher_;
  Waker answered_;
  std::mutex mutex_;  // for `inbox_`
  std::list<std::variant<Edit, Asked>> inbox_;
  std::list<std::variant<Edit, Asked>> requests_;
  std::vector<Token> tokens_;
  std::size_t gaps_ = 0;
  std::unique_ptr<Strategy> strategy_;
  Counter counter_;
  Budget budget_;  // for the work up to the next answer
  bool working_ = false;
  std::exception_ptr failure_;
  bool seeking_pieces_ = false;
  bool revised_ = false;  // whether the strategy has had an edit other than a push
  Host host_;
};

}  // namespace

std::unique_ptr<Driver> make_local_driver(Engine& engine, TreeWatcher watcher, Waker answered) {
  return std::make_unique<LocalDriver>(engine, std::move(watcher), std::move(answered));
}

}  // namespace troupe::detail
