// Limits on work that no parser does: loading, reading input, and simulating. docs/limits.md tells
// what is counted.

#pragma once

#include <cstddef>
#include <stop_token>

namespace troupe {

/// The members mean what they do in `Options`.
struct Limits {
  double timeout = 0;
  std::size_t max_memory = 0;
  std::stop_token stop = {};
};

}  // namespace troupe
