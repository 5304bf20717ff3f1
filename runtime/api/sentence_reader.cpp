// The public `SentenceReader`.

#include "base/text/unicode.hpp"
#include "grammar/logs/event_log.hpp"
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

  bool may_be_log() const {
    return options.event_logs && options.tokens == Tokens::words && !options.whole;
  }

  bool read_if_xes() {
    const auto is_word = [&](std::string_view text) {
      return grammar->language->grammar.find_word(text).has_value();
    };
    return may_be_log() && is_xes(lines, is_word) &&
           read_log([&](const detail::LogOptions& given) { return read_xes(lines, given); });
  }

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
    const auto as_table = [&](const detail::LogOptions& given) {
      return read_csv(sentence.text, lines, given);
    };
    if (may_be_log() && read_log(as_table)) return std::nullopt;
    return sentence;
  }

  /// A grammar in Troupe's notation has `_` where an activity has a space.
  std::string word_for(const std::string& activity) const {
    const detail::Lexicon& lexicon = grammar->language->lexicon;
    if (lexicon.knows(activity)) return activity;
    std::string joined = detail::underscored(activity);
    return lexicon.knows(joined) ? joined : activity;
  }

  /// Returns whether `read` has found a log.
  bool read_log(
      const std::function<std::optional<detail::EventLog>(const detail::LogOptions&)>& read) {
    options.event_logs = false;
    // A log may come slowly through a pipe, so only its memory is limited.
    const auto limits =
        detail::Budget::Limits::of({0, options.limits.max_memory, options.limits.stop})
            .for_loading(lines.name() + ": reading the event log");
    const detail::ScopedBudget budget(limits);
    const auto knows = [&](const std::string& activity) {
      return grammar->language->lexicon.knows(word_for(activity));
    };
    auto found = read({options.case_column, options.activity_column, options.time_column,
                       options.date_column, options.time_format, options.classifier,
                       options.lifecycle, knows, options.on_warning});
    if (!found) return false;
    log = std::move(*found);
    for (std::string& activity : log.activities) activity = word_for(activity);
    return at_end = true;
  }

  bool has_case() const { return cases_taken < log.traces.size(); }

  Sentence take_case() {
    Sentence sentence = make(log.traces[cases_taken].line, {});
    sentence.case_name = std::move(log.traces[cases_taken].name);
    for (; events_taken < log.events.size() && log.events[events_taken].trace == cases_taken;
         ++events_taken) {
      sentence.words.push_back(log.activities[log.events[events_taken].activity]);
      sentence.event_lines.push_back(log.events[events_taken].line);
    }
    ++cases_taken;
    return sentence;
  }

  std::shared_ptr<const detail::LoadedGrammar> grammar;
  detail::LineReader lines;
  InputOptions options;
  detail::EventLog log;
  std::size_t cases_taken = 0;
  std::size_t events_taken = 0;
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
    if (data_->has_case()) return data_->take_case();
    // XES may be one line that is longer than any limit.
    const std::size_t enough = data_->may_be_log() ? 4096 : SIZE_MAX;
    if (data_->at_end || !data_->lines.ready(patience, enough)) return std::nullopt;
    if (data_->read_if_xes()) continue;
    if (!data_->lines.ready(patience)) return std::nullopt;
    if (auto sentence = data_->read_sentence()) return sentence;
  }
}

bool SentenceReader::ended() const { return data_->at_end && !data_->has_case(); }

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
