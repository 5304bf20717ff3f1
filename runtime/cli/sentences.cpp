#include "runtime/cli/sentences.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <filesystem>

#include "grammar/text/unicode.hpp"
#include "troupe/error.hpp"

namespace troupe::cli {

using detail::LineReader;

std::string Sentence::place() const { return fmt::format("{}:{}", source, line); }

std::vector<std::string_view> Sentence::words() const { return detail::split_words(text); }

std::string Sentence::shown() const {
  return detail::visible(fmt::format("{}", fmt::join(words(), " ")));
}

Sentences::Sentences(const Settings& settings, Kind kind)
    : settings_(settings), kind_(kind), paths_(settings.files) {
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
    return Sentence{"<text>", texts_taken_, detail::clean_text(text), {}};
  }
  for (;;) {
    if (!lines_) {
      ended_ = names_.size() == paths_.size();
      if (ended_) return std::nullopt;
      lines_ = LineReader::open(paths_[names_.size()], settings_.encoding);
      names_.push_back(lines_->name());
    }
    if (!lines_->ready(patience)) return std::nullopt;
    const auto line = lines_->next();
    if (!line) {
      lines_.reset();
      continue;
    }
    Sentence sentence{names_.back(), lines_->line(), std::string(detail::trimmed(*line)), {}};
    if (sentence.text.empty()) continue;
    if (kind_ == Kind::plain || read_expectation(sentence)) return sentence;
  }
}

/// Splits a suite's line at its colon. Returns false for a comment.
bool Sentences::read_expectation(Sentence& sentence) {
  if (sentence.text.starts_with('#')) return false;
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
  sentence.text.erase(0, colon + 1);
  return true;
}

}  // namespace troupe::cli
