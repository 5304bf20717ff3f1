// The `SentenceParser` that parses with the network of agents, on any transport.

#pragma once

#include <memory>
#include <mutex>
#include <vector>

#include "agents/engine/sentence_parser.hpp"
#include "agents/network/chart_parser.hpp"
#include "agents/network/transport.hpp"

namespace troupe::detail::network {

/// Chart parsers between sentences. Each has tables as large as the wiring, and many parsers
/// that wait for their transports need only a few at a time. Safe to share between threads.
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
struct ParserSetup {
  TransportFactory transports;
  /// Whether a whole sentence without a filter needs no transport, but runs in shards that deliver
  /// from left to right.
  bool packed = false;
  ChartOptions chart = {};
  ChartPool* pool = nullptr;  ///< if set, for parsers with the same context and options
};

/// `context.wiring` must outlive the parser, and the charts that it stores.
std::unique_ptr<SentenceParser> make_parser(
    const SentenceContext& context, ParserSetup setup, Waker wake = [] {});

inline std::unique_ptr<SentenceParser> make_parser(const SentenceContext& context,
                                                   TransportFactory transports) {
  return make_parser(context, ParserSetup{std::move(transports)});
}

}  // namespace troupe::detail::network
