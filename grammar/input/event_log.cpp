#include "grammar/input/event_log.hpp"

#include <fmt/format.h>

#include "base/limits/budget.hpp"
#include "base/text/unicode.hpp"
#include "base/text/xml.hpp"

namespace troupe::detail {

std::optional<std::vector<Trace>> read_log(std::string_view first, LineReader& lines,
                                           const LogColumns& columns) {
  const std::string name = folded(lines.name());
  const std::string_view start = trimmed(first);
  const bool xes = name.ends_with(".xes") || start.starts_with("<?xml ") ||
                   start.starts_with("<log xes.") || start.starts_with("<log><");
  const bool csv = name.ends_with(".csv") || name.ends_with(".tsv") || columns.given();
  if (!xes && !csv && !is_log_header(first)) return std::nullopt;
  std::string text = std::string(lines.line() - 1, '\n').append(first) + '\n';
  const std::size_t header_end = text.size();
  text += lines.rest();
  // A header alone is more likely a sentence.
  if (!xes && !csv && text.size() == header_end) return std::nullopt;
  return xes ? read_xes(std::move(text), lines.name(), columns)
             : read_csv(text, lines.name(), columns);
}

std::vector<Trace> read_xes(std::string text, const std::string& name, const LogColumns& columns) {
  const Xml xml(std::move(text), name);
  if (Xml::tag(xml.root()) != "log") {
    xml.refuse(xml.root(), Xml::tag(xml.root()) == "ptml"
                               ? "this is a process tree; the grammar comes first, then the log"
                               : "this XML file has no <log>, so it is no XES log");
  }
  const auto value_of = [](const pugi::xml_node& owner, const std::string& key) {
    const pugi::xml_node found =
        owner.find_child_by_attribute("key", key.empty() ? "concept:name" : key.c_str());
    return std::string(trimmed(clean_text(found.attribute("value").value())));
  };
  std::vector<Trace> traces;
  for (const pugi::xml_node& element : xml.root().children()) {
    if (Xml::tag(element) != "trace") continue;
    Trace& trace = traces.emplace_back(Trace{value_of(element, columns.trace), xml.line(element)});
    if (trace.name.empty()) trace.name = std::to_string(traces.size());
    for (const pugi::xml_node& event : element.children()) {
      if (Xml::tag(event) != "event") continue;
      poll_budget();
      trace.lines.push_back(xml.line(event));
      if (!trace.activities.emplace_back(value_of(event, columns.activity)).empty()) continue;
      xml.refuse(event,
                 fmt::format("this event has no {}; the option activity_column names another key",
                             quote(columns.activity.empty() ? "concept:name" : columns.activity)));
    }
  }
  return traces;
}

}  // namespace troupe::detail
