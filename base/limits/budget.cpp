#include "base/limits/budget.hpp"

#include <fmt/format.h>
#include <malloc.h>
#include <unistd.h>

#include <atomic>
#include <fstream>
#include <mutex>
#include <string>
#include <utility>
#include <vector>

namespace troupe::detail {
namespace {

thread_local Budget* current_budget = nullptr;  // NOLINT(*-non-const-global-variables)

constexpr std::chrono::milliseconds between_looks(2);

std::size_t page_bytes() { return static_cast<std::size_t>(sysconf(_SC_PAGESIZE)); }

/// All sentences under way share one reading, if it is from their last pause between looks.
std::size_t recent_resident_bytes(Budget::Clock::time_point now) {
  static std::atomic<Budget::Clock::time_point> read_at;
  static std::atomic<std::size_t> bytes;
  if (now - read_at.load() >= between_looks) {
    bytes = resident_bytes();
    read_at = now;
  }
  return bytes;
}

}  // namespace

std::size_t resident_bytes() {
  std::size_t mapped = 0;
  std::size_t resident = 0;
  std::ifstream("/proc/self/statm") >> mapped >> resident;
  return resident * page_bytes();
}

void return_free_memory() {
#ifdef __GLIBC__
  // Where another allocator has taken its place, glibc's sets itself up here, without a lock.
  static std::mutex mutex;
  const std::lock_guard guard(mutex);
  malloc_trim(0);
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
  // A table that doubles takes half as much again before anyone looks.
  return bytes / 2;
}

Budget::Scope::Scope(Budget& budget) : outer_(std::exchange(current_budget, &budget)) {}

Budget::Scope::~Scope() { current_budget = outer_; }

Budget::Budget(const Limits& limits)
    : limits_(limits), began_(Clock::now()), next_look_(began_ + between_looks) {}

void Budget::check() {
  if (stop_.stop_requested()) throw LimitError("the sentence was abandoned");
  const Clock::time_point now = Clock::now();
  if (limits_.seconds > 0 &&
      std::chrono::duration<double>(now - began_).count() > limits_.seconds) {
    throw TimeoutError(fmt::format(
        "the sentence is past the time limit of {} s (the option timeout)", limits_.seconds));
  }
  if (limits_.bytes == 0 || now < next_look_) return;
  next_look_ = now + between_looks;
  // What earlier sentences have left behind is not this one's fault.
  constexpr std::size_t slack = 4 << 20;
  const std::size_t bytes = recent_resident_bytes(now);
  least_bytes_ = std::min(least_bytes_, bytes);
  if (bytes <= std::max(limits_.bytes, least_bytes_ + slack)) return;
  check_room(0);
}

void Budget::check_room(std::size_t bytes) const {
  const auto fits = [&] { return limits_.bytes == 0 || resident_bytes() + bytes <= limits_.bytes; };
  if (fits()) return;
  return_free_memory();
  if (fits()) return;
  throw MemoryError(
      fmt::format("the sentence is past the memory limit of {} MiB (the option max_memory)",
                  limits_.bytes >> 20U));
}

void check_budget_room(std::size_t bytes) {
  if (current_budget != nullptr) current_budget->check_room(bytes);
}

void check_budget() {
  if (current_budget != nullptr) current_budget->check();
}

}  // namespace troupe::detail
