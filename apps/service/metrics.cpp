#include "apps/service/metrics.hpp"

#include <algorithm>
#include <string_view>

#include <fmt/format.h>

#include "base/limits/budget.hpp"

namespace troupe::service {

void Metrics::count_parse(double seconds) {
  ++parses.at(static_cast<std::size_t>(std::ranges::lower_bound(bounds, seconds) - bounds.begin()));
  parse_seconds += seconds;
}

std::string Metrics::text() const {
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
