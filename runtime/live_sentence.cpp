#include "runtime/live_sentence.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <list>
#include <mutex>
#include <thread>

#include "grammar/forest/counter.hpp"
#include "grammar/forest/enumerator.hpp"
#include "grammar/limits.hpp"
#include "grammar/text/decoder.hpp"
#include "grammar/text/unicode.hpp"
#include "troupe/error.hpp"

namespace troupe::detail {

/// The actor's side.
class LiveSentence::Driver {
 public:
  Driver(Engine& engine, TreeWatcher watcher)
      : engine_(engine),
        watcher_(std::move(watcher)),
        host_(engine.runtime(), [this] { return turn(); }) {}
  Driver(const Driver&) = delete;
  Driver& operator=(const Driver&) = delete;
  ~Driver() { host_.stop(); }

  void post(std::variant<Edit, Asked> request) {
    {
      const std::lock_guard guard(mutex_);
      inbox_.push_back(std::move(request));
    }
    host_.wake();
  }

 private:
  Progress turn() {
    {
      const std::lock_guard guard(mutex_);
      requests_.splice(requests_.end(), inbox_);
    }
    try {
      return work();
    } catch (...) {
      // A filter may have failed on words that have gone since, so those that are left get a fresh
      // try.
      if (!std::exchange(revised_, false) || !engine_.filtered())
        failure_ = std::current_exception();
      strategy_.reset();
      seeking_pieces_ = false;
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
    const auto place = tokens_.begin() + static_cast<std::ptrdiff_t>(edit.at);
    if (edit.kind != Edit::Kind::insert && *place == Token::any) --gaps_;
    if (edit.kind != Edit::Kind::remove && edit.token == Token::any) ++gaps_;
    switch (edit.kind) {
      case Edit::Kind::insert:
        tokens_.insert(place, edit.token);
        if (strategy_) strategy_->insert(edit.at, edit.token);
        break;
      case Edit::Kind::replace:
        *place = edit.token;
        if (strategy_) strategy_->replace(edit.at, edit.token);
        break;
      case Edit::Kind::remove:
        tokens_.erase(place);
        if (strategy_) strategy_->remove(edit.at);
    }
  }

  Progress answer(Asked& asked) {
    if (const Progress progress = strategy().advance(); progress != Progress::done) return progress;
    const Forest& forest = strategy_->forest();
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

    Snapshot snapshot{.length = tokens_.size(), .count = counter_.count(forest)};
    if (std::exchange(seeking_pieces_, false)) {
      snapshot.pieces = strategy_->take_pieces();
    } else if (asked.question.pieces && !tokens_.empty()) {
      snapshot.pieces.push_back({0, first_trees(forest, snapshot.count, 1).front()});
    }
    if (asked.question.forest) snapshot.forest = forest.below(forest.roots);
    snapshot.forest.values = forest.values;
    snapshot.prospect = strategy_->prospect();
    snapshot.traffic = strategy_->take_traffic();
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
  std::mutex mutex_;  // for `inbox_`
  std::list<std::variant<Edit, Asked>> inbox_;
  std::list<std::variant<Edit, Asked>> requests_;
  std::vector<Token> tokens_;
  std::size_t gaps_ = 0;
  std::unique_ptr<Strategy> strategy_;
  Counter counter_;
  std::exception_ptr failure_;
  bool seeking_pieces_ = false;
  bool revised_ = false;  // whether the strategy has had an edit other than a push
  Host host_;
};

LiveSentence::LiveSentence(Engine& engine, TreeWatcher watcher)
    : engine_(engine), driver_(std::make_unique<Driver>(engine, std::move(watcher))) {}

LiveSentence::~LiveSentence() = default;

void LiveSentence::pop() {
  if (words_.empty()) throw Error("there is no word to take back");
  remove(words_.size() - 1);
}

void LiveSentence::put(std::size_t at, std::string_view word) {
  std::string text = checked_word(word);
  const Token token = engine_.language().lookahead.token_of(text);
  if (at < words_.size()) {
    words_[at] = std::move(text);
    post(Edit{Edit::Kind::replace, at, token});
    return;
  }
  if (at - words_.size() > limits::gap || at >= limits::words) {
    throw LimitError(fmt::format("position {} is too far: a gap may have {} words, a sentence {}",
                                 at, limits::gap, limits::words));
  }
  for (; words_.size() < at; words_.emplace_back()) {
    post(Edit{Edit::Kind::insert, words_.size(), Token::any});
  }
  words_.push_back(std::move(text));
  post(Edit{Edit::Kind::insert, at, token});
}

void LiveSentence::erase(std::size_t at) {
  check_position(at);
  if (at + 1 == words_.size()) {
    remove(at);
    return;
  }
  words_[at].clear();
  post(Edit{Edit::Kind::replace, at, Token::any});
}

void LiveSentence::insert(std::size_t at, std::string_view word) {
  if (at >= words_.size()) {
    put(at, word);
    return;
  }
  if (words_.size() >= limits::words) {
    throw LimitError(fmt::format("the sentence is at the limit of {} words", limits::words));
  }
  const auto place =
      words_.insert(words_.begin() + static_cast<std::ptrdiff_t>(at), checked_word(word));
  post(Edit{Edit::Kind::insert, at, engine_.language().lookahead.token_of(*place)});
}

void LiveSentence::remove(std::size_t at) {
  check_position(at);
  words_.erase(words_.begin() + static_cast<std::ptrdiff_t>(at));
  post(Edit{Edit::Kind::remove, at, {}});
  while (!words_.empty() && words_.back().empty()) {
    words_.pop_back();
    post(Edit{Edit::Kind::remove, words_.size(), {}});
  }
}

void LiveSentence::assign(const std::vector<std::string>& words) {
  const std::size_t shorter = std::min(words.size(), words_.size());
  std::size_t head = 0;
  while (head < shorter && words[head] == words_[head]) ++head;
  std::size_t tail = 0;
  while (head + tail < shorter && *(words.end() - 1 - static_cast<std::ptrdiff_t>(tail)) ==
                                      words_[words_.size() - 1 - tail]) {
    ++tail;
  }
  while (words_.size() > words.size()) remove(words_.size() - 1 - tail);
  for (; head + tail < words_.size(); ++head) put(head, words[head]);
  for (; words_.size() < words.size(); ++head) insert(head, words[head]);
}

std::future<Snapshot> LiveSentence::ask(Question question) {
  Asked asked{question, {}};
  std::future<Snapshot> answer = asked.answer.get_future();
  post(std::move(asked));
  return answer;
}

std::string LiveSentence::checked_word(std::string_view word) const {
  std::string text = clean_text(word);
  const auto parts = split_words(text);
  if ((parts.size() != 1 || parts.front() != text) && !engine_.language().grammar.find_word(text)) {
    throw Error(quote(text) + " is not one word");
  }
  return text;
}

void LiveSentence::check_position(std::size_t at) const {
  if (at < words_.size()) return;
  throw Error(fmt::format("there is no position {} in a sentence of length {}", at, words_.size()));
}

void LiveSentence::post(std::variant<Edit, Asked> request) { driver_->post(std::move(request)); }

bool wait_for(const std::future<Snapshot>& answer, std::chrono::milliseconds patience) {
  const auto until = std::chrono::steady_clock::now() + std::chrono::microseconds(100);
  while (std::chrono::steady_clock::now() < until) {
    if (answer.wait_for(std::chrono::seconds(0)) == std::future_status::ready) return true;
    std::this_thread::yield();
  }
  return answer.wait_for(patience) == std::future_status::ready;
}

}  // namespace troupe::detail
