// A partial order among the operands of a shuffle: an operand ends before its successors begin.
// Tested in tests/agents/glrs/glrs_test.cpp.

#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "base/containers/bits.hpp"

namespace troupe::detail {

/// Operands are numbered from 0. The order is transitive, also through an operand without words.
class OperandOrder {
 public:
  using Pair = std::pair<std::uint32_t, std::uint32_t>;
  using Operands = std::vector<std::uint32_t>;

  /// How some operands fall into two groups. The series-parallel orders are those that always do.
  struct Split {
    enum class Kind { parallel, series, prime } kind;
    Operands first;
    Operands second;
  };

  /// No operand precedes another.
  OperandOrder() = default;
  /// `pairs` have no cycle.
  OperandOrder(std::size_t size, std::vector<Pair> pairs);
  /// Operands that each precede the next, and the last the first; none if there is no such cycle.
  static Operands cycle_in(std::size_t size, const std::vector<Pair>& pairs);

  bool empty() const { return pairs_.empty(); }
  bool precedes(std::uint32_t first, std::uint32_t second) const {
    return !empty() && precedes_[second].contains(first);
  }
  std::span<const std::uint32_t> predecessors(std::uint32_t operand) const {
    return empty() ? std::span<const std::uint32_t>() : predecessors_[operand];
  }
  std::span<const std::uint32_t> successors(std::uint32_t operand) const {
    return empty() ? std::span<const std::uint32_t>() : successors_[operand];
  }

  /// All of `size` operands, each after its predecessors.
  Operands sorted(std::size_t size) const;
  /// `operands` are at least two, and sorted so. The groups are about equally large if they can be.
  Split split(const Operands& operands) const;
  /// The order among `operands`, which are numbered by their places there.
  OperandOrder among(const Operands& operands) const;
  /// As in " {1<3, 2<3}"; empty for no order.
  std::string spell() const;

  bool operator==(const OperandOrder& other) const { return predecessors_ == other.predecessors_; }

 private:
  Split split_in_parallel(const Operands& operands) const;

  std::vector<Pair> pairs_;  // as they were given
  std::vector<Bits<std::uint32_t>> precedes_;
  std::vector<Operands> predecessors_;
  std::vector<Operands> successors_;
};

}  // namespace troupe::detail
