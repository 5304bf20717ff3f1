// Parsing that goes on behind the caller: one sentence, or a batch whose results come in order.

#pragma once

#include <chrono>
#include <memory>
#include <vector>

#include "troupe/input.hpp"
#include "troupe/result.hpp"

namespace troupe {

/// A result that is still to come. For one thread at a time. Dropping it abandons the work; a
/// callback that has begun is then waited for, and one that has not is never called.
class Task {
 public:
  Task(Task&&) noexcept;
  Task& operator=(Task&&) noexcept;
  ~Task();

  /// Whether `get` would return at once, after waiting up to `patience` for that.
  bool ready(std::chrono::milliseconds patience = {}) const;
  /// Waits for the result.
  Result get();
  /// Stops a sentence soon, whose failure is then a `CancelledError`. Any thread may call it. It
  /// does nothing to a result that is there, or to a session's question.
  void cancel();

 private:
  friend detail::Access;
  struct Data;
  explicit Task(std::unique_ptr<Data> data);

  std::unique_ptr<Data> data_;
};

/// Many sentences, parsed at once within bounded memory. For one thread at a time, which is not one
/// of the runtime's. Dropping it abandons the sentences that are left.
class Batch {
 public:
  Batch(Batch&&) noexcept;
  Batch& operator=(Batch&&) noexcept;
  ~Batch();

  void submit(Sentence sentence);
  /// Whether results should be taken before more is submitted.
  bool full() const;
  /// Whether all results have been taken.
  bool empty() const;
  /// The finished results that are next in order, after waiting up to `patience` for some. Throws
  /// `ClusterError` if there is none, and no node is left.
  std::vector<Result> take(std::chrono::milliseconds patience);

 private:
  friend class Parser;
  struct Data;
  explicit Batch(std::unique_ptr<Data> data);

  std::unique_ptr<Data> data_;
};

}  // namespace troupe
