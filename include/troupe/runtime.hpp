// Worker threads that several parsers and simulators can share.

#pragma once

#include <cstddef>
#include <functional>
#include <memory>

namespace troupe {

namespace detail {
struct Access;
class ActorRuntime;
}  // namespace detail

class Runtime {
 public:
  /// 0 threads is one for each core. Throws `LimitError` if they cannot be started.
  explicit Runtime(std::size_t threads = 0);

  std::size_t threads() const;
  /// How many actors have been spawned so far.
  std::size_t actors() const;
  /// Has one of the threads call `work`, which must not throw, and should be short. On those
  /// threads, a call that would wait for a parser throws `Error`.
  void post(std::function<void()> work) const;

 private:
  friend detail::Access;

  std::shared_ptr<detail::ActorRuntime> actors_;
};

}  // namespace troupe
