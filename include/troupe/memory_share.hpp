// The part of a parser's memory that one client of a server holds.

#pragma once

#include <cstddef>
#include <memory>

namespace troupe {

class Parser;

namespace detail {
struct Access;
}

/// The sessions that are opened in a share count as one holder of memory, together with what their
/// owner adds. When a limit is reached, the largest of them is refused its edit, or if it is idle,
/// is parsed again when it is next needed.
class MemoryShare {
 public:
  /// It counts toward the parser's `Options::max_memory`. Unless `max_memory` is 0, that is a limit
  /// of its own.
  explicit MemoryShare(const Parser& parser, std::size_t max_memory = 0);

  /// Counts memory that the owner holds for the client, such as buffers, or takes it off again.
  void add(std::ptrdiff_t bytes) const;
  /// What it holds in this process.
  std::size_t bytes() const;
  /// Whether it was the largest holder at the parser's limit, and had nothing but words and what
  /// was added. It then takes no more words, and its owner should drop it and its sessions.
  bool revoked() const;

 private:
  friend detail::Access;
  struct Data;

  std::shared_ptr<const Data> data_;
};

}  // namespace troupe
