// The network of agents behind the strategy interface, on any carrier.

#pragma once

#include <memory>
#include <mutex>
#include <vector>

#include "agents/network/transport.hpp"
#include "agents/network/chart_parser.hpp"
#include "agents/engine/sentence_parser.hpp"

namespace troupe::detail::network {

/// Chart parsers between sentences. Each has tables as large as the wiring, and many strategies
/// that wait for their carriers need only a few at a time. Safe to share between threads.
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

/// Who delivers the agents' messages.
struct Hosting {
  CarrierFactory carriers;
  /// Whether a whole sentence without a filter needs no carrier, but runs in shards that deliver
  /// from left to right.
  bool packed = false;
  ChartOptions chart = {};
  ChartPool* pool = nullptr;  ///< if set, for strategies with the same context and options
};

/// `context.wiring` must outlive the strategy, and the charts that it stores.
std::unique_ptr<Strategy> make_strategy(
    const Context& context, Hosting hosting, Waker wake = [] {});

inline std::unique_ptr<Strategy> make_strategy(const Context& context, CarrierFactory carriers) {
  return make_strategy(context, Hosting{std::move(carriers)});
}

}  // namespace troupe::detail::network
