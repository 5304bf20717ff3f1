// Encodings, event logs and restrictions.
#include <string>
#include <string_view>
#include <vector>

#include "agents/semantics/restrictions.hpp"
#include "base/text/unicode.hpp"
#include "grammar/logs/event_log.hpp"
#include "tests/fuzz/target.hpp"

namespace troupe::fuzzing {

void take(std::string_view bytes) {
  const std::string text = LineReader::of_text(bytes, "t").rest();
  insist(is_utf8(text));
  unless_refused([&] { read_restrictions(LineReader::of_text(text, "r"), sample_language()); });
  LineReader lines = LineReader::of_text(bytes, "log");
  lines.ready();
  std::optional<EventLog> log;
  if (is_xes(lines, [](std::string_view) { return false; })) {
    log = read_xes(lines, {});
  } else if (const auto first = lines.next(); first && !trimmed(*first).empty()) {
    log = read_csv(std::string(*first), lines, {});
  }
  if (log) insist(std::ranges::is_sorted(log->events, {}, &EventLog::Event::trace));
}

}  // namespace troupe::fuzzing
