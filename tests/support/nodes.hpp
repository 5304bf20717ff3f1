// Real `troupe node` processes on loopback.

#pragma once

#include <sys/types.h>

#include <cstdint>
#include <string>
#include <vector>

namespace troupe::testing {

class Nodes {
 public:
  /// Returns when all are listening.
  explicit Nodes(std::size_t count, const std::string& options = "--threads 1");
  Nodes(const Nodes&) = delete;
  Nodes& operator=(const Nodes&) = delete;
  ~Nodes();

  /// For `--nodes`: the first `count`.
  std::string list(std::size_t count = SIZE_MAX) const;
  const std::string& address(std::size_t node) const { return addresses_[node]; }
  pid_t process(std::size_t node) const { return processes_[node]; }
  /// Sends SIGTERM, and returns whether the node then ends with status 0.
  bool stops_cleanly(std::size_t node);

 private:
  std::vector<pid_t> processes_;
  std::vector<std::string> addresses_;
};

/// Random requests for `troupe live`, under three tags.
std::string random_script(unsigned seed, std::size_t edits);
/// A command that cuts from `live`'s replies what depends on timing.
inline constexpr const char* without_message_counts =
    R"(sed -u -E 's/,"messages":[0-9]+,"anti_messages":[0-9]+,"rejected":[0-9]+//')";

}  // namespace troupe::testing
