#include "apps/cli/console.hpp"

#include <fmt/format.h>
#include <poll.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <csignal>
#include <system_error>
#include <utility>

#include "base/text/unicode.hpp"
#include "troupe/error.hpp"

namespace troupe::cli {
namespace {

constexpr std::size_t buffer_bytes = 1 << 16;

/// Returns 0, or the `errno` of a failure.
int write_all(int descriptor, std::string_view text) {
  while (!text.empty()) {
    const ssize_t written = write(descriptor, text.data(), text.size());
    if (written > 0) text.remove_prefix(static_cast<std::size_t>(written));
    if (written < 0 && errno != EINTR && errno != EAGAIN) return errno;
    if (text.empty()) break;
    // After Ctrl-C, a reader that has stalled is not waited for.
    pollfd output{descriptor, POLLOUT, 0};
    if (poll(&output, 1, 200) == 0 && was_interrupted()) return EINTR;
  }
  return 0;
}

}  // namespace

Console::Console()
    : output_is_terminal_(isatty(STDOUT_FILENO) != 0),
      error_is_terminal_(isatty(STDERR_FILENO) != 0) {
  static_cast<void>(std::signal(SIGPIPE, SIG_IGN));
  struct stat out {};
  struct stat error {};
  same_place_ = fstat(STDOUT_FILENO, &out) == 0 && fstat(STDERR_FILENO, &error) == 0 &&
                out.st_dev == error.st_dev && out.st_ino == error.st_ino;
}

void Console::print(std::string_view text) {
  if (same_place_) flush_reports();
  // A long text goes out in pieces, and is never copied whole.
  for (; output_.size() + text.size() >= buffer_bytes; flush()) {
    const std::string_view piece = text.substr(0, buffer_bytes);
    output_ += piece;
    text.remove_prefix(piece.size());
  }
  output_ += text;
}

void Console::post(std::string line) {
  const std::lock_guard guard(mutex_);
  posted_.push_back(std::move(line));
}

bool Console::has_posted() {
  const std::lock_guard guard(mutex_);
  return !posted_.empty();
}

void Console::report_posted() {
  std::unique_lock guard(mutex_);
  const std::vector<std::string> lines = std::exchange(posted_, {});
  guard.unlock();
  for (const std::string& line : lines) add_report(line);
  if (!lines.empty()) flush();
}

void Console::report(std::string_view line) {
  report_posted();
  add_report(line);
}

void Console::add_report(std::string_view line) {
  if (same_place_) flush_output();
  reports_ += line;
  reports_ += '\n';
  if (reports_.size() >= buffer_bytes) flush();
}

void Console::flush() {
  if (std::exchange(progress_shown_, false)) write_all(STDERR_FILENO, "\r\x1b[K");
  flush_reports();
  flush_output();
}

void Console::flush_reports() {
  if (reports_.empty()) return;
  if (std::exchange(progress_shown_, false)) reports_.insert(0, "\r\x1b[K");
  write_all(STDERR_FILENO, reports_);
  reports_.clear();
}

void Console::flush_output() {
  if (output_.empty()) return;
  if (std::exchange(progress_shown_, false)) write_all(STDERR_FILENO, "\r\x1b[K");
  const int failure = write_all(STDOUT_FILENO, output_);
  output_.clear();
  if (failure == EPIPE) throw StoppedBySignal(SIGPIPE);
  if (failure == EINTR) check_interrupt();
  if (failure != 0) {
    throw OutputError("cannot write the output: " + std::generic_category().message(failure));
  }
}

std::size_t Console::columns() const {
  winsize size{};
  const bool known = output_is_terminal_ && ioctl(STDOUT_FILENO, TIOCGWINSZ, &size) == 0;
  return known && size.ws_col > 0 ? size.ws_col : 200;
}

void Console::show_progress(std::size_t sentences) {
  const auto now = Clock::now();
  if (now < progress_due_) return;
  progress_due_ = now + std::chrono::milliseconds(200);
  flush();
  if (!error_is_terminal_) return;
  const std::chrono::duration<double> elapsed = now - began_;
  if (!advice_.empty() && elapsed >= std::chrono::seconds(2)) {
    report(std::exchange(advice_, {}));
    flush();
  }
  write_all(STDERR_FILENO,
            fmt::format("{}: {}{} {}{} done, {:.0f} s", progress_names_.first, sentences,
                        progress_total_ == 0 ? "" : fmt::format(" of {}", progress_total_),
                        progress_names_.second,
                        std::max(sentences, progress_total_) == 1 ? "" : "s", elapsed.count()));
  progress_shown_ = true;
}

}  // namespace troupe::cli
