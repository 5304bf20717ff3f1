#include "apps/cli/signals.hpp"

#include <semaphore.h>
#include <unistd.h>

#include <atomic>
#include <chrono>
#include <csignal>
#include <thread>

#include "apps/cli/never_destroyed.hpp"
#include "base/concurrency/blocked_signals.hpp"

namespace troupe::cli {

namespace {

// NOLINTBEGIN(*-non-const-global-variables): they are a handler's only way out
std::atomic<int> interrupt = 0;
std::atomic<sem_t*> interrupt_semaphore = nullptr;
// NOLINTEND(*-non-const-global-variables)

extern "C" void note_interrupt(int signal) {
  interrupt = signal;
  if (sem_t* const semaphore = interrupt_semaphore) sem_post(semaphore);
}

std::stop_source& stop_source() {
  // NOLINTNEXTLINE(*-non-const-global-variables): a signal concerns the whole process
  static auto* const source = never_destroyed<std::stop_source>();
  return *source;
}

/// Freeing gigabytes cannot be interrupted, and need not be waited for.
void stop_at_interrupt(sem_t* semaphore) {
  while (sem_wait(semaphore) != 0) {
  }
  stop_source().request_stop();
  std::this_thread::sleep_for(std::chrono::milliseconds(700));
  kill(getpid(), interrupt);  // the handler has been reset
}

}  // namespace

void defer_interrupts() {
  struct sigaction action {};
  action.sa_handler = note_interrupt;
  action.sa_flags = static_cast<int>(SA_RESETHAND);
  sigaction(SIGINT, &action, nullptr);
  sigaction(SIGTERM, &action, nullptr);
}

void defer_interrupts_briefly() {
  auto* const semaphore = never_destroyed<sem_t>();
  sem_init(semaphore, 0, 0);
  stop_source();
  {
    const detail::BlockedSignals blocked;
    std::thread(stop_at_interrupt, semaphore).detach();
  }
  interrupt_semaphore = semaphore;
  defer_interrupts();
}

std::stop_token interrupt_token() { return stop_source().get_token(); }

void check_interrupt() {
  if (const int signal = interrupt; signal != 0) throw StoppedBySignal(signal);
}

bool was_interrupted() { return interrupt != 0; }

}  // namespace troupe::cli
