#include "apps/service/metrics.hpp"

#include <algorithm>
#include <string_view>

#include <fmt/format.h>

#include "base/limits/process_memory.hpp"

namespace troupe::service {
namespace {

/// An address has no control characters.
std::string label_value(std::string_view text) {
  std::string escaped;
  for (const char byte : text) {
    if (byte == '"' || byte == '\\') escaped += '\\';
    escaped += byte;
  }
  return escaped;
}

}  // namespace

void Metrics::count_parse(double seconds) {
  ++parses.at(static_cast<std::size_t>(std::ranges::lower_bound(bounds, seconds) - bounds.begin()));
  parse_seconds += seconds;
}

std::string Metrics::text(std::span<const NodeUsage> nodes) const {
  std::string all;
  const auto head = [&](std::string_view name, std::string_view type, std::string_view help) {
    all += fmt::format("# HELP {0} {1}\n# TYPE {0} {2}\n", name, help, type);
  };
  const auto add = [&](std::string_view name, std::string_view type, std::string_view help,
                       std::uint64_t value) {
    head(name, type, help);
    all += fmt::format("{} {}\n", name, value);
  };
  head("troupe_responses_total", "counter", "HTTP responses, by status.");
  for (const auto& [status, count] : responses)
    all += fmt::format("troupe_responses_total{{code=\"{}\"}} {}\n", status, count);
  add("troupe_live_requests_total", "counter", "Requests on WebSockets.", live_requests);
  add("troupe_cancelled_total", "counter", "Requests whose client left before the answer.",
      cancelled);
  add("troupe_connections", "gauge", "Open connections, WebSockets included.", connections);
  add("troupe_websockets", "gauge", "WebSockets whose tags are held.", websockets);
  add("troupe_queued_requests", "gauge", "Requests that are not answered yet.", queued);
  add("process_resident_memory_bytes", "gauge", "Resident memory.", detail::resident_bytes());
  const auto add_by_node = [&](std::string_view name, std::string_view type, std::string_view help,
                               auto member) {
    if (!nodes.empty()) head(name, type, help);
    for (const NodeUsage& node : nodes) {
      all += fmt::format("{}{{node=\"{}\"}} {}\n", name, label_value(node.address),
                         static_cast<std::size_t>(node.*member));
    }
  };
  add_by_node("troupe_node_up", "gauge", "Whether a node takes work.", &NodeUsage::ready);
  add_by_node("troupe_node_losses_total", "counter", "How often a node was lost.",
              &NodeUsage::losses);
  add_by_node("troupe_node_sentences_total", "counter",
              "Requests for the default engine that a node has answered.", &NodeUsage::sentences);
  head("troupe_parse_seconds", "histogram", "From a request to /v1/parse to its answer.");
  std::uint64_t count = 0;
  for (std::size_t i = 0; i < parses.size(); ++i) {
    count += parses.at(i);
    all += fmt::format("troupe_parse_seconds_bucket{{le=\"{}\"}} {}\n",
                       i < bounds.size() ? fmt::format("{}", bounds.at(i)) : "+Inf", count);
  }
  return all + fmt::format("troupe_parse_seconds_sum {}\ntroupe_parse_seconds_count {}\n",
                           parse_seconds, count);
}

}  // namespace troupe::service
