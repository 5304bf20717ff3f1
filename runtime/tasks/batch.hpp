// Many sentences in flight at once, their outcomes in input order, within bounded memory.

#pragma once

#include <chrono>
#include <exception>
#include <string>
#include <vector>

#include "agents/engine/sentence_parser.hpp"
#include "troupe/status.hpp"

namespace troupe::detail {

struct Outcome {
  Status status = Status::dead;
  std::string count = "0";  ///< may be empty if it was not demanded
  Forest forest;      ///< empty unless trees or weights were demanded, and there is no extract
  Prospect prospect;  ///< unless complete
  Traffic traffic;
  std::string steps;
  std::optional<Extract> extract;
  std::exception_ptr failure;  ///< if set, the rest means nothing

  /// How much memory it holds, in the units of `Forest::weight`.
  std::size_t weight() const {
    std::size_t sum = forest.weight() + steps.size() / 16;
    for (const Tree& tree : extract ? extract->trees : std::span<const Tree>()) sum += tree.size();
    return sum;
  }
};

/// For one thread to use. Dropping it abandons the sentences that are left.
class Batch {
 public:
  /// No sentence starts while finished forests of this weight wait for an earlier one or the
  /// reader.
  static constexpr std::size_t most_held = 1 << 21;

  Batch() = default;
  Batch(const Batch&) = delete;
  Batch& operator=(const Batch&) = delete;
  virtual ~Batch() = default;

  /// Whether outcomes should be taken before more is submitted.
  virtual bool full() const = 0;
  virtual bool empty() const = 0;
  virtual void submit(std::vector<Token> sentence) = 0;
  /// The finished outcomes that are next in order, after waiting up to `patience` for some.
  virtual std::vector<Outcome> take(std::chrono::milliseconds patience) = 0;
};

}  // namespace troupe::detail
