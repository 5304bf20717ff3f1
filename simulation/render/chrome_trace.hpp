// Writes every message that a simulation handled in Chrome's trace event format. A round is shown
// as a process, a processor as a thread, and a unit of time as a microsecond. A flow leads from
// each handling to those that take its messages.

#pragma once

#include <string>

#include "agents/network/wiring.hpp"
#include "simulation/machine/results.hpp"

namespace troupe::detail::simulation {

class ChromeTrace {
 public:
  explicit ChromeTrace(const network::Wiring& wiring) : wiring_(wiring) {}

  /// `round` has its handlings. Returns false, and adds nothing, if they are past the limit.
  bool add(const std::string& name, const Round& round);
  std::string json() const { return text_ + "\n]}\n"; }

 private:
  void add_event(const std::string& fields);

  const network::Wiring& wiring_;
  std::string text_ = R"({"traceEvents":[)";
  std::size_t rounds_ = 0;
  std::size_t handlings_ = 0;
  std::size_t flows_ = 0;
};

}  // namespace troupe::detail::simulation
