// Gives a kernel's partitions their turns on one thread, in a seeded random order.

#pragma once

#include <stdexcept>

#include "simulation/kernel/executor.hpp"
#include "tests/support/grammars.hpp"

namespace troupe::testing {

class RandomExecutor final : public kernel::Executor {
 public:
  RandomExecutor(std::size_t size, unsigned seed) : size_(size), random_(seed) {}

  std::size_t size() const override { return size_; }
  bool parallel() const override { return false; }

  void run(std::size_t partitions, const std::function<kernel::Turn(std::size_t)>& turn) override {
    states_.assign(partitions, kernel::Turn::busy);
    while (std::ranges::count(states_, kernel::Turn::busy) > 0) {
      const std::size_t next = random_.below(partitions);
      if (states_[next] == kernel::Turn::busy) states_[next] = turn(next);
    }
    if (std::ranges::count(states_, kernel::Turn::waiting) > 0) {
      throw std::logic_error("a partition waits, and nobody is left to wake it");
    }
  }

  void wake(std::size_t partition) override {
    if (states_[partition] == kernel::Turn::waiting) states_[partition] = kernel::Turn::busy;
  }

 private:
  std::size_t size_;
  Random random_;
  std::vector<kernel::Turn> states_;
};

}  // namespace troupe::testing
