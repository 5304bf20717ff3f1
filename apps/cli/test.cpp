// `troupe test`: compares each sentence's count with what its suite expects.

#include <fmt/format.h>

#include "apps/cli/commands.hpp"
#include "apps/cli/pipeline.hpp"
#include "runtime/api/diagnosis.hpp"
#include "troupe/error.hpp"

namespace troupe::cli {
namespace {

bool meets(const std::string& expected, const std::string& count) {
  return expected == count || expected == (count == "0" ? "false" : "true");
}

std::string_view in_words(const std::string& expected) {
  if (expected == "true") return "a parse";
  return expected == "false" ? "no parse" : std::string_view(expected);
}

}  // namespace

Exit test(const Settings& settings, Console& console) {
  LoadedEngine loaded(settings, console);
  Sentences sentences(settings, loaded.language().lexicon, Sentences::Kind::suite);
  std::size_t passed = 0;
  std::size_t failed = 0;
  const auto judge = [&](const Sentence& sentence, const detail::Outcome& outcome) {
    if (!sentence.fault.empty()) {
      ++failed;
      console.report(sentence.place() + ": " + sentence.fault);
      return Exit::bad_input;
    }
    if (!outcome.failure && meets(sentence.expected, outcome.count)) {
      ++passed;
      return Exit::success;
    }
    ++failed;
    std::string cause;
    const Exit status = outcome.failure ? describe(outcome.failure, cause) : Exit::no_parse;
    if (!outcome.failure && outcome.status != Status::complete) {
      cause = Diagnosis(loaded.language(), sentence, outcome.prospect).message;
    }
    console.print(fmt::format("{}: expected {}, got {}: {}\n", sentence.place(),
                              in_words(sentence.expected),
                              outcome.failure ? "no answer" : outcome.count, sentence.shown()));
    if (!cause.empty()) console.print("  " + cause + '\n');
    return status;
  };
  const Exit status = run_pipeline(loaded, sentences, detail::Demand::count_only(), console, judge);
  if (passed + failed == 0) console.report("warning: the suite has no lines to test");
  console.print(fmt::format("{} passed, {} failed\n", passed, failed));
  loaded.finish();
  return status;
}

}  // namespace troupe::cli
