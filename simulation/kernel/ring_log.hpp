// A growing ring buffer for Time Warp's history. Records are added at one end and dropped by fossil
// collection at the other, and each keeps its number.

#pragma once

#include <cstdint>
#include <vector>

namespace troupe::detail::kernel {

template <class Record>
class RingLog {
 public:
  /// The number of the oldest record, and that of the next to be added. None has the number 0.
  std::uint64_t first() const { return first_; }
  std::uint64_t next() const { return next_; }
  std::uint64_t size() const { return next_ - first_; }

  Record& operator[](std::uint64_t number) { return ring_[number & mask_]; }

  /// Adds a record, which the caller must fill. The others may move.
  Record& extend() {
    if (size() > mask_) [[unlikely]] {
      grow();
    }
    return (*this)[next_++];
  }

  void drop_before(std::uint64_t number) { first_ = number; }

 private:
  [[gnu::noinline]] void grow() {
    std::vector<Record> larger(2 * ring_.size());
    for (std::uint64_t i = first_; i < next_; ++i) larger[i & (larger.size() - 1)] = (*this)[i];
    ring_.swap(larger);
    mask_ = ring_.size() - 1;
  }

  std::vector<Record> ring_ = std::vector<Record>(1);
  std::uint64_t mask_ = 0;
  std::uint64_t first_ = 1;
  std::uint64_t next_ = 1;
};

}  // namespace troupe::detail::kernel
