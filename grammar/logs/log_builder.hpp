// Collects the events that a reader finds in a log, keeps those of the wanted lifecycle
// transitions, and chooses the classifier that makes activities of them (IEEE 1849, "Event
// classifiers").
#pragma once

#include <boost/container_hash/hash.hpp>
#include <boost/unordered/unordered_flat_map.hpp>
#include <cstdint>
#include <set>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "grammar/logs/event_log.hpp"

namespace troupe::detail {

/// An event's activity is the values of the keys, joined by `+`.
struct Classifier {
  std::string name;  ///< empty unless the log declares it
  std::vector<std::string> keys;
  std::size_t line = 1;
};

/// Indices of events, by trace.
using EventOrder = std::vector<std::uint32_t>;

class LogBuilder {
 public:
  /// `options` must outlive it.
  LogBuilder(std::string source, const LogOptions& options);

  const LogOptions& options() const { return options_; }
  [[noreturn]] void refuse(std::size_t line, std::string_view cause) const;
  void warn(std::size_t line, std::string_view message, std::string_view kind = "warning") const;

  /// Before the first event: the classifiers to choose from, of which the first wins a tie, and the
  /// key of the lifecycle transition.
  void offer(std::vector<Classifier> classifiers, const std::string& transition_key);
  /// The keys whose values `add_event` takes.
  const std::vector<std::string>& keys() const { return keys_; }

  std::uint32_t add_trace(std::string name, std::size_t line);
  void name_trace(std::uint32_t trace, std::string name) {
    log_.traces[trace].name = std::move(name);
  }
  /// The trace of that name, which begins at `line` if it is new.
  std::uint32_t trace_named(const std::string& name, std::size_t line);
  /// A value is empty if the event lacks it. Returns whether the event is kept.
  bool add_event(std::uint32_t trace, std::size_t line, const std::vector<std::string>& values);

  /// In the order of the file, with their classes for activities.
  const std::vector<EventLog::Event>& events() const { return log_.events; }
  EventOrder file_order() const;
  EventLog finish(const EventOrder& order) &&;

 private:
  /// The events that have the same values for all keys.
  struct Class {
    std::vector<std::string> values;
    std::size_t first_line;
    bool kept;
    std::size_t events = 0;
  };

  /// Empty if the class lacks one of the keys, which `missing` then gets.
  std::string activity_of(const Class& own, const Classifier& classifier,
                          std::string* missing = nullptr) const;
  const Classifier& choose_classifier() const;
  void check_transitions(const Classifier& chosen) const;

  std::string source_;
  const LogOptions& options_;
  std::set<std::string> wanted_transitions_;
  std::vector<Classifier> classifiers_;
  std::vector<std::string> keys_;  // the transition's comes first
  boost::unordered_flat_map<std::vector<std::string>, std::uint32_t> class_numbers_;
  std::vector<Class> classes_;
  boost::unordered_flat_map<std::string, std::uint32_t> trace_numbers_;
  EventLog log_;
};

/// The keys in a classifier's list. A key with spaces is in single quotes, or is one of `known`.
std::vector<std::string> keys_in(std::string_view list, std::span<const std::string> known);

}  // namespace troupe::detail
