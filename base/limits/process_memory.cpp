#include "base/limits/process_memory.hpp"

#include <malloc.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <fstream>
#include <string>
#include <vector>

namespace troupe::detail {
namespace {

std::size_t page_bytes() { return static_cast<std::size_t>(sysconf(_SC_PAGESIZE)); }

}  // namespace

std::size_t resident_bytes() {
  std::size_t mapped = 0;
  std::size_t resident = 0;
  std::ifstream("/proc/self/statm") >> mapped >> resident;
  return resident * page_bytes();
}

void return_free_memory() noexcept {
#ifdef __GLIBC__
  // Where another allocator has taken its place, glibc's sets itself up here, without a lock.
  // Nobody waits for this flag, since a forked process may inherit it set.
  static std::atomic<bool> trimming = false;
  if (trimming.exchange(true)) return;
  malloc_trim(0);
  trimming = false;
#endif
}

std::size_t usual_memory_limit() {
  std::size_t bytes = static_cast<std::size_t>(sysconf(_SC_PHYS_PAGES)) * page_bytes();
  std::vector<std::string> files{"/sys/fs/cgroup/memory/memory.limit_in_bytes"};
  std::ifstream groups("/proc/self/cgroup");
  for (std::string line; std::getline(groups, line);) {
    if (!line.starts_with("0::")) continue;
    for (line.erase(0, 3); line.size() > 1; line.erase(line.rfind('/')))
      files.push_back("/sys/fs/cgroup" + line + "/memory.max");
  }
  files.emplace_back("/sys/fs/cgroup/memory.max");
  for (const std::string& file : files) {
    if (std::size_t most = 0; std::ifstream(file) >> most) bytes = std::min(bytes, most);
  }
  return bytes / 2;
}

}  // namespace troupe::detail
