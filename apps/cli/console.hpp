// The program's standard output, messages and progress line.

#pragma once

#include <chrono>
#include <cstddef>
#include <mutex>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "apps/cli/signals.hpp"
#include "apps/protocol/failure.hpp"
#include "apps/protocol/request_reader.hpp"
#include "troupe/error.hpp"

namespace troupe::cli {

using namespace troupe::protocol;

/// How long a wait may keep Ctrl-C and the progress line waiting.
inline constexpr std::chrono::milliseconds tick(40);

/// Standard output has failed, which ends the run whatever sentence it was at.
struct OutputError : Error {
  using Error::Error;
};

class Console {
 public:
  Console();

  /// Writes to standard output. Throws `StoppedBySignal` if nobody reads it, and `OutputError` if
  /// it fails.
  void print(std::string_view text);
  /// Writes a line to standard error, in order with the output if both go to one place.
  void report(std::string_view line);
  /// For other threads: keeps a line until `report_posted`, or the next `report`.
  void post(std::string line);
  bool has_posted();
  void report_posted();
  void flush();

  bool is_terminal() const { return output_is_terminal_; }
  /// The width of the terminal that shows the output, or else a generous one.
  std::size_t columns() const;

  /// On a terminal, once a run has taken a while, keeps a line that tells how far it is.
  void show_progress(std::size_t sentences);
  /// Has that line say what is done, and to what. Both must outlive the console. Unless it is 0,
  /// the line also tells the `total`.
  void name_progress(std::string_view work, std::string_view unit, std::size_t total = 0) {
    progress_names_ = {work, unit};
    progress_total_ = total;
  }
  /// Has `show_progress` report `line` once, when the run has taken seconds.
  void advise_if_slow(std::string line) { advice_ = std::move(line); }

 private:
  using Clock = std::chrono::steady_clock;

  void flush_output();
  void flush_reports();
  void add_report(std::string_view line);

  std::string output_;
  std::string reports_;
  std::string advice_;
  std::pair<std::string_view, std::string_view> progress_names_{"parsing", "sentence"};
  std::size_t progress_total_ = 0;
  std::mutex mutex_;  // for `posted_`
  std::vector<std::string> posted_;
  bool output_is_terminal_;
  bool error_is_terminal_;
  bool same_place_ = false;
  bool progress_shown_ = false;
  Clock::time_point began_ = Clock::now();
  Clock::time_point progress_due_ = began_ + std::chrono::milliseconds(500);
};

}  // namespace troupe::cli
