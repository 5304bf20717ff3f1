// How the program handles Ctrl-C and SIGTERM.

#pragma once

#include <exception>
#include <stop_token>

namespace troupe::cli {

/// Thrown to end the program quietly, as the signal would.
struct StoppedBySignal : std::exception {
  explicit StoppedBySignal(int number) : signal(number) {}
  int signal;
};

/// From now on Ctrl-C and SIGTERM wait for `check_interrupt`. A second one ends the program.
void defer_interrupts();
/// The same, but they also stop the work of `interrupt_token`, and end the program within a second.
void defer_interrupts_briefly();
std::stop_token interrupt_token();
void check_interrupt();
bool was_interrupted();

}  // namespace troupe::cli
