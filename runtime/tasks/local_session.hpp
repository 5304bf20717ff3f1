// A driver on this process's threads: an actor of its own that advances a strategy.

#pragma once

#include <memory>

#include "runtime/tasks/local_backend.hpp"

namespace troupe::detail {

/// The two functions may be empty. They are called on the engine's threads, one call at a time:
/// `answered` when a question's future is ready.
std::unique_ptr<Driver> make_local_driver(Engine& engine, TreeWatcher watcher, Waker answered = {});

}  // namespace troupe::detail
