#include "grammar/input/event_times.hpp"

#include <fmt/format.h>
#include <re2/re2.h>

#include <algorithm>
#include <array>

#include "base/text/unicode.hpp"

namespace troupe::detail {
namespace {

/// A value in these that is no time is a mistake in the file. The likeliest comes first.
constexpr std::array<std::string_view, 8> standard_time_names{
    "timetimestamp", "timestamp", "completetimestamp", "endtimestamp", "time",
    "datetime",      "date",      "starttimestamp"};
/// The rank of a name that does not say that it has the events' times.
constexpr std::size_t unnamed = 100;

std::string letters_of(std::string_view name) {
  std::string letters = folded(name);
  std::erase_if(letters, [](char byte) {
    return is_ascii({&byte, 1}) && (byte < 'a' || byte > 'z');
  });
  return letters;
}

/// The lower it is, the likelier the column has the events' times.
std::size_t rank_of_name(std::string_view name) {
  const std::string letters = letters_of(name);
  const auto* const standard = std::ranges::find(standard_time_names, letters);
  if (standard != standard_time_names.end())
    return static_cast<std::size_t>(standard - standard_time_names.begin());
  static const RE2 usual(
      "(?:event|activity|log(?:ged)?|creat(?:ed?|ion)|occurred|recorded|unix|"
      "(complet(?:ed?|ion)|end(?:ed)?|finish(?:ed)?|stop)|(start(?:ed)?|begin))?"
      "(?:time|timestamp|ts|at|on|date|datetime|dateandtime|epoch)(?:utc|gmt|local|ms|s|sec|"
      "seconds)?");
  std::string end;
  std::string start;
  if (letters.size() <= 2 && letters != "ts") return unnamed;
  if (!RE2::FullMatch(letters, usual, &end, &start)) return unnamed;
  return standard_time_names.size() + (end.empty() ? 0 : 1) + (start.empty() ? 0 : 2);
}

bool names_days(std::string_view name) {
  const std::string letters = letters_of(name);
  return letters == "date" || letters == "day" || letters == "eventdate";
}

class TimeChoice {
 public:
  TimeChoice(const LogBuilder& log, std::span<const TimeColumn> columns, std::size_t line)
      : log_(log), columns_(columns), line_(line), file_order_(log.file_order()) {}

  EventOrder order() && {
    if (file_order_.empty()) return {};
    const std::vector<Candidate> all = candidates();
    for (auto candidate = all.begin(); candidate != all.end(); ++candidate) {
      EventTimes times = read(*candidate);
      if (!times.fault.empty()) {
        if (is_binding(all, *candidate)) log_.refuse(times.fault_line, times.fault);
        if (candidate->rank < unnamed || all.size() == 1) warn_of_fault(*candidate, times);
        continue;
      }
      if (!times.varies) continue;
      for (const std::string& warning : times.warnings) log_.warn(line_, warning);
      warn_of_other_dates(*candidate, times.order);
      warn_of_rivals(*candidate, {candidate + 1, all.end()}, times.order);
      return std::move(times.order);
    }
    return std::move(file_order_);
  }

 private:
  using Kind = Timestamp::Kind;

  struct Candidate {
    const TimeColumn* times;
    std::vector<const TimeColumn*> dates;  // the first is used
    std::size_t rank;
  };

  static std::optional<Kind> kind_of(const TimeColumn& column) { return kind_of_time(column[0]); }
  bool is_given() const { return !log_.options().time_column.empty(); }

  EventTimes read(const Candidate& candidate, std::size_t date = 0) const {
    return read_times(log_, file_order_, *candidate.times,
                      candidate.dates.empty() ? nullptr : candidate.dates[date]);
  }

  /// The likeliest first. A column with dates alone comes after those that have times too.
  std::vector<Candidate> candidates() const {
    std::vector<Candidate> all;
    for (const TimeColumn& column : columns_) {
      Candidate candidate{&column, dates_for(column), rank_of_name(column.name())};
      const auto kind = kind_of(column);
      if (is_given() && column.name() == log_.options().time_column) return {candidate};
      if (is_given()) continue;
      const bool alone =
          kind == Kind::number || (kind == Kind::time_of_day && candidate.dates.empty());
      if (candidate.rank == unnamed && alone) continue;
      if (kind == Kind::date) candidate.rank += standard_time_names.size() * 2;
      // Beside a column called "date", any times of day are the events'.
      if (kind == Kind::time_of_day && !candidate.dates.empty() &&
          names_days(candidate.dates[0]->name()))
        candidate.rank = std::min(candidate.rank, standard_time_names.size() * 2 - 1);
      all.push_back(std::move(candidate));
    }
    std::ranges::stable_sort(all, {}, &Candidate::rank);
    return all;
  }

  /// "Start Date" goes with "Start Time". Otherwise a time of day may go with any dates.
  std::vector<const TimeColumn*> dates_for(const TimeColumn& times) const {
    const std::string& given = log_.options().date_column;
    std::string partner = letters_of(times.name());
    const std::size_t at = partner.rfind("time");
    const bool stamped = partner.ends_with("stamp");
    if (at != std::string::npos) partner.replace(at, stamped ? 9 : 4, "date");
    const bool clock = kind_of(times) == Kind::time_of_day;
    std::vector<const TimeColumn*> named;
    std::vector<const TimeColumn*> others;
    for (const TimeColumn& column : columns_) {
      if (&column == &times) continue;
      if (column.name() == given && !given.empty()) return {&column};
      const auto kind = kind_of(column);
      if (!given.empty() || !kind || kind == Kind::time_of_day) continue;
      if (letters_of(column.name()) == partner && (clock || !stamped)) return {&column};
      if (clock && names_days(column.name())) named.push_back(&column);
      if (clock && kind == Kind::date) others.push_back(&column);
    }
    return named.empty() ? others : named;
  }

  /// Whether the events must be sorted by this column, so that a fault in it is an error.
  bool is_binding(const std::vector<Candidate>& all, const Candidate& candidate) const {
    const auto standard = [](const Candidate& own) { return rank_of_name(own.times->name()); };
    if (is_given()) return true;
    if (standard(candidate) >= standard_time_names.size() ||
        &*std::ranges::min_element(all, {}, standard) != &candidate)
      return false;
    return all.size() == 1 || kind_of(*candidate.times).has_value();
  }

  void warn_of_fault(const Candidate& candidate, const EventTimes& times) const {
    log_.warn(times.fault_line,
              fmt::format("the events are not sorted by {}, since {}; the option time_column names "
                          "a column, or none",
                          quote(candidate.times->name()),
                          times.fault.substr(0, times.fault.rfind("; write it"))));
  }

  void warn_of_other_dates(const Candidate& chosen, const EventOrder& order) const {
    for (std::size_t i = 1; i < chosen.dates.size(); ++i) {
      if (const EventTimes other = read(chosen, i);
          !other.fault.empty() || !other.contradicts(log_, order))
        continue;
      return log_.warn(line_,
                       fmt::format("the days are taken from {}, and {} orders the events "
                                   "otherwise; the option date_column settles it",
                                   quote(chosen.dates[0]->name()), quote(chosen.dates[i]->name())));
    }
  }

  void warn_of_rivals(const Candidate& chosen, std::span<const Candidate> rivals,
                      const EventOrder& order) const {
    const auto warn = [&](const std::string& rival) {
      log_.warn(line_, fmt::format("the events are sorted by {}, and {} them otherwise; the option "
                                   "time_column names a column, or none",
                                   quote(chosen.times->name()), rival));
    };
    const bool named = is_given() || rank_of_name(chosen.times->name()) < unnamed;
    if (!named && order != file_order_) return warn("the file orders");
    for (const Candidate& rival : rivals) {
      if (named && rival.rank >= unnamed) return;
      if (std::ranges::count(chosen.dates, rival.times) > 0) continue;
      if (const EventTimes other = read(rival);
          other.fault.empty() && other.contradicts(log_, order))
        return warn(quote(rival.times->name()) + " orders");
    }
  }

  const LogBuilder& log_;
  std::span<const TimeColumn> columns_;
  std::size_t line_;
  EventOrder file_order_;
};

}  // namespace

bool may_hold_times(std::string_view name, std::string_view first_value) {
  if (rank_of_name(name) < unnamed || names_days(name)) return true;
  static const RE2 other("duration|elapsed|spent|wait|version");
  return kind_of_time(first_value) > Timestamp::Kind::number &&
         !RE2::PartialMatch(letters_of(name), other);
}

EventOrder order_by_time(const LogBuilder& log, std::span<const TimeColumn> columns,
                         std::size_t line) {
  return TimeChoice(log, columns, line).order();
}

}  // namespace troupe::detail
