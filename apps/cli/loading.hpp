// Makes the library's objects from a command's settings: the grammar, the filter, the options and
// the parser. It also keeps the figures for `--stats`.

#pragma once

#include <chrono>
#include <string_view>

#include "apps/cli/console.hpp"
#include "apps/cli/settings.hpp"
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

/// The figures of `--stats`. It is made before the grammar is loaded.
class Stats {
 public:
  void mark_loaded() { loaded_ = Clock::now(); }
  void mark_finished() { finished_ = Clock::now(); }
  /// Counts a sentence, or a request of `live`.
  void count_sentence(const Work& work);
  std::uint64_t rejected() const { return rejected_; }
  /// `more` holds further fields, each after a comma.
  std::string line(std::size_t actors, std::size_t threads, std::string_view more) const;

 private:
  using Clock = std::chrono::steady_clock;

  Clock::time_point began_ = Clock::now();
  Clock::time_point loaded_;
  Clock::time_point finished_;
  std::uint64_t messages_ = 0;
  std::uint64_t rejected_ = 0;
  std::size_t sentences_ = 0;
};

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
