#include "apps/cli/pipeline.hpp"

#include <algorithm>
#include <deque>

#include "troupe/error.hpp"

namespace troupe::cli {
namespace {

class Pipeline {
 public:
  Pipeline(LoadedEngine& loaded, Sentences& sentences, const detail::Demand& demand,
           Console& console)
      : loaded_(loaded),
        sentences_(sentences),
        console_(console),
        batch_(loaded.backend().make_batch(demand)) {}

  Exit run(const Consumer& consume) {
    Exit worst = Exit::success;
    std::size_t done = 0;
    while (reading() || !batch_->empty()) {
      Console::check_interrupt();
      console_.report_posted();
      fill();
      if (batch_->empty()) continue;
      for (detail::Outcome& outcome : batch_->take(tick)) {
        Console::check_interrupt();
        const Waiting& waiting = waiting_.front();
        if (waiting.refusal) outcome.failure = waiting.refusal;
        loaded_.count_sentence(outcome.traffic);
        if (!outcome.steps.empty()) {
          console_.report(waiting.sentence.place() + ": steps");
          loaded_.report_steps(outcome.steps);
        }
        worst = std::max(worst, consume(waiting.sentence, outcome));
        waiting_.pop_front();
        ++done;
      }
      if (!batch_->empty()) console_.show_progress(done);
    }
    if (bad_line_) std::rethrow_exception(bad_line_);
    return worst;
  }

 private:
  struct Waiting {
    Sentence sentence;
    std::exception_ptr refusal;
  };

  bool reading() const { return !sentences_.ended() && !bad_line_; }

  void fill() {
    while (reading() && !batch_->full()) {
      auto sentence = read({});
      if (!sentence && reading() && batch_->empty()) {
        // Whoever writes the input may be waiting for these answers.
        console_.flush();
        sentence = read(tick);
      }
      if (!sentence) return;
      submit(std::move(*sentence));
    }
  }

  std::optional<Sentence> read(std::chrono::milliseconds patience) {
    try {
      return sentences_.next(patience);
    } catch (const Error&) {
      bad_line_ = std::current_exception();
      return std::nullopt;
    }
  }

  void submit(Sentence sentence) {
    std::vector<detail::Token> tokens;
    std::exception_ptr refusal;
    try {
      tokens = sentence.tokens();
    } catch (const LimitError&) {
      refusal = std::current_exception();
    }
    batch_->submit(std::move(tokens));
    waiting_.push_back({std::move(sentence), refusal});
  }

  LoadedEngine& loaded_;
  Sentences& sentences_;
  Console& console_;
  std::unique_ptr<detail::Batch> batch_;
  std::deque<Waiting> waiting_;
  std::exception_ptr bad_line_;
};

}  // namespace

Exit run_pipeline(LoadedEngine& loaded, Sentences& sentences, const detail::Demand& demand,
                  Console& console, const Consumer& consume) {
  Pipeline pipeline(loaded, sentences, demand, console);
  Console::defer_interrupts();
  try {
    return pipeline.run(consume);
  } catch (const Stopped&) {
    console.flush();
    throw;
  }
}

}  // namespace troupe::cli
