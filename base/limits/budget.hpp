// Enforces the limits on the time and the memory that parsing a sentence may take.
//
// The actor that runs a parser checks the budget between the parser's turns. An engine whose turns
// can be long calls `check_budget` during them.
#pragma once

#include <chrono>
#include <stop_token>

#include "troupe/error.hpp"

namespace troupe::detail {

/// The process's resident memory.
std::size_t resident_bytes();

/// Gives the system what the heap holds unused.
void return_free_memory();
/// Half of what the machine or the container has.
std::size_t usual_memory_limit();

class Budget {
 public:
  using Clock = std::chrono::steady_clock;

  /// 0 is no limit.
  struct Limits {
    double seconds = 0;
    std::size_t bytes = 0;  ///< of the whole process
  };

  /// While it lasts, `check_budget` on this thread checks `budget`.
  class Scope {
   public:
    explicit Scope(Budget& budget);
    Scope(const Scope&) = delete;
    Scope& operator=(const Scope&) = delete;
    ~Scope();

   private:
    Budget* outer_;
  };

  /// The time counts from now.
  explicit Budget(const Limits& limits = {0, 0});

  /// For a thread whose owner watches the limits, and stops it.
  explicit Budget(std::stop_token stop) : Budget() { stop_ = std::move(stop); }

  /// Throws `TimeoutError` or `MemoryError` past a limit.
  void check();
  /// Throws `MemoryError` if `bytes` more would be past the limit.
  void check_room(std::size_t bytes) const;

 private:
  Limits limits_;
  std::stop_token stop_;
  Clock::time_point began_;
  Clock::time_point next_look_;         // at the memory
  std::size_t least_bytes_ = SIZE_MAX;  // that it has seen
};

void check_budget();
/// For work that would otherwise take long to fill the memory that it is sure to need.
void check_budget_room(std::size_t bytes);

}  // namespace troupe::detail
