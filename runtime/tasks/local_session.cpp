#include "runtime/tasks/local_session.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <list>
#include <mutex>
#include <variant>

#include "base/limits/limits.hpp"
#include "forest/queries/counter.hpp"
#include "forest/queries/tree_selection.hpp"
#include "troupe/error.hpp"

namespace troupe::detail {
namespace {

class LocalSession final : public SessionTask {
 public:
  LocalSession(LocalBackend& backend, TreeWatcher watcher, Waker answered)
      : backend_(backend),
        watcher_(std::move(watcher)),
        answered_(std::move(answered)),
        actor_(
            *backend.runtime(), [this] { return turn(); }, backend.alarm()) {}
  ~LocalSession() override { actor_.stop(); }

  void post(const Edit& edit) override { enqueue(edit); }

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

  void enqueue(std::variant<Edit, PendingQuery> request) {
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
      if (!working_) budget_ = Budget(backend_.limits());
      const Budget::Scope scope(budget_);
      const Progress progress = work();
      if (progress != Progress::done) budget_.check();
      working_ = progress != Progress::done;
      return progress;
    } catch (...) {
      // A filter may have failed on words that have gone since, so those that are left get a fresh
      // try.
      if (!std::exchange(revised_, false) || !backend_.filtered())
        failure_ = std::current_exception();
      parser_.reset();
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
      auto& pending = std::get<PendingQuery>(requests_.front());
      if (failure_) {
        pending.answer.set_exception(failure_);
      } else if (!pending.query.skippable || requests_.size() == 1 || seeking_pieces_) {
        if (const Progress progress = answer(pending); progress != Progress::done) return progress;
      }
      requests_.pop_front();
      budget_ = Budget(backend_.limits());
      if (answered_) answered_();
    }
    return failure_ ? Progress::done : parser().advance();
  }

  SentenceParser& parser() {
    if (parser_ == nullptr) {
      counter_ = TreeCounter(TreeCounter::Use::again);
      parser_ = backend_.engine()->make_parser(actor_.waker());
      parser_->open(watcher_);
      for (std::size_t at = 0; at < tokens_.size(); ++at) parser_->insert(at, tokens_[at]);
    }
    return *parser_;
  }

  void apply(const Edit& edit) {
    failure_ = nullptr;
    if (parser_ && edit.at < tokens_.size()) revised_ = true;
    if (edit.kind != Edit::Kind::insert && tokens_[edit.at] == Token::any) --gaps_;
    if (edit.kind != Edit::Kind::remove && edit.token == Token::any) ++gaps_;
    edit.apply_to(tokens_);
    if (parser_) edit.apply_to(*parser_);
  }

  Progress answer(PendingQuery& pending) {
    if (const Progress progress = parser().advance(); progress != Progress::done) return progress;
    Forest& forest = parser_->forest();
    if (pending.query.pieces && forest.roots.empty() && !seeking_pieces_) {
      if (tokens_.size() - gaps_ > limits::piece_words) {
        pending.answer.set_exception(std::make_exception_ptr(
            LimitError(fmt::format("pieces are found for up to {} words", limits::piece_words))));
        return Progress::done;
      }
      seeking_pieces_ = true;
      parser_->find_pieces();
      return Progress::busy;
    }

    ParseResult result{.length = tokens_.size(),
                       .count = counter_.count(forest, forest.take_unchanged())};
    if (std::exchange(seeking_pieces_, false)) {
      result.pieces = parser_->take_pieces();
    } else if (pending.query.pieces && !tokens_.empty()) {
      const Forest trees = parser_->copy_forest();
      TreeSelection first(backend_.language().grammar, trees, result.count, 1, false);
      result.pieces.push_back({0, *first.next()});
    }
    if (pending.query.forest) result.forest = parser_->copy_forest();
    result.forest.values = forest.values;
    result.viable_prefix = parser_->viable_prefix();
    if (const auto* const tracking = parser_->as<GoalTracking>()) result.goals = tracking->goals();
    result.take_records(*parser_);
    if (auto* const listing = parser_->as<IncompleteTreeListing>();
        listing != nullptr && pending.query.incomplete > 0)
      result.incomplete = listing->incomplete_trees(pending.query.incomplete);
    set_status(result, !forest.roots.empty());
    pending.answer.set_value(std::move(result));
    return Progress::done;
  }

  void set_status(ParseResult& result, bool parsed) const {
    const std::size_t viable = result.viable_prefix.length;
    const bool at_gap = viable < tokens_.size() && tokens_[viable] == Token::any;
    // The words before a gap are not dead if they are a sentence, even one that nothing may follow.
    const bool goes_on = !result.viable_prefix.next.empty();
    const bool open =
        at_gap ? goes_on || result.viable_prefix.may_end : goes_on && viable == tokens_.size();
    result.status = open ? Status::incomplete : Status::dead;
    if (parsed) result.status = Status::complete;
  }

  LocalBackend& backend_;
  TreeWatcher watcher_;
  Waker answered_;
  std::mutex mutex_;  // for `inbox_`
  std::list<std::variant<Edit, PendingQuery>> inbox_;
  std::list<std::variant<Edit, PendingQuery>> requests_;
  std::vector<Token> tokens_;
  std::size_t gaps_ = 0;
  std::unique_ptr<SentenceParser> parser_;
  TreeCounter counter_;
  Budget budget_;  // for the work up to the next answer
  bool working_ = false;
  std::exception_ptr failure_;
  bool seeking_pieces_ = false;
  bool revised_ = false;  // whether the parser has had an edit other than a push
  TaskActor actor_;
};

}  // namespace

std::unique_ptr<SessionTask> make_local_session(LocalBackend& backend, TreeWatcher watcher,
                                                Waker answered) {
  return std::make_unique<LocalSession>(backend, std::move(watcher), std::move(answered));
}

}  // namespace troupe::detail
