// The figures of `--stats`.

#pragma once

#include <chrono>
#include <cstdint>
#include <string>
#include <string_view>

#include "troupe/troupe.hpp"

namespace troupe::cli {

/// It is made before the grammar is loaded.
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

}  // namespace troupe::cli
