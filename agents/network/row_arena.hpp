// An arena allocator for the rows of values of one semiring pass. The rows are freed together, and
// some storage serves the next pass.

#pragma once

#include <cstddef>
#include <cstdlib>
#include <memory>
#include <vector>

#include "base/limits/metering.hpp"

namespace troupe::detail::network {

class RowArena {
 public:
  /// Aligned to a cache line, and not initialised.
  std::byte* allocate(std::size_t bytes);
  /// The storage that it holds, in bytes.
  std::size_t capacity() const;
  /// Frees all rows, and the storage beyond `kept_bytes`.
  void reset(std::size_t kept_bytes);

 private:
  struct Free {
    void operator()(std::byte* data) const {
      note_release(size);
      std::free(data);  // NOLINT(*-no-malloc)
    }

    std::size_t size;
  };

  struct Region {
    std::unique_ptr<std::byte, Free> data;
    std::size_t size;
  };

  std::vector<Region> regions_;
  std::size_t current_ = 0;
  std::size_t used_ = 0;  // of that region
};

}  // namespace troupe::detail::network
