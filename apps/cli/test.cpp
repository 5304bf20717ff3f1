// `troupe test`: compares each sentence's count with what its suite expects.

#include <fmt/format.h>

#include <deque>

#include "apps/cli/commands.hpp"
#include "apps/cli/pipeline.hpp"
#include "base/text/unicode.hpp"

namespace troupe::cli {
namespace {

/// What stands before the colon of a suite's line.
struct Expectation {
  bool met_by(const std::string& count) const {
    return value.empty() || value == count || value == (count == "0" ? "false" : "true");
  }
  std::string_view in_words() const {
    if (value.empty()) return "an answer";
    if (value == "true") return "a parse";
    return value == "false" ? "no parse" : std::string_view(value);
  }

  std::string value;  // empty if nothing is expected
  std::string fault;  // what is wrong with the line, if anything
};

/// Leaves the sentence in `line`.
Expectation take_expectation(std::string& line) {
  const std::size_t colon = line.find(':');
  const std::string_view written = detail::trimmed(std::string_view(line).substr(0, colon));
  // After several words, a colon is part of the sentence.
  if (colon == std::string::npos || detail::split_words(written).size() > 1) return {};
  Expectation expected{detail::folded(written)};
  std::string& value = expected.value;
  if (!value.empty() && value.find_first_not_of("0123456789") == std::string::npos) {
    value.erase(0, std::min(value.find_first_not_of('0'), value.size() - 1));
  } else if (value != "inf" && value != "true" && value != "false") {
    expected.fault = detail::quote(written) + " is not a count, inf, True or False";
  }
  line.erase(0, line.compare(colon, 2, ": ") == 0 ? colon + 2 : colon + 1);
  return expected;
}

Exit compare(const Expectation& expected, const Result& result, const Grammar& grammar,
             Console& console) {
  const std::string place = place_of(result.sentence());
  if (!expected.fault.empty()) {
    console.report(place + ": " + expected.fault);
    return Exit::bad_input;
  }
  if (!result.failure() && expected.met_by(result.forest().count())) {
    if (expected.value.empty() && result.error())
      console.report(place + ": note: the line states no count, and has no parse");
    return Exit::success;
  }
  std::string cause;
  const Exit status = result.failure() ? describe(result.failure(), cause) : Exit::no_parse;
  if (!result.failure() && result.error()) cause = with_flags(result.error()->message);
  console.print(fmt::format("{}: expected {}, got {}: {}\n", place, expected.in_words(),
                            result.failure() ? "no answer" : result.forest().count(),
                            title_of(grammar, result.sentence())));
  if (!cause.empty()) console.print("  " + cause + '\n');
  return status;
}

}  // namespace

Exit test(const Settings& settings, Console& console) {
  LoadedParser loaded(settings, console);
  InputOptions options = settings.input;
  options.event_logs = false;
  Sentences sentences(settings, loaded.grammar(), options, console);
  std::deque<Expectation> expectations;
  const auto prepare = [&](Sentence& sentence) {
    if (detail::trimmed(sentence.text).find_first_of("#%;") == 0) return false;
    sentence.typed.clear();
    expectations.push_back(sentence.refusal ? Expectation() : take_expectation(sentence.text));
    return true;
  };
  std::size_t passed = 0;
  std::size_t failed = 0;
  const auto check_result = [&](const Result& result) {
    const Exit status = compare(expectations.front(), result, loaded.grammar(), console);
    expectations.pop_front();
    ++(status == Exit::success ? passed : failed);
    return status;
  };
  const Exit status =
      run_pipeline(loaded, sentences, {Query::Scope::count}, console, check_result, prepare);
  if (passed + failed == 0) console.report("warning: the suite has no lines to test");
  console.print(fmt::format("{} passed, {} failed\n", passed, failed));
  loaded.finish();
  return status;
}

}  // namespace troupe::cli
