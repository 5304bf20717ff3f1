// The base class of batches. A batch parses many sentences at once in bounded memory, and gives
// their results in input order.

#pragma once

#include <chrono>
#include <exception>
#include <string>
#include <vector>

#include "runtime/tasks/parse_task.hpp"

namespace troupe::detail {

/// For one thread to use. Dropping it abandons the sentences that are left.
class Batch {
 public:
  /// No sentence starts while finished results of this size wait for an earlier one or the
  /// reader.
  static constexpr std::size_t most_held = 1 << 21;
  /// What may be submitted and not yet taken, in this process or for each node. A few sentences
  /// for each thread or node always may.
  static constexpr std::size_t window_sentences = 1024;
  static constexpr std::size_t window_words = 1 << 16;

  Batch() = default;
  Batch(const Batch&) = delete;
  Batch& operator=(const Batch&) = delete;
  virtual ~Batch() = default;

  /// Whether results should be taken before more is submitted.
  virtual bool full() const = 0;
  virtual bool empty() const = 0;
  /// Tells that the caller takes memory to make an input, until its next `submit` or `take`. False
  /// means that it has to wait, since a sentence needs all the room.
  virtual bool announce_input() { return true; }
  virtual void submit(ParseInput input) = 0;
  /// The finished results that are next in order, after waiting up to `patience` for some.
  virtual std::vector<ParseResult> take(std::chrono::milliseconds patience) = 0;
};

}  // namespace troupe::detail
