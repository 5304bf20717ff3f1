// `troupe calibrate`: measures a parser, and writes a machine file that says how it was made.

#include <functional>
#include <memory>
#include <mutex>
#include <set>

#include <fmt/format.h>

#include "apps/cli/commands.hpp"
#include "apps/cli/loading.hpp"
#include "apps/cli/output_file.hpp"
#include "apps/cli/sentences.hpp"
#include "base/text/unicode.hpp"

namespace troupe::cli {
namespace {

/// Each measurement has a new parser, which repeats the warnings of the one before.
std::function<void(const std::string&)> once_each(std::function<void(const std::string&)> warn) {
  struct Seen {
    std::mutex mutex;
    std::set<std::string> lines;
  };
  return [warn = std::move(warn), seen = std::make_shared<Seen>()](const std::string& line) {
    const std::lock_guard guard(seen->mutex);
    if (seen->lines.insert(line).second) warn(line);
  };
}

}  // namespace

Exit calibrate(const Settings& settings, Console& console) {
  Stats stats;
  const auto file = output_file(settings.output == "-" ? "" : settings.output, settings, {});
  const Grammar grammar = load_network_grammar(settings);
  CalibrationOptions options{run_options_for(settings, grammar, console), settings.best};
  options.parser.cluster.on_warning = once_each(options.parser.cluster.on_warning);
  stats.mark_loaded();
  warn_about(grammar, console);
  const std::vector<Sentence> sentences = all_sentences(settings, grammar, console);
  console.name_progress("measuring", "sentence", sentences.size());
  options.on_progress = [&](std::size_t done) {
    stats.count_sentence({});
    console.show_progress(done);
  };
  const Calibration found = troupe::calibrate(grammar, sentences, options);
  stats.mark_finished();
  console.report_posted();
  for (const std::string& warning : found.warnings) console.report("warning: " + warning);

  const char* const processor = options.parser.cluster.nodes.empty() ? "thread" : "node";
  std::string text =
      fmt::format("# Measured with {}, for {}.\n", detail::visible(grammar.summary().file),
                  settings.best == 0 ? "counting" : "the best trees");
  for (const auto& [processors, measured, predicted] : found.checks) {
    text += fmt::format(
        "# On {} {}{} the sentences took {:.3g} s, and this machine predicts {:.3g} s.\n",
        processors, processor, processors == 1 ? "" : "s", measured, predicted);
  }
  text += to_toml(found.machine);
  file ? file->write(text) : console.print(text);
  console.flush();
  if (settings.stats) console.report(stats.line(0, found.machine.processors, ""));
  return Exit::success;
}

}  // namespace troupe::cli
