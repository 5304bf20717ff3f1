// Keeps the network's chart parsers between sentences. Each has tables as large as the wiring, and
// many parsers that wait for their transports need only a few at a time.

#pragma once

#include <memory>
#include <mutex>
#include <vector>

#include "agents/network/chart_parser.hpp"

namespace troupe::detail::network {

/// Safe to share between threads.
class ChartPool {
 public:
  /// Null if there is none.
  std::shared_ptr<ChartParser> take() {
    const std::lock_guard guard(mutex_);
    if (spare_.empty()) return nullptr;
    std::shared_ptr<ChartParser> parser = std::move(spare_.back());
    spare_.pop_back();
    return parser;
  }

  void give_back(std::shared_ptr<ChartParser> parser) {
    const std::lock_guard guard(mutex_);
    spare_.push_back(std::move(parser));
  }

 private:
  std::mutex mutex_;
  std::vector<std::shared_ptr<ChartParser>> spare_;
};

}  // namespace troupe::detail::network
