#include "grammar/logs/log_builder.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <numeric>

#include "base/limits/budget.hpp"
#include "base/limits/limits.hpp"
#include "base/text/failure.hpp"
#include "base/text/unicode.hpp"
#include "troupe/error.hpp"

namespace troupe::detail {
namespace {

/// An event that states no transition is a completed one.
constexpr std::string_view usual_transition = "complete";

/// Those of the standard lifecycle model of XES.
constexpr std::array<std::string_view, 13> standard_transitions{
    "assign", "ate_abort", "autoskip", "complete", "manualskip", "pi_abort", "reassign",
    "resume", "schedule",  "start",    "suspend",  "unknown",    "withdraw"};

std::string transition_in(const std::vector<std::string>& values) {
  return values[0].empty() ? std::string(usual_transition) : values[0];
}

}  // namespace

LogBuilder::LogBuilder(std::string source, const LogOptions& options)
    : source_(std::move(source)), options_(options) {
  if (!options.classifier.empty() && !options.activity_column.empty())
    throw Error(
        "the option classifier and the option activity_column both say what an activity is");
  std::string list = folded(options.lifecycle);
  std::ranges::replace(list, ',', ' ');
  for (const std::string_view transition : split_words(list))
    wanted_transitions_.emplace(transition);
}

void LogBuilder::refuse(std::size_t line, std::string_view cause) const {
  refuse_at(source_, line, cause);
}

void LogBuilder::warn(std::size_t line, std::string_view message, std::string_view kind) const {
  if (options_.on_warning)
    options_.on_warning(fmt::format("{}:{}: {}: {}", source_, line, kind, message));
}

void LogBuilder::offer(std::vector<Classifier> classifiers, const std::string& transition_key) {
  classifiers_ = std::move(classifiers);
  keys_ = {transition_key};
  for (const Classifier& classifier : classifiers_) {
    for (const std::string& key : classifier.keys) {
      poll_budget(keys_.size());
      if (std::ranges::count(keys_, key) == 0) keys_.push_back(key);
    }
  }
}

std::uint32_t LogBuilder::add_trace(std::string name, std::size_t line) {
  log_.traces.push_back({std::move(name), line});
  return static_cast<std::uint32_t>(log_.traces.size() - 1);
}

std::uint32_t LogBuilder::trace_named(const std::string& name, std::size_t line) {
  const auto [known, fresh] = trace_numbers_.try_emplace(name);
  if (fresh) known->second = add_trace(name, line);
  return known->second;
}

bool LogBuilder::add_event(std::uint32_t trace, std::size_t line,
                           const std::vector<std::string>& values) {
  poll_budget();
  if (log_.events.size() == limits::records) {
    throw LimitError(fmt::format("{}:{}: the log is past the limit of {} events", source_, line,
                                 limits::records));
  }
  const auto [known, fresh] = class_numbers_.try_emplace(values, classes_.size());
  if (fresh) {
    classes_.push_back({values, line,
                        wanted_transitions_.empty() ||
                            wanted_transitions_.contains(folded(transition_in(values)))});
  }
  Class& own = classes_[known->second];
  if (!own.kept) return false;
  ++own.events;
  log_.events.push_back({line, trace, known->second});
  return true;
}

EventOrder LogBuilder::file_order() const {
  std::vector<std::uint32_t> starts(log_.traces.size() + 1);
  for (const EventLog::Event& event : log_.events) ++starts[event.trace + 1];
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  EventOrder order(log_.events.size());
  for (std::uint32_t i = 0; i < order.size(); ++i) order[starts[log_.events[i].trace]++] = i;
  return order;
}

std::string LogBuilder::activity_of(const Class& own, const Classifier& classifier,
                                    std::string* missing) const {
  std::string activity;
  for (const std::string& key : classifier.keys) {
    const auto index = static_cast<std::size_t>(std::ranges::find(keys_, key) - keys_.begin());
    const std::string value = index == 0 ? transition_in(own.values) : own.values[index];
    if (value.empty() && missing != nullptr) *missing = key;
    if (value.empty()) return {};
    activity += (activity.empty() ? "" : "+") + value;
  }
  return activity;
}

/// The one under which the model has the most events.
const Classifier& LogBuilder::choose_classifier() const {
  if (classifiers_.size() == 1 || !options_.knows) return classifiers_.front();
  std::vector<std::size_t> known;
  for (const Classifier& classifier : classifiers_) {
    known.push_back(0);
    for (const Class& own : classes_) {
      poll_budget();
      const std::string activity = activity_of(own, classifier);
      if (!activity.empty() && options_.knows(activity)) known.back() += own.events;
    }
  }
  const auto best = static_cast<std::size_t>(std::ranges::max_element(known) - known.begin());
  const Classifier& chosen = classifiers_[best];
  if (best == 0) return chosen;
  const std::string keys = visible(fmt::format("{}", fmt::join(chosen.keys, " + ")));
  warn(chosen.line,
       fmt::format("the model has the activities of the classifier {}, so that is used; the option "
                   "classifier picks another",
                   chosen.name.empty() ? keys : quote(chosen.name) + " (" + keys + ')'),
       "note");
  return chosen;
}

void LogBuilder::check_transitions(const Classifier& chosen) const {
  std::set<std::string> transitions;
  for (const Class& own : classes_) transitions.insert(folded(transition_in(own.values)));
  std::vector<std::string> names;
  for (const std::string& transition : transitions) {
    if (names.size() < 20) names.push_back(quote(transition));
  }
  const std::size_t line = classes_.front().first_line;
  if (!wanted_transitions_.empty() &&
      std::ranges::all_of(classes_, [](const Class& own) { return own.values[0].empty(); })) {
    const std::string cause = fmt::format(
        "the option lifecycle finds no transitions, so all events count as complete; their column "
        "or key must be called {}",
        quote("lifecycle:transition"));
    log_.events.empty() ? refuse(line, cause) : warn(line, cause);
  }
  if (log_.events.empty()) {
    refuse(line, fmt::format("no event has the transition {}; the option lifecycle takes {}",
                             quote(options_.lifecycle), fmt::join(names, ", ")));
  }
  // A column such as "Event Type" may hold other things than transitions.
  const bool are_transitions =
      folded(keys_[0]).find("lifecycle") != std::string::npos ||
      std::ranges::any_of(classes_, [](const Class& own) {
        return std::ranges::count(standard_transitions, folded(own.values[0])) > 0;
      });
  if (!wanted_transitions_.empty() || transitions.size() < 2 || !are_transitions ||
      std::ranges::count(chosen.keys, keys_[0]) > 0)
    return;
  const auto other = std::ranges::find_if(classes_, [](const Class& own) {
    return folded(transition_in(own.values)) != usual_transition;
  });
  warn(other->first_line,
       fmt::format("each of an activity's transitions ({}) counts as an event; the option "
                   "lifecycle = {} keeps only that one",
                   fmt::join(names, ", "),
                   transitions.contains("complete") ? "complete" : visible(*transitions.begin())));
}

EventLog LogBuilder::finish(const EventOrder& order) && {
  if (log_.traces.empty()) warn(1, "the log has no cases");
  if (classes_.empty()) return std::move(log_);
  const Classifier& chosen = choose_classifier();
  check_transitions(chosen);
  for (const Class& own : classes_) {
    std::string missing;
    log_.activities.push_back(activity_of(own, chosen, &missing));
    if (missing.empty() || !own.kept) continue;
    refuse(own.first_line, fmt::format("this event has no {}; the option {}", quote(missing),
                                       &chosen == classifiers_.data() && options_.classifier.empty()
                                           ? "activity_column names another key"
                                           : "classifier names another classifier"));
  }
  if (std::ranges::is_sorted(order)) return std::move(log_);
  std::vector<EventLog::Event> events;
  events.reserve(order.size());
  for (const std::uint32_t index : order) events.push_back(log_.events[index]);
  log_.events = std::move(events);
  return std::move(log_);
}

std::vector<std::string> keys_in(std::string_view list, std::span<const std::string> known) {
  std::vector<std::string> keys;
  while (!(list = trimmed(list)).empty()) {
    poll_budget(known.size());
    const std::size_t close = list[0] == '\'' ? list.find('\'', 1) : std::string_view::npos;
    if (close != std::string_view::npos) {
      keys.emplace_back(list.substr(1, close - 1));
      list.remove_prefix(close + 1);
      continue;
    }
    constexpr std::string_view separators = " \t\n+,";
    std::size_t size = std::min(list.find_first_of(separators), list.size());
    for (const std::string& key : known) {
      if (list.starts_with(key) && (list.size() == key.size() ||
                                    separators.find(list[key.size()]) != std::string_view::npos))
        size = std::max(size, key.size());
    }
    if (size > 0) keys.emplace_back(list.substr(0, size));
    list.remove_prefix(std::max<std::size_t>(size, 1));
  }
  return keys;
}

}  // namespace troupe::detail
