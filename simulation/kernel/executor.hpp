// The interface that runs a kernel's partitions on threads. The kernel itself starts no thread.

#pragma once

#include <cstddef>
#include <exception>
#include <functional>
#include <span>

namespace troupe::detail::kernel {

enum class Turn {
  done,
  busy,     ///< wants another turn
  waiting,  ///< wants one when it is woken
};

class Executor {
 public:
  Executor() = default;
  Executor(const Executor&) = delete;
  Executor& operator=(const Executor&) = delete;
  virtual ~Executor() = default;

  /// How many partitions it serves at once.
  virtual std::size_t size() const = 0;
  /// Whether they all have a core, so that it pays one to spin while it waits for another.
  virtual bool parallel() const = 0;
  /// Gives turns to the first `partitions` until each is done. `turn` does not throw.
  virtual void run(std::size_t partitions, const std::function<Turn(std::size_t)>& turn) = 0;
  /// May be called in any partition's turn.
  virtual void wake(std::size_t partition) = 0;
};

/// A turn must not throw, so it stores its exception. This throws the first one, if there is any.
inline void rethrow_first(std::span<const std::exception_ptr> failures) {
  for (const std::exception_ptr& failure : failures) {
    if (failure) std::rethrow_exception(failure);
  }
}

}  // namespace troupe::detail::kernel
