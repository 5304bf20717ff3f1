// Runs PHOLD, and ends standard error with a JSON line of figures.
// Usage: phold sequential|timewarp THREADS END

#include <fmt/format.h>

#include <chrono>
#include <string>

#include "runtime/actors/actor_executor.hpp"
#include "tests/support/phold.hpp"

using namespace troupe::detail;

int main(int argc, char** argv) try {
  if (argc != 4) throw std::invalid_argument("usage: phold sequential|timewarp THREADS END");
  const bool sequential = std::string(argv[1]) == "sequential";
  ActorRuntime runtime(std::stoul(argv[2]));
  ActorExecutor executor(runtime);
  const simulation::Phold phold{.end = std::stoul(argv[3])};

  const auto began = std::chrono::steady_clock::now();
  const auto [kernel_stats, digest] = phold.run(
      {sequential ? kernel::Scheduler::sequential : kernel::Scheduler::timewarp}, executor);
  const std::chrono::duration<double, std::milli> taken = std::chrono::steady_clock::now() - began;
  fmt::print("{} {}\n", kernel_stats.committed, digest);
  fmt::print(stderr, "{{\"parse_ms\":{:.3f},\"messages\":{},\"efficiency\":{:.4f}}}\n",
             taken.count(), kernel_stats.committed, kernel_stats.efficiency());
  return 0;
} catch (const std::exception& error) {
  static_cast<void>(std::fputs(error.what(), stderr));
  return 2;
}
