// `troupe surprisal`: each word's surprisal and prefix probability, as a table or as JSON.

#include <fmt/format.h>

#include <cmath>

#include "apps/cli/commands.hpp"
#include "apps/cli/loading.hpp"
#include "apps/cli/sentences.hpp"
#include "base/text/unicode.hpp"

namespace troupe::cli {
namespace {

/// With R's names for what is not finite.
std::string table_number(double number) {
  if (std::isnan(number)) return "NA";
  if (std::isinf(number)) return number > 0 ? "Inf" : "-Inf";
  return fmt::format("{:.6f}", number);
}

/// A double quote would otherwise open a quoted field.
std::string table_word(const std::string& word) {
  std::string text;
  for (const char byte : detail::visible(word)) text.append(byte == '"' ? 2 : 1, byte);
  return word.find('"') == std::string::npos ? text : '"' + text + '"';
}

std::string rows_of(std::size_t sentence, const Surprisals& found) {
  std::string rows;
  for (std::size_t i = 0; i < found.bits.size(); ++i) {
    rows +=
        fmt::format("{}\t{}\t{}\t{}\t{}\n", sentence, i + 1,
                    i < found.words.size() ? table_word(found.words[i]) : "</s>",
                    table_number(found.bits[i]), table_number(found.log_prefix_probabilities[i]));
  }
  return rows;
}

/// Returns the exit status that the sentence calls for.
Exit report_impossible_word(const Sentence& sentence, const Surprisals& found, Console& console) {
  const auto at = static_cast<std::size_t>(
      std::ranges::find_if(found.bits, [](double bits) { return std::isinf(bits); }) -
      found.bits.begin());
  if (at == found.bits.size()) return Exit::success;
  console.report(fmt::format(
      "{}: {} has the probability 0; `troupe parse` tells why", place_of(sentence),
      at < found.words.size() ? fmt::format("{} (word {})", detail::quote(found.words[at]), at + 1)
                              : "the sentence's end"));
  return Exit::no_parse;
}

}  // namespace

Exit surprisal(const Settings& settings, Console& console) {
  const Grammar grammar = load_grammar(settings);
  warn_about(grammar, console);
  const LanguageModel model(grammar, limits_of(settings));
  Sentences sentences(settings, grammar, settings.input, console);
  if (!settings.prints_json())
    console.print("sentence\tposition\tword\tsurprisal\tlog_prefix_probability\n");
  Exit status = Exit::success;
  for (std::size_t number = 0; !sentences.ended(); console.flush()) {
    const std::optional<Sentence> sentence = sentences.next(std::chrono::milliseconds(100));
    if (!sentence) continue;
    ++number;
    const auto print_json = [&](const Json& fields) {
      Json object = json_head(grammar, *sentence);
      object.update(fields);
      console.print(json_line(object));
    };
    try {
      const Surprisals found = model.surprisals(*sentence);
      status = std::max(status, report_impossible_word(*sentence, found, console));
      if (settings.prints_json()) {
        print_json({{"surprisals", found.bits},
                    {"log_prefix_probabilities", found.log_prefix_probabilities}});
      } else {
        console.print(rows_of(number, found));
      }
    } catch (const LimitError&) {
      std::string message;
      status = std::max(status, describe(std::current_exception(), message));
      console.report(place_of(*sentence) + ": " + message);
      if (settings.prints_json()) print_json({{"failure", message}});
    }
  }
  return status;
}

}  // namespace troupe::cli
