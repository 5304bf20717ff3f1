// Keeps the signals of the host program away from the threads that the library starts.

#pragma once

#include <csignal>

namespace troupe::detail {

/// Threads that start meanwhile leave the signals from outside to the program's own threads.
class BlockedSignals {
 public:
  BlockedSignals() {
    sigset_t signals{};
    sigemptyset(&signals);
    for (const int signal : {SIGINT, SIGTERM, SIGHUP, SIGTSTP, SIGWINCH})
      sigaddset(&signals, signal);
    pthread_sigmask(SIG_BLOCK, &signals, &before_);
  }
  BlockedSignals(const BlockedSignals&) = delete;
  BlockedSignals& operator=(const BlockedSignals&) = delete;
  ~BlockedSignals() { pthread_sigmask(SIG_SETMASK, &before_, nullptr); }

 private:
  sigset_t before_{};
};

}  // namespace troupe::detail
