// The `SentenceParser` that parses with the network of agents, on any transport.

#pragma once

#include <memory>

#include "agents/engine/sentence_parser.hpp"
#include "agents/network/chart_pool.hpp"
#include "agents/network/transport.hpp"

namespace troupe::detail::network {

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
