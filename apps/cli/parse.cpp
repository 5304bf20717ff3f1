// `troupe parse`: prints each sentence's outcome in one of the formats.
#include <exception>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "base/text/unicode.hpp"
#include "apps/cli/commands.hpp"
#include "apps/cli/pipeline.hpp"
#include "apps/cli/printer.hpp"
#include "runtime/api/recovery.hpp"
#include "runtime/api/json_output.hpp"
#include "troupe/error.hpp"

namespace troupe::cli {

namespace {

class ParseCommand {
 public:
  ParseCommand(const Settings& settings, Console& console)
      : settings_(settings), console_(console) {}

  Exit run() {
    if (settings_.repair) Mender::check_repairable(loaded_.language().grammar);
    Sentences sentences(settings_, loaded_.language().lexicon, Sentences::Kind::plain);
    const Exit status = run_pipeline(loaded_, sentences, printer_.demand(), console_,
                                     [&](const Sentence& sentence, const detail::Outcome& outcome) {
                                       return consume(sentence, outcome);
                                     });
    printer_.finish();
    loaded_.finish();
    return status;
  }

 private:
  Exit consume(const Sentence& sentence, const detail::Outcome& outcome) {
    return printer_.guard(
        sentence.place() + ": ", [&] { return print(sentence, outcome); },
        [&] { return json_head(sentence); });
  }

  /// Returns whether that has printed all that there is to print.
  bool mend(const Sentence& sentence, Mending& mending) {
    if ((settings_.format == "count" || settings_.format == "json") && !settings_.repair)
      return false;
    mending = mender_.mend(sentence, settings_.repair ? settings_.most_edits : 0);
    if (const std::string lines = mending.report(); !lines.empty())
      console_.report(lines.substr(1));
    if (!mending.repair) return false;
    const std::vector<std::string_view> words(mending.repair->words.begin(),
                                              mending.repair->words.end());
    if (printer_.print_tree(detail::visible(mending.repair->marked),
                            {loaded_.language().grammar, words}, mending.repair->tree))
      return true;
    if (settings_.format != "json") console_.report("  " + detail::visible(mending.repaired_tree));
    return false;
  }

  Exit print(const Sentence& sentence, const detail::Outcome& outcome) {
    if (outcome.failure) std::rethrow_exception(outcome.failure);
    const detail::Language& language = loaded_.language();
    std::optional<Diagnosis> diagnosis;
    Mending mending;
    if (outcome.status != Status::complete) {
      console_.report(diagnosis.emplace(language, sentence, outcome.prospect).report());
      if (mend(sentence, mending)) return Exit::no_parse;
    }
    const bool spelled = (language.lexicon.is_loose() || language.grammar.has_activities()) &&
                         settings_.format != "count";
    const auto words = spelled ? sentence.words() : std::vector<std::string_view>();
    printer_.print({sentence.place(),
                    outcome.forest,
                    outcome.count,
                    outcome.extract,
                    {language.grammar, words},
                    [&] { return sentence.shown(); },
                    [&] {
                      Json result = json_result(language.grammar, sentence, outcome, diagnosis);
                      mending.add_to(result);
                      return result;
                    }});
    return diagnosis ? Exit::no_parse : Exit::success;
  }

  const Settings& settings_;
  Console& console_;
  LoadedEngine loaded_{settings_, console_};
  Mender mender_{loaded_.language(), loaded_.semantics(), loaded_.limits()};
  Printer printer_{settings_, console_, loaded_.limits()};
};

}  // namespace

Exit parse(const Settings& settings, Console& console) {
  return ParseCommand(settings, console).run();
}

}  // namespace troupe::cli
