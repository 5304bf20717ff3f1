// Interrupting whatever the library does for one thread, as an interpreter must on Ctrl-C.

#pragma once

#include <functional>

namespace troupe {

/// While it lasts, the library's calls on this thread ask `wanted` whenever they check their
/// limits, which may be every few microseconds, and every 20 ms while they wait for other threads.
/// Once that has returned true, they fail with `CancelledError`, and the parser can be used again.
///
/// A `Task` or a `Batch` whose wait is interrupted goes on until it is dropped, and a session's
/// work until its edits are taken back.
class InterruptCheck {
 public:
  /// `wanted` must not throw.
  explicit InterruptCheck(std::function<bool()> wanted);
  InterruptCheck(const InterruptCheck&) = delete;
  InterruptCheck& operator=(const InterruptCheck&) = delete;
  ~InterruptCheck();

  /// Asks `wanted`, unless that has returned true before.
  bool interrupted();

 private:
  std::function<bool()> wanted_;
  InterruptCheck* outer_;
  bool interrupted_ = false;
};

}  // namespace troupe
