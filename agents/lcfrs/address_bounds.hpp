// An approximation of sets of tree addresses, which shared stacks can compare cheaply.
//
// An address is the path of daughters from the root of a tree to a node. Stacks that are shared
// have ever larger regular sets of those, so the parser keeps only how often each daughter can
// occur in them. Sets that differ in that cannot meet; daughter pointers settle the rest exactly.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>

namespace troupe::detail::lcfrs {

class AddressBounds {
 public:
  /// The set of the empty address.
  AddressBounds() = default;
  /// The set of one step, to a daughter counted from 1.
  static AddressBounds step(std::uint32_t daughter) {
    AddressBounds one;
    one.ranges_.at(std::min<std::size_t>(daughter, one.ranges_.size()) - 1) = {1, 1};
    return one;
  }

  bool operator==(const AddressBounds&) const = default;
  bool empty() const {
    return std::ranges::any_of(ranges_, [](Range range) { return range.least > range.most; });
  }

  /// Concatenation, union and intersection.
  AddressBounds operator+(const AddressBounds& other) const {
    return combine(other, [](Range a, Range b) {
      return Range{std::min(a.least + b.least, endless), std::min(a.most + b.most, endless)};
    });
  }
  AddressBounds operator|(const AddressBounds& other) const {
    return combine(other, [](Range a, Range b) {
      return Range{std::min(a.least, b.least), std::max(a.most, b.most)};
    });
  }
  AddressBounds operator&(const AddressBounds& other) const {
    return combine(other, [](Range a, Range b) {
      return Range{std::max(a.least, b.least), std::min(a.most, b.most)};
    });
  }
  /// A union in which what would grow has no bound, so that a loop comes to rest.
  AddressBounds widened(const AddressBounds& other) const {
    return combine(other, [](Range a, Range b) {
      return Range{std::min(a.least, b.least), b.most > a.most ? endless : a.most};
    });
  }

 private:
  static constexpr std::uint32_t endless = 1U << 30U;

  struct Range {
    std::uint32_t least = 0;
    std::uint32_t most = 0;

    bool operator==(const Range&) const = default;
  };

  template <class Combine>
  AddressBounds combine(const AddressBounds& other, Combine each) const {
    AddressBounds result;
    std::ranges::transform(ranges_, other.ranges_, result.ranges_.begin(), each);
    return result;
  }

  std::array<Range, 3> ranges_;  // the last is for all later daughters
};

}  // namespace troupe::detail::lcfrs
