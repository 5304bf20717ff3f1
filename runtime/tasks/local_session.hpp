// A `SessionTask` on this process's threads. It has an actor of its own, which advances a parser.

#pragma once

#include <memory>

#include "runtime/tasks/local_backend.hpp"

namespace troupe::detail {

/// As `Backend::make_session`. Its parser's account goes under `memory`, which may be null. It
/// starts with `tokens`, which have been parsed before.
std::unique_ptr<SessionTask> make_local_session(LocalBackend& backend, TreeWatcher watcher,
                                                Waker answered,
                                                std::shared_ptr<MemoryAccount> memory,
                                                std::vector<Token> tokens = {});

}  // namespace troupe::detail
