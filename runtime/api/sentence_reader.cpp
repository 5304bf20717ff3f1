// The public `SentenceReader`.

#include <deque>

#include "base/text/unicode.hpp"
#include "grammar/input/event_log.hpp"
#include "runtime/api/handles.hpp"

namespace troupe {

struct SentenceReader::Data {
  Sentence make(std::size_t line, std::string text) const {
    return {.text = std::move(text),
            .tokens = options.tokens,
            .source = lines.name(),
            .line = line,
            .show_column = options.whole || options.tokens != Tokens::words,
            .normalised = true};
  }

  const detail::Declarations& declared() const { return grammar->language->grammar.declarations(); }

  /// Nothing for a line that is skipped, or begins a log.
  std::optional<Sentence> read_sentence() {
    if (options.whole) return read_whole();
    const std::size_t line = lines.line() + 1;
    try {
      return read_line();
    } catch (const detail::LongLineError& error) {
      if (lines.line() != line) throw;  // it is a line of a log
      options.event_logs = false;
      return refused(line, error.cause());
    }
  }

  Sentence refused(std::size_t line, const std::string& cause) const {
    Sentence sentence = make(line, {});
    sentence.refusal = std::make_exception_ptr(LimitError(cause));
    return sentence;
  }

  /// The reader ends each line in a line feed, whatever the file has and the grammar wants.
  void fit_line_ends(Sentence& sentence) const {
    std::string& text = sentence.text;
    // A grammar that says what is skipped gets no line end that the file lacks.
    const bool added = lines.cut_off() && declared().skips;
    if (!text.empty() && (added || !grammar->tokenizer->takes_line_feeds())) text.pop_back();
    if (!grammar->tokenizer->wants_crlf()) return;
    if (sentence.typed.empty()) sentence.typed = text;
    if (sentence.typed.find('\r') != std::string::npos) {
      text = declared().has_code_points ? sentence.typed : detail::composed(sentence.typed);
      return;
    }
    for (const char byte : std::exchange(text, {})) {
      if (byte == '\n') text += '\r';
      text += byte;
    }
  }

  Sentence read_whole() {
    at_end = true;
    const auto limits =
        detail::Budget::Limits::of({0, options.limits.max_memory, options.limits.stop});
    try {
      const detail::ScopedBudget budget(limits);
      std::string typed;
      Sentence sentence = make(1, lines.rest(typed));
      sentence.typed = std::move(typed);
      fit_line_ends(sentence);
      return sentence;
    } catch (const detail::LongLineError& error) {
      return refused(lines.line(), error.cause());
    } catch (const MemoryError& error) {
      return refused(1, error.what());
    }
  }

  std::optional<Sentence> read_line() {
    const auto line = lines.next();
    at_end = !line;
    if (!line) return std::nullopt;
    if (detail::trimmed(*line).empty())
      return options.keep_blank ? std::optional(make(lines.line(), {})) : std::nullopt;
    Sentence sentence = make(lines.line(), std::string(*line));
    sentence.typed = lines.typed_line();
    if (!std::exchange(options.event_logs, false) || options.tokens != Tokens::words)
      return sentence;
    // A log may come slowly through a pipe, so only its memory is limited.
    const auto limits =
        detail::Budget::Limits::of({0, options.limits.max_memory, options.limits.stop})
            .for_loading(lines.name() + ": reading the event log");
    const detail::ScopedBudget budget(limits);
    auto log = read_log(sentence.text, lines,
                        {options.case_column, options.activity_column, options.time_column});
    if (!log) return sentence;
    std::ranges::move(*log, std::back_inserter(cases));
    return std::nullopt;
  }

  /// A grammar in Troupe's notation has `_` where an activity has a space.
  Sentence take_case() {
    detail::Trace& trace = cases.front();
    Sentence sentence = make(trace.line, {});
    sentence.words = std::move(trace.activities);
    sentence.case_name = std::move(trace.name);
    sentence.event_lines = std::move(trace.lines);
    cases.pop_front();
    const detail::Lexicon& lexicon = grammar->language->lexicon;
    for (std::string& activity : sentence.words) {
      if (lexicon.knows(activity)) continue;
      if (std::string joined = detail::underscored(activity); lexicon.knows(joined))
        activity = std::move(joined);
    }
    return sentence;
  }

  std::shared_ptr<const detail::LoadedGrammar> grammar;
  detail::LineReader lines;
  InputOptions options;
  std::deque<detail::Trace> cases;
  bool at_end = false;
};

SentenceReader::SentenceReader(const Grammar& grammar, const std::string& path,
                               InputOptions options)
    : data_(new Data{detail::Access::data(grammar),
                     detail::LineReader::open(path, options.encoding), std::move(options)}) {
  if (data_->options.tokens == Tokens::declared) data_->options.tokens = data_->declared().tokens;
  if (data_->declared().has_code_points) data_->lines.keep_accents();
  if (!data_->options.whole) data_->lines.fit_lines_in(data_->options.limits.max_memory);
}
SentenceReader::SentenceReader(SentenceReader&&) noexcept = default;
SentenceReader& SentenceReader::operator=(SentenceReader&&) noexcept = default;
SentenceReader::~SentenceReader() = default;

std::optional<Sentence> SentenceReader::next(std::chrono::milliseconds patience) {
  for (;;) {
    if (!data_->cases.empty()) return data_->take_case();
    if (data_->at_end || !data_->lines.ready(patience)) return std::nullopt;
    if (auto sentence = data_->read_sentence()) return sentence;
  }
}

bool SentenceReader::ended() const { return data_->at_end && data_->cases.empty(); }

std::vector<Sentence> read_sentences(const Grammar& grammar, const std::string& path,
                                     const InputOptions& options) {
  std::vector<Sentence> sentences;
  for (SentenceReader reader(grammar, path, options); !reader.ended();) {
    if (auto sentence = reader.next(std::chrono::seconds(1)))
      sentences.push_back(std::move(*sentence));
  }
  return sentences;
}

}  // namespace troupe
