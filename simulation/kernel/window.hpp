// The moving time window that bounds Time Warp's optimism: how far past GVT a partition may go.

#pragma once

#include <algorithm>
#include <cstdint>

#include "simulation/kernel/event.hpp"

namespace troupe::detail::kernel {

class OptimismWindow {
 public:
  /// A width of 0 adapts: it shrinks while much is undone, and grows while little is.
  explicit OptimismWindow(Time width) : width_(width == 0 ? 8 : width), adapts_(width == 0) {}

  bool admits(Time time, Time gvt) {
    binding_ |= time - gvt >= width_;
    return time - gvt < width_;
  }

  void count(std::uint64_t handled, std::uint64_t undone) {
    handled_ += handled;
    undone_ += undone;
    if (handled_ < period || !adapts_) return;
    if (undone_ * 12 > handled_) {
      width_ = std::max<Time>(width_ * 2 / 3, 1);
    } else if (undone_ * 40 < handled_ && binding_) {
      width_ = std::min(width_ + width_ / 4 + 1, never / 4);
    }
    handled_ = undone_ = 0;
    binding_ = false;
  }

 private:
  static constexpr std::uint64_t period = 1024;

  Time width_;
  bool adapts_;
  bool binding_ = false;
  std::uint64_t handled_ = 0;
  std::uint64_t undone_ = 0;
};

}  // namespace troupe::detail::kernel
