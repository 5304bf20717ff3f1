// Makes the library's objects from a command's settings: the grammar, the filter, the options and
// the parser.

#pragma once

#include <string_view>

#include "apps/cli/console.hpp"
#include "apps/cli/settings.hpp"
#include "apps/cli/stats.hpp"
#include "troupe/troupe.hpp"

namespace troupe::cli {

/// For work in this process.
Limits limits_of(const Settings& settings);
GrammarOptions reading_options(const Settings& settings);
Grammar load_grammar(const Settings& settings);
/// Throws `Error` unless the network takes the grammar.
Grammar load_network_grammar(const Settings& settings);
/// The restrictions of `--filter`, if any, whose warnings are reported.
Semantics load_semantics(const Settings& settings, const Grammar& grammar, Console& console);
/// Throws `Error` if the engine cannot do what the settings ask for.
Options options_for(const Settings& settings, const Grammar& grammar, Console& console);
/// The same with the limits and the waits for nodes of a run that ends with its input.
Options run_options_for(const Settings& settings, const Grammar& grammar, Console& console);
void warn_about(const Grammar& grammar, Console& console);

/// The grammar and the parser of a command that parses.
class LoadedParser {
 public:
  LoadedParser(const Settings& settings, Console& console);

  const Settings& settings() const { return settings_; }
  const Grammar& grammar() const { return grammar_; }
  const Parser& parser() const { return *parser_; }

  void count_sentence(const Work& work) { stats_.count_sentence(work); }
  void report_steps(std::string_view steps);
  /// Flushes the results, and reports the figures if they were asked for.
  void finish();

 private:
  Console& console_;
  const Settings& settings_;
  Stats stats_;
  Grammar grammar_;
  const Parser* parser_ = nullptr;  // it lasts as long as the process
};

}  // namespace troupe::cli
