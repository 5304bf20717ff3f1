#include "agents/text/repair_search.hpp"

#include "agents/text/prefix_expectation.hpp"
#include "base/text/spelling.hpp"

namespace troupe::detail::text {
namespace {

/// How many words before an error are tried first.
constexpr std::size_t near_words = 4;
/// How many words past the error a repair has to get: one of a single word, and any other. For an
/// insertion, the word of the error counts too.
constexpr std::size_t least_progress = 2;
constexpr std::size_t sure_progress = 3;
/// Repairs that get this far are equally good.
constexpr std::size_t horizon = 512;
constexpr std::size_t beam_width = 12;
/// Steps of the recogniser in trying words near the error, and again further back. Only a grammar
/// with hundreds of words that fit needs them all for the first.
constexpr std::size_t most_steps = 100'000;
/// Words that are assumed at once, unless the text has ended.
constexpr std::size_t most_assumed = 24;

class RepairSearch {
 public:
  RepairSearch(PrefixRecognizer& recognizer, const Lazy<ShortestCompletions>& completions,
               WordSource& source, std::span<const Checkpoint> history, Ending ending)
      : recognizer_(recognizer),
        language_(recognizer.language()),
        completions_(completions),
        source_(source),
        history_(history),
        ending_(ending),
        error_(history.back().word) {}

  LocalRepair run() {
    std::size_t index = history_.size();
    last_step_ = recognizer_.steps() + most_steps;
    while (index > 0 && history_.size() - index < near_words) add_edits(--index);
    std::optional<Trial> best = beam_search();
    if (best && best->progress >= horizon) return best->repair;

    last_step_ = recognizer_.steps() + most_steps;
    while (index > 0 && recognizer_.steps() < last_step_) add_edits(--index);
    const std::optional<Trial> far = beam_search();
    if (far && (!best || far->progress > best->progress)) best = far;
    if (best && best->progress >= sure_progress) return best->repair;
    // A repair that soon fails again may still be better than giving up many words.
    const LocalRepair other = resynchronise();
    return best && other.skipped + other.assumed.size() > sure_progress ? best->repair : other;
  }

 private:
  /// A repair, and how far the text has been read after it.
  struct Trial {
    LocalRepair repair;
    Prefix prefix;
    std::size_t at;
    std::size_t cost = 0;
    std::size_t progress =
        0;                    // in words after the error; the most there is once the text has ended
    bool ends_early = false;  // whether it has failed only because the text has ended
  };

  Prefix after(Prefix prefix, Symbol word) {
    return recognizer_.extend(prefix, language_.lexicon.token_of(word));
  }

  /// Keeps a trial if it gets on.
  void enter(Trial trial, std::size_t progress = least_progress) {
    read(trial, progress);
    const bool gets_on = trial.progress >= progress;
    if (!gets_on && !(trial.ends_early && trial.progress > 0)) return;
    trial.cost = cost_of(trial.repair);
    if (gets_on) {
      trials_.push_back(std::move(trial));
    } else if (!unfinished_ || trial.cost < unfinished_->cost) {
      unfinished_ = std::move(trial);
    }
  }

  void add_edits(std::size_t index) {
    const auto& [prefix, at, word] = history_[index];
    if (!word.is_end()) enter({{index, 1}, prefix, word.end});
    for (const Symbol symbol : recognizer_.continuations(prefix).next) {
      if (recognizer_.steps() >= last_step_) return;
      const Prefix longer = after(prefix, symbol);
      enter({{index, 0, {symbol}}, longer, at}, least_progress - 1);
      if (!word.is_end()) enter({{index, 1, {symbol}}, longer, word.end});
    }
  }

  /// Of repairs that get equally far, the best mends a spelling. Next come those that are nearer to
  /// the error. At one place, a missing sign is likelier than a word too many, and that is likelier
  /// than a word that has to be made up. But a text that is still being typed rather lacks a word.
  std::size_t cost_of(const LocalRepair& repair) const {
    const std::size_t edits = repair.skipped + repair.assumed.size();
    const std::size_t base = 4 * (history_.size() - repair.checkpoint + edits);
    if (repair.assumed.empty() && ending_ == Ending::anywhere) return base + 4;
    if (repair.assumed.size() != 1 || repair.skipped > 1) return base + 1;
    const Symbol symbol = repair.assumed.front();
    const std::string_view name = language_.grammar.name(symbol);
    if (language_.grammar.is_pattern(symbol)) return base + 2;
    if (!is_alphanumeric(first_character(name).code)) return base;
    const bool misspelled = repair.skipped == 1 && name.size() > 2 &&
                            nearest(source_.text_of(history_[repair.checkpoint].word), {&name, 1});
    return misspelled ? 0 : base + 3;
  }

  /// Reads on until the trial has `goal` as its progress. If it fails, its prefix is none.
  void read(Trial& trial, std::size_t goal) {
    for (std::size_t index = trial.repair.checkpoint; trial.progress < goal;) {
      // One that is back on the way to the error will fail there.
      while (index < history_.size() && history_[index].at < trial.at) ++index;
      if (index < history_.size() && history_[index].at == trial.at &&
          recognizer_.are_equal(history_[index].prefix, trial.prefix))
        break;
      PrefixExpectation parser(recognizer_, trial.prefix);
      const Word word = source_.next(trial.at, parser);
      if (word.is_end() && parser.takes(Token::nothing)) trial.progress = SIZE_MAX;
      trial.ends_early = word.is_end() && trial.progress != SIZE_MAX;
      if (trial.ends_early && ending_ == Ending::anywhere) trial.progress = SIZE_MAX;
      if (word.is_end() || parser.after(word.token) == none<Prefix>) break;
      trial.prefix = parser.after(word.token);
      trial.at = word.end;
      if (word.start >= error_.end) ++trial.progress;
    }
    if (trial.progress < goal) trial.prefix = none<Prefix>;
  }

  /// Takes the trials, and returns the one that gets furthest.
  std::optional<Trial> beam_search() {
    std::vector<Trial> beam = std::exchange(trials_, {});
    if (beam.empty()) return std::nullopt;
    std::ranges::stable_sort(beam, {}, &Trial::cost);
    for (std::size_t goal = 2 * least_progress;; goal *= 2) {
      std::vector<Trial> left;
      for (Trial& trial : beam) {
        const auto is_same = [&](const Trial& cheaper) {
          return cheaper.at == trial.at && recognizer_.are_equal(cheaper.prefix, trial.prefix);
        };
        read(trial, goal);
        if (trial.progress == SIZE_MAX && left.empty()) return trial;
        if (trial.prefix != none<Prefix> && std::ranges::none_of(left, is_same))
          left.push_back(trial);
        if (left.size() == beam_width) break;
      }
      if (left.empty()) return *std::ranges::max_element(beam, {}, &Trial::progress);
      if (goal >= horizon) return left.front();
      beam = std::move(left);
    }
  }

  std::vector<Symbol> completion(std::size_t most) {
    return completions_.get([&] { return ShortestCompletions(recognizer_.states().items()); })
        .of(recognizer_, history_.back().prefix, most);
  }

  LocalRepair resynchronise() {
    const std::size_t index = history_.size() - 1;
    const std::vector<Symbol> words = completion(most_assumed);
    std::vector<Prefix> prefixes{history_.back().prefix};
    for (const Symbol word : words) prefixes.push_back(after(prefixes.back(), word));

    Expectation anything;
    std::size_t at = history_.back().at;
    std::size_t skipped = 0;
    std::size_t most_edits = SIZE_MAX;
    for (Word word = error_; !word.is_end(); word = source_.next(at = word.end, anything)) {
      for (std::size_t count = 0; count < prefixes.size() && skipped + count <= most_edits;
           ++count) {
        if (skipped + count == 0) continue;
        // Progress counts from where the text is taken up again.
        error_.end = std::max(error_.end, at);
        const auto assumed = std::span(words).first(count);
        enter({{index, skipped, {assumed.begin(), assumed.end()}}, prefixes[count], at},
              sure_progress);
        if (!trials_.empty()) most_edits = std::min(most_edits, skipped + count + 2);
      }
      if (++skipped > most_edits) break;
    }
    if (const std::optional<Trial> best = beam_search()) return best->repair;
    if (unfinished_) return unfinished_->repair;
    return {index, skipped, completion(ending_ == Ending::sentence ? SIZE_MAX : 0)};
  }

  PrefixRecognizer& recognizer_;
  const Language& language_;
  const Lazy<ShortestCompletions>& completions_;
  WordSource& source_;
  std::span<const Checkpoint> history_;
  Ending ending_;
  Word error_;
  std::size_t last_step_ = 0;
  std::vector<Trial> trials_;
  std::optional<Trial> unfinished_;  // the cheapest that takes the few last words of the text
};

}  // namespace

LocalRepair find_repair(PrefixRecognizer& recognizer, const Lazy<ShortestCompletions>& completions,
                        WordSource& source, std::span<const Checkpoint> history, Ending ending) {
  return RepairSearch(recognizer, completions, source, history, ending).run();
}

}  // namespace troupe::detail::text
