#include "apps/cli/pipeline.hpp"

#include <algorithm>

namespace troupe::cli {
namespace {

struct Pipeline {
  Exit run(const Consumer& consume) {
    Exit worst = Exit::success;
    std::size_t done = 0;
    while (reading() || !batch.empty()) {
      check_interrupt();
      console.report_posted();
      fill();
      for (const Result& result : batch.take(tick)) {
        check_interrupt();
        loaded.count_sentence(result.work());
        if (!result.steps().empty()) {
          console.report(place_of(result.sentence()) + ": steps");
          loaded.report_steps(result.steps());
        }
        worst = std::max(worst, consume(result));
        ++done;
      }
      if (!batch.empty()) console.show_progress(done);
    }
    if (bad_line) std::rethrow_exception(bad_line);
    return worst;
  }

  bool reading() const { return !sentences.ended() && !bad_line; }

  void fill() {
    while (reading() && !batch.full()) {
      auto sentence = read({});
      if (!sentence && reading() && batch.empty()) {
        // Whoever writes the input may be waiting for these answers.
        console.flush();
        sentence = read(tick);
      }
      if (!sentence) return;
      if (!prepare || prepare(*sentence)) batch.submit(std::move(*sentence));
    }
  }

  std::optional<Sentence> read(std::chrono::milliseconds patience) {
    try {
      return sentences.next(patience);
    } catch (const Error&) {
      bad_line = std::current_exception();
      return std::nullopt;
    }
  }

  LoadedParser& loaded;
  Sentences& sentences;
  Console& console;
  const Preparer& prepare;
  Batch batch;
  std::exception_ptr bad_line;
};

}  // namespace

Exit run_pipeline(LoadedParser& loaded, Sentences& sentences, const Query& query, Console& console,
                  const Consumer& consume, const Preparer& prepare) {
  Pipeline pipeline{loaded, sentences, console, prepare, loaded.parser().batch(query)};
  defer_interrupts_briefly();
  try {
    return pipeline.run(consume);
  } catch (const StoppedBySignal&) {
    console.flush();
    throw;
  }
}

}  // namespace troupe::cli
