// A histogram of the simulated machine's work over time. Its size is bounded: the bins double in
// width as needed.

#pragma once

#include <algorithm>
#include <vector>

#include "simulation/kernel/event.hpp"

namespace troupe::detail::simulation {

using kernel::Time;

class ActivityHistogram {
 public:
  Time bin_width() const { return Time{1} << shift_; }
  const std::vector<Time>& work() const { return work_; }

  void add(Time start, Time end) {
    while ((end - 1) >> shift_ >= most_bins) coarsen();
    work_.resize(std::max(work_.size(), ((end - 1) >> shift_) + 1));
    for (Time i = start >> shift_; i << shift_ < end; ++i) {
      work_[i] += std::min(end, (i + 1) << shift_) - std::max(start, i << shift_);
    }
  }

  void merge(ActivityHistogram other) {
    while (shift_ < other.shift_) coarsen();
    while (other.shift_ < shift_) other.coarsen();
    work_.resize(std::max(work_.size(), other.work_.size()));
    for (std::size_t i = 0; i < other.work_.size(); ++i) work_[i] += other.work_[i];
  }

 private:
  static constexpr std::size_t most_bins = 512;

  void coarsen() {
    std::vector<Time> halved((work_.size() + 1) / 2);
    for (std::size_t i = 0; i < work_.size(); ++i) halved[i / 2] += work_[i];
    work_.swap(halved);
    ++shift_;
  }

  unsigned shift_ = 0;
  std::vector<Time> work_;
};

}  // namespace troupe::detail::simulation
