// What explains a simulated time: the critical path, and each processor's load.

#pragma once

#include <cstddef>
#include <cstdint>
#include <string>

namespace troupe {

/// Some handlings in a row of the critical path that are for one rule, or for one shard's phase.
struct CriticalStep {
  std::string label;     ///< the rule, or else what works there
  std::size_t line = 0;  ///< of the rule
  /// The words of the last handling's message, or the shard's columns. An edit has neither.
  std::size_t from = 0;
  std::size_t to = 0;
  std::uint64_t start = 0;
  std::uint64_t end = 0;
};

/// What a processor has done. Its remote messages and hops are those that came to it, and its waits
/// those for it and for the links that leave it.
struct ProcessorLoad {
  std::uint64_t processor = 0;
  std::uint64_t handlings = 0;
  std::uint64_t work = 0;
  std::uint64_t queue_wait = 0;
  std::uint64_t link_wait = 0;
  std::uint64_t remote_messages = 0;
  std::uint64_t hops = 0;
};

}  // namespace troupe
