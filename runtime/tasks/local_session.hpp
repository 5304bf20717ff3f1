// A `SessionTask` on this process's threads. It has an actor of its own, which advances a parser.

#pragma once

#include <memory>

#include "runtime/tasks/local_backend.hpp"

namespace troupe::detail {

/// As `Backend::make_session`.
std::unique_ptr<SessionTask> make_local_session(LocalBackend& backend, TreeWatcher watcher,
                                                Waker answered);

}  // namespace troupe::detail
