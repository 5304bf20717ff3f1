#include "runtime/api/sentence_reader.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <filesystem>

#include "base/text/unicode.hpp"
#include "troupe/error.hpp"

namespace troupe::cli {

using detail::LineReader;

Sentences::Sentences(const Settings& settings, const detail::Lexicon& lexicon, Kind kind)
    : settings_(settings), lexicon_(lexicon), kind_(kind), paths_(settings.files) {
  if (paths_.empty() && settings.texts.empty()) paths_.emplace_back("-");
  for (const std::string& path : paths_) {
    if (path == "-" && settings.grammar == "-") {
      throw Error("standard input cannot hold both the grammar and the sentences");
    }
    // Closing a named pipe would end its writer.
    std::error_code ignored;
    if (!std::filesystem::is_fifo(path, ignored)) LineReader::open(path);
  }
}

std::optional<Sentence> Sentences::next(std::chrono::milliseconds patience) {
  if (texts_taken_ < settings_.texts.size()) {
    const std::string& text = settings_.texts[texts_taken_++];
    return make("<text>", texts_taken_, detail::clean_text(text));
  }
  for (;;) {
    if (!traces_.empty()) return take_trace();
    if (!lines_) {
      ended_ = names_.size() == paths_.size();
      if (ended_) return std::nullopt;
      lines_ = LineReader::open(paths_[names_.size()], settings_.encoding);
      names_.push_back(lines_->name());
      may_be_log_ = kind_ == Kind::plain && settings_.tokens == Tokens::words;
    }
    if (!lines_->ready(patience)) return std::nullopt;
    if (auto sentence = read_line()) return sentence;
  }
}

Sentence Sentences::make(std::string_view source, std::size_t line, std::string text) const {
  return {&lexicon_,       source,           line,
          std::move(text), settings_.tokens, settings_.whole || settings_.tokens != Tokens::words};
}

std::optional<Sentence> Sentences::read_line() {
  if (settings_.whole) {
    std::string text = std::exchange(lines_, {})->rest();
    if (!text.empty() && !lexicon_.has_line_end()) text.pop_back();
    return make(names_.back(), 1, std::move(text));
  }
  const auto line = lines_->next();
  if (!line) lines_.reset();
  if (!line || detail::trimmed(*line).empty()) return std::nullopt;
  Sentence sentence = make(names_.back(), lines_->line(), std::string(*line));
  if (std::exchange(may_be_log_, false)) {
    if (auto log = read_log(sentence.text, *lines_, settings_.columns)) {
      std::ranges::move(*log, std::back_inserter(traces_));
      return std::nullopt;
    }
  }
  if (kind_ == Kind::plain || read_expectation(sentence)) return sentence;
  return std::nullopt;
}

/// A grammar in Troupe's notation has `_` where an activity has a space.
Sentence Sentences::take_trace() {
  Sentence sentence = make(names_.back(), traces_.front().line, {});
  sentence.trace = std::move(traces_.front());
  traces_.pop_front();
  for (std::string& activity : sentence.trace->activities) {
    if (is_word(lexicon_.token_of(activity))) continue;
    if (std::string joined = detail::underscored(activity); is_word(lexicon_.token_of(joined)))
      activity = std::move(joined);
  }
  return sentence;
}

/// Splits a suite's line at its colon. Returns false for a comment.
bool Sentences::read_expectation(Sentence& sentence) {
  if (detail::trimmed(sentence.text).starts_with('#')) return false;
  const std::size_t colon = sentence.text.find(':');
  if (colon == std::string::npos) {
    sentence.fault = "the line has no colon; write it as in 2 : I saw a girl";
    return true;
  }
  const std::string_view written =
      detail::trimmed(std::string_view(sentence.text).substr(0, colon));
  std::string expected = detail::folded(written);
  if (!expected.empty() && expected.find_first_not_of("0123456789") == std::string::npos) {
    expected.erase(0, std::min(expected.find_first_not_of('0'), expected.size() - 1));
  } else if (expected != "inf" && expected != "true" && expected != "false") {
    sentence.fault = detail::quote(written) + " is not a count, inf, True or False";
  }
  sentence.expected = std::move(expected);
  sentence.text.erase(0, sentence.text.compare(colon, 2, ": ") == 0 ? colon + 2 : colon + 1);
  sentence.raw = false;
  return true;
}

}  // namespace troupe::cli
