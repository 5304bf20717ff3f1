// Encodings, event logs and restrictions.
#include <string>
#include <string_view>
#include <vector>

#include "agents/semantics/restrictions.hpp"
#include "base/text/unicode.hpp"
#include "grammar/input/event_log.hpp"
#include "tests/fuzz/target.hpp"

namespace troupe::fuzzing {

void take(std::string_view bytes) {
  const std::string text = LineReader::of_text(bytes, "t").rest();
  insist(is_utf8(text));
  unless_refused([&] { read_restrictions(LineReader::of_text(text, "r"), sample_language()); });
  LineReader lines = LineReader::of_text(text, "log");
  const std::string first(lines.next().value_or(""));
  if (trimmed(first).empty()) return;
  for (const Trace& trace : read_log(first, lines, {}).value_or(std::vector<Trace>()))
    insist(trace.lines.size() == trace.activities.size());
}

}  // namespace troupe::fuzzing
