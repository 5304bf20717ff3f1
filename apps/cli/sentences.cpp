#include "apps/cli/sentences.hpp"

#include <fmt/format.h>

#include <filesystem>

#include "apps/cli/loading.hpp"
#include "base/text/line_reader.hpp"
#include "base/text/unicode.hpp"

namespace troupe::cli {

namespace {

std::string joined(const std::vector<std::string>& words, const Sentence& sentence) {
  return detail::visible(fmt::format("{}", fmt::join(words, sentence.case_name ? ", " : " ")));
}

/// None for a sentence that is past a limit, which then fails for that very reason.
std::vector<std::string> words_or_none(const Grammar& grammar, const Sentence& sentence) {
  try {
    return words_of(grammar, sentence);
  } catch (const LimitError&) {
    return {};
  }
}

}  // namespace

Sentences::Sentences(const Settings& settings, Grammar grammar, InputOptions options,
                     Console& console)
    : texts_(settings.texts),
      grammar_(std::move(grammar)),
      options_(std::move(options)),
      paths_(settings.files) {
  options_.limits = limits_of(settings);
  options_.on_warning = [&console](const std::string& line) { console.report(with_flags(line)); };
  if (options_.tokens == Tokens::declared) options_.tokens = grammar_.summary().tokens;
  if (paths_.empty() && texts_.empty()) paths_.emplace_back("-");
  for (const std::string& path : paths_) {
    if (path == "-" && settings.grammar == "-")
      throw Error("standard input cannot hold both the grammar and the sentences");
    // Closing a named pipe would end its writer.
    std::error_code ignored;
    if (!std::filesystem::is_fifo(path, ignored)) detail::LineReader::open(path);
  }
}

std::optional<Sentence> Sentences::next(std::chrono::milliseconds patience) {
  if (texts_taken_ < texts_.size()) {
    const std::string& text = texts_[texts_taken_++];
    return Sentence{.text = text,
                    .tokens = options_.tokens,
                    .line = texts_taken_,
                    .show_column = options_.whole || options_.tokens != Tokens::words};
  }
  for (;;) {
    if (!reader_) {
      ended_ = paths_taken_ == paths_.size();
      if (ended_) return std::nullopt;
      reader_.emplace(grammar_, paths_[paths_taken_++], options_);
    }
    std::optional<Sentence> sentence = reader_->next(patience);
    if (sentence || !reader_->ended()) return sentence;
    reader_.reset();
  }
}

std::vector<Sentence> all_sentences(const Settings& settings, const Grammar& grammar,
                                    Console& console) {
  Sentences sentences(settings, grammar, settings.input, console);
  std::vector<Sentence> all;
  for (std::size_t bytes = 0; !sentences.ended();) {
    auto sentence = sentences.next(tick);
    if (!sentence) continue;
    // About what it takes outside a simulator, with the fields that name it in a report.
    bytes += 768 + 24 * sentence->text.size() + 96 * sentence->words.size();
    all.push_back(std::move(*sentence));
    if (bytes <= limits_of(settings).max_memory / 4) continue;
    throw MemoryError(
        fmt::format("{}{} sentences at once are past a quarter of the memory limit (--max-memory)",
                    settings.simulation.overlap ? "--overlap: " : "", all.size()));
  }
  return all;
}

std::string place_of(const Sentence& sentence) {
  return fmt::format("{}:{}", sentence.source, sentence.line);
}

std::string title_of(const Grammar& grammar, const Sentence& sentence) {
  return sentence.refusal ? "" : joined(words_or_none(grammar, sentence), sentence);
}

std::string title_of(const Result& result) { return joined(result.words(), result.sentence()); }

Json json_head(const Grammar& grammar, const Sentence& sentence) {
  Json head{{"file", sentence.source}, {"line", sentence.line}};
  if (sentence.case_name) head["case"] = *sentence.case_name;
  head["words"] = words_or_none(grammar, sentence);
  return head;
}

}  // namespace troupe::cli
