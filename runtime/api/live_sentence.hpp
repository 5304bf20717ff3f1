// A sentence that is being edited: its words, and the driver that parses them.

#pragma once

#include <chrono>
#include <memory>
#include <thread>

#include "runtime/tasks/session_task.hpp"

namespace troupe::detail {

/// For one thread at a time.
class LiveSentence : public Draft {
 public:
  LiveSentence(const Language& language, std::unique_ptr<Driver> driver,
               std::size_t most_words = limits::words)
      : Draft(
            language, [to = driver.get()](const Edit& edit) { to->post(edit); }, most_words),
        driver_(std::move(driver)) {}

  std::future<Snapshot> ask(Question question = {}) { return driver_->ask(question); }

 private:
  std::unique_ptr<Driver> driver_;
};

/// Waits for an answer, spinning first: most take less time than waking a thread does.
/// Returns whether it came within `patience`.
inline bool wait_for(const std::future<Snapshot>& answer, std::chrono::milliseconds patience) {
  const auto until = std::chrono::steady_clock::now() + std::chrono::microseconds(500);
  while (std::chrono::steady_clock::now() < until) {
    if (answer.wait_for(std::chrono::seconds(0)) == std::future_status::ready) return true;
    std::this_thread::yield();
  }
  return answer.wait_for(patience) == std::future_status::ready;
}

}  // namespace troupe::detail
