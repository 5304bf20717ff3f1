// A node's least-recently-used cache of compiled grammars, keyed by the hash of their source.

#pragma once

#include <list>
#include <mutex>
#include <optional>
#include <string>

#include "runtime/tasks/local_backend.hpp"

namespace troupe::detail::cluster {

/// Safe to share between threads, but not for the runtime's workers.
class BackendCache {
 public:
  /// Keeps the `most` that were used last, as far as their sources fit in 256 MiB.
  BackendCache(std::size_t most, std::shared_ptr<ActorRuntime> runtime);

  std::optional<LocalBackend> find(const std::string& digest);
  /// `source` is a serialised `wire::GrammarSource`. Throws `Error` for a bad one.
  LocalBackend compile(const std::string& source);

 private:
  struct Entry {
    std::string digest;
    std::size_t bytes;
    LocalBackend backend;
  };

  std::size_t most_;
  std::shared_ptr<ActorRuntime> runtime_;
  std::shared_ptr<MemoryAccount> memory_;  // of the whole node
  std::mutex mutex_;
  std::list<Entry> entries_;  // the last used first
};

}  // namespace troupe::detail::cluster
