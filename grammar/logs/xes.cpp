// A log in XES (IEEE 1849): global defaults and classifiers, and then traces of events.

#include <fmt/format.h>
#include <re2/re2.h>

#include <algorithm>
#include <map>

#include "base/text/decoder.hpp"
#include "base/text/unicode.hpp"
#include "base/text/xml.hpp"
#include "base/text/xml_stream.hpp"
#include "grammar/logs/event_times.hpp"

namespace troupe::detail {
namespace {

constexpr const char* name_key = "concept:name";
constexpr const char* transition_key = "lifecycle:transition";

std::string attribute_text(const pugi::xml_node& node, const char* name) {
  const std::string_view text = node.attribute(name).value();
  return is_ascii(text) ? std::string(trimmed(text)) : std::string(trimmed(clean_text(text)));
}

/// Empty if the event has no such attribute.
std::string value_in(const pugi::xml_node& event, const std::string& key) {
  const bool plain = is_ascii(key);
  for (const pugi::xml_node& child : event.children()) {
    if (plain ? key == child.attribute("key").value() : key == attribute_text(child, "key"))
      return attribute_text(child, "value");
  }
  return {};
}

bool has_xes_name(const LineReader& lines) {
  return unpacked_name(folded(lines.name())).ends_with(".xes");
}

class XesReader {
 public:
  XesReader(LineReader& lines, const LogOptions& options)
      : xml_(lines, "trace"),
        options_(options),
        builder_(lines.name(), options),
        is_marked_(has_xes_name(lines)) {
    if (!options.time_column.empty() && options.time_column != no_time_column)
      times_.emplace_back(options.time_column);
    if (!times_.empty() && !options.date_column.empty()) times_.emplace_back(options.date_column);
  }

  EventLog read() && {
    while (const auto part = xml_.next()) {
      if (part->depth == 0) check_root(*part);
      if (part->depth == 1) read_in_log(*part);
      if (part->depth == 2) read_in_trace(*part);
    }
    report_stray_events();
    if (traces_ == 0 && builder_.events().empty() && (foreign_line_ > 0 || !is_marked_)) {
      builder_.refuse(foreign_line_ > 0 ? foreign_line_ : root_line_,
                      "this XML file has no <trace> in its <log>, so it is no XES log");
    }
    if (!options_.case_column.empty() && traces_ > 0 && !any_named_) {
      builder_.warn(first_trace_line_,
                    fmt::format("no trace has {}, which the option case_column names, so the cases "
                                "are numbered",
                                quote(options_.case_column)));
    }
    const EventOrder order = order_by_time(builder_, times_, first_trace_line_);
    return std::move(builder_).finish(order);
  }

 private:
  /// A classifier as it is written. A key may have spaces, so only an event tells where one ends.
  struct Declaration {
    std::string name;
    std::string keys;
    std::size_t line;
  };

  void check_root(const XmlStream::Part& root) {
    root_line_ = root.line;
    is_marked_ = is_marked_ || !root.node.attribute("xes.version").empty();
    if (Xml::tag(root.node) == "log") return;
    builder_.refuse(root.line, Xml::tag(root.node) == "ptml"
                                   ? "this is a process tree; the grammar comes first, then the log"
                                   : "this XML file has no <log>, so it is no XES log");
  }

  void read_in_log(const XmlStream::Part& part) {
    const std::string_view tag = Xml::tag(part.node);
    if (tag == "trace") {
      if (traces_++ == 0) first_trace_line_ = part.line;
      trace_ = builder_.add_trace(std::to_string(traces_), part.line);
      named_ = false;
    } else if (tag == "event") {
      read_stray_event(part);
    } else if (tag == "global" || tag == "classifier") {
      read_declaration(part, attribute_text(part.node, "scope") == "trace");
    }
    const bool is_own = tag == "trace" || tag == "event" || tag == "global" ||
                        tag == "classifier" || tag == "extension" ||
                        !part.node.attribute("key").empty();
    is_marked_ = is_marked_ || is_own;
    if (!is_own && foreign_line_ == 0) foreign_line_ = part.line;
  }

  void read_declaration(const XmlStream::Part& part, bool of_traces) {
    if (Xml::tag(part.node) == "classifier") {
      (of_traces ? case_declarations_ : declarations_)
          .push_back(
              {attribute_text(part.node, "name"), attribute_text(part.node, "keys"), part.line});
      return;
    }
    for (const pugi::xml_node& child : part.node.children()) {
      const std::string& key = global_keys_.emplace_back(attribute_text(child, "key"));
      // The default for a name is a placeholder, such as __INVALID__.
      if (!of_traces && key != name_key) defaults_[key] = attribute_text(child, "value");
    }
  }

  void read_in_trace(const XmlStream::Part& part) {
    if (Xml::tag(part.node) == "event") return read_event(trace_, part);
    if (named_ || attribute_text(part.node, "key") !=
                      (options_.case_column.empty() ? name_key : options_.case_column))
      return;
    any_named_ = named_ = true;
    if (std::string name = attribute_text(part.node, "value"); !name.empty())
      builder_.name_trace(trace_, std::move(name));
  }

  /// An event outside all traces belongs to the case that its own attributes name.
  void read_stray_event(const XmlStream::Part& part) {
    std::vector<std::string> keys{options_.case_column.empty() ? "case:concept:name"
                                                               : options_.case_column};
    if (options_.case_column.empty() && !case_declarations_.empty())
      keys = keys_in(case_declarations_.front().keys, known_keys(part));
    std::string name;
    for (const std::string& key : keys)
      name += (name.empty() ? "" : "+") + value_in(part.node, key);
    if (!name.empty()) return read_event(builder_.trace_named(name, part.line), part);
    if (strays_++ == 0) first_stray_line_ = part.line;
  }

  void report_stray_events() const {
    if (strays_ == 0) return;
    const std::string cause =
        fmt::format("{} in no trace; the option case_column names a key that gives the case",
                    strays_ == 1 ? "this event is" : fmt::format("{} events are", strays_));
    if (builder_.events().empty()) builder_.refuse(first_stray_line_, cause);
    builder_.warn(first_stray_line_, "left out: " + cause);
  }

  void read_event(std::uint32_t trace, const XmlStream::Part& part) {
    if (builder_.keys().empty()) builder_.offer(classifiers(part), transition_key);
    values_.clear();
    for (const std::string& key : builder_.keys()) {
      if (!values_.emplace_back(value_in(part.node, key)).empty()) continue;
      if (const auto usual = defaults_.find(key); usual != defaults_.end())
        values_.back() = usual->second;
    }
    if (!builder_.add_event(trace, part.line, values_)) return;
    for (TimeColumn& column : times_) {
      const std::string time = value_in(part.node, column.name());
      if (time.empty()) {
        builder_.refuse(part.line,
                        fmt::format("this event has no {} to be sorted by", quote(column.name())));
      }
      column.add(time);
    }
  }

  std::vector<std::string> known_keys(const XmlStream::Part& event) const {
    std::vector<std::string> known = global_keys_;
    known.emplace_back(transition_key);
    for (const pugi::xml_node& child : event.node.children())
      known.push_back(attribute_text(child, "key"));
    return known;
  }

  std::vector<Classifier> classifiers(const XmlStream::Part& first_event) {
    const std::vector<std::string> known = known_keys(first_event);
    for (const Declaration& own : declarations_)
      declared_.push_back({own.name, keys_in(own.keys, known), own.line});
    std::erase_if(declared_, [](const Classifier& own) { return own.keys.empty(); });
    if (!options_.classifier.empty()) return {named_classifier(first_event)};
    const std::string key = options_.activity_column.empty() ? name_key : options_.activity_column;
    std::vector<Classifier> all{{.keys = {key}}};
    if (options_.activity_column.empty()) all.insert(all.end(), declared_.begin(), declared_.end());
    // ProM offers this one for every log.
    all.push_back({.keys = {key, transition_key}, .line = first_event.line});
    return all;
  }

  /// The option is a declared name, or else a list of keys.
  Classifier named_classifier(const XmlStream::Part& first_event) const {
    const std::string& wanted = options_.classifier;
    auto found = std::ranges::find(declared_, wanted, &Classifier::name);
    if (found == declared_.end()) {
      found = std::ranges::find(declared_, folded(wanted),
                                [](const Classifier& own) { return folded(own.name); });
    }
    if (found != declared_.end()) return *found;
    const std::vector<std::string> known = known_keys(first_event);
    Classifier listed{.keys = keys_in(wanted, known)};
    const auto is_known = [&](const std::string& key) {
      return std::ranges::count(known, key) > 0;
    };
    if (!listed.keys.empty() && std::ranges::all_of(listed.keys, is_known)) return listed;
    std::string choices;
    for (const Classifier& own : declared_) choices += quote(own.name) + ", or ";
    builder_.refuse(declared_.empty() ? first_event.line : declared_.front().line,
                    fmt::format("the log has no classifier {}; the option classifier takes {}keys, "
                                "as in '{} {}'",
                                quote(wanted), choices, name_key, transition_key));
  }

  XmlStream xml_;
  const LogOptions& options_;
  LogBuilder builder_;
  bool is_marked_;  // whether anything beside the root's name says that the file is XES
  std::size_t root_line_ = 1;
  std::size_t foreign_line_ = 0;  // of the first child of the root that XES does not have
  std::vector<Declaration> declarations_;
  std::vector<Declaration> case_declarations_;
  std::vector<Classifier> declared_;
  std::vector<std::string> global_keys_;
  std::map<std::string, std::string> defaults_;
  std::vector<TimeColumn> times_;
  std::vector<std::string> values_;
  std::uint32_t trace_ = 0;
  bool named_ = false;  // whether that trace has its name
  bool any_named_ = false;
  std::size_t traces_ = 0;
  std::size_t first_trace_line_ = 1;
  std::size_t strays_ = 0;
  std::size_t first_stray_line_ = 0;
};

}  // namespace

bool is_xes(const LineReader& lines, const std::function<bool(std::string_view)>& is_word) {
  const std::string_view ahead = lines.ahead().substr(0, 65536);
  const std::string_view first = trimmed(ahead.substr(0, ahead.find_first_of("\r\n")));
  if (first.empty()) return false;
  if (has_xes_name(lines) || first.starts_with("<?xml ") || first.starts_with("<log xes.") ||
      first.starts_with("<log><"))
    return true;
  if (first[0] != '<') return false;
  static const RE2 root(R"((?s)^[^<]*(<[!?].*?>\s*)*<(\w+:)?log[\s>])", RE2::Latin1);
  return RE2::PartialMatch(std::string(ahead), root) && !is_word(split_words(first).front());
}

EventLog read_xes(LineReader& lines, const LogOptions& options) {
  return XesReader(lines, options).read();
}

}  // namespace troupe::detail
