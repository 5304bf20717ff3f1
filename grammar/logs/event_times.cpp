#include "grammar/logs/event_times.hpp"

#include <fmt/format.h>
#include <re2/re2.h>

#include <algorithm>
#include <array>

#include "base/text/number.hpp"
#include "base/text/unicode.hpp"
#include "grammar/logs/time_doubts.hpp"

namespace troupe::detail {
namespace {

/// A value in these that is no time is a mistake in the file. The likeliest comes first.
constexpr std::array<std::string_view, 8> standard_time_names{
    "timetimestamp", "timestamp", "completetimestamp", "endtimestamp", "time",
    "datetime",      "date",      "starttimestamp"};
/// The rank of a name that does not say that it has the events' times.
constexpr std::size_t unnamed = 100;
/// The rank of a column of plain numbers, which may as well be durations.
constexpr std::size_t last_rank = 200;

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

bool names_months_or_years(std::string_view name) {
  const std::string letters = letters_of(name);
  return letters == "month" || letters == "year";
}

bool is_standard_time_name(std::string_view name) {
  return rank_of_name(name) < standard_time_names.size();
}

/// The letters of "Start Date" for "Start Time".
std::string partner_of(std::string_view name) {
  std::string partner = letters_of(name);
  const std::size_t at = partner.rfind("time");
  if (at != std::string::npos) partner.replace(at, partner.ends_with("stamp") ? 9 : 4, "date");
  return partner;
}

bool has_days(const TimeColumn& column) {
  const std::optional<Timestamp> first = time_in_any_format(column[0]);
  return first && column.kind() == Timestamp::Kind::date && !first->lacks_day;
}

bool names_ends(std::string_view name) {
  static const RE2 end("^(complet|end|finish|stop)");
  return RE2::PartialMatch(letters_of(name), end);
}

/// The dates of a table that has the day's number beside a column for the month, and perhaps one
/// for the year. They have the name of the days' column.
std::optional<TimeColumn> dates_from_parts(std::span<const TimeColumn> columns) {
  const auto part = [&](std::string_view name) {
    return std::ranges::find(columns, name,
                             [](const TimeColumn& own) { return letters_of(own.name()); });
  };
  const auto years = part("year");
  const auto months = part("month");
  const auto days = part("day") == columns.end() ? part("date") : part("day");
  // A table that has been through pandas may have 2.0 for 2.
  const auto whole = [](std::string_view text) {
    return text.ends_with(".0") ? text.substr(0, text.size() - 2) : text;
  };
  if (days == columns.end() || months == columns.end() || whole((*days)[0]).size() > 2)
    return std::nullopt;
  TimeColumn dates(days->name());
  for (std::size_t event = 0; event < days->size(); ++event) {
    poll_budget();
    const std::string_view day = whole((*days)[event]);
    const std::string_view month = whole((*months)[event]);
    std::string year(years == columns.end() ? "" : whole((*years)[event]));
    if (year.size() == 2) year.insert(0, year < "69" ? "20" : "19");
    dates.add(number_of<int>(month) ? fmt::format("{}-{}-{}", year.empty() ? "-" : year, month, day)
                                    : fmt::format("{} {} {}", day, month, year));
  }
  return dates.kind() ? std::optional(std::move(dates)) : std::nullopt;
}

class TimeChoice {
 public:
  TimeChoice(const LogBuilder& log, std::span<const TimeColumn> columns, std::size_t line)
      : log_(log), columns_(columns), line_(line), file_order_(log.file_order()) {}

  EventOrder order() && {
    if (file_order_.empty()) return {};
    whole_dates_ = dates_from_parts(columns_);
    std::vector<Candidate> all = candidates();
    for (auto candidate = all.begin(); candidate != all.end(); ++candidate) {
      EventTimes times = read_with_sound_dates(*candidate);
      if (!times.fault.empty()) {
        if (is_binding(all, *candidate)) log_.refuse(times.fault_line, times.fault);
        if (candidate->rank < unnamed || all.size() == 1)
          warn_not_sorted(*candidate, times.fault_line, cause_of(times));
        continue;
      }
      if (!times.varies || !withstands_doubt(*candidate, times)) continue;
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

  static std::string cause_of(const EventTimes& times) {
    return times.fault.substr(0, times.fault.rfind("; write it"));
  }
  bool is_given() const { return !log_.options().time_column.empty(); }

  TimeSource source_of(const Candidate& candidate, std::size_t date = 0) const {
    TimeSource source{candidate.times, candidate.dates.empty() ? nullptr : candidate.dates[date]};
    source.may_end_next_day = source.dates != nullptr &&
                              source.times->kind() == Kind::time_of_day &&
                              names_ends(source.times->name()) && !names_ends(source.dates->name());
    const auto starts = std::ranges::find_if(columns_, [](const TimeColumn& own) {
      static const RE2 start("^(start|begin|time$)");
      return own.kind() == Kind::time_of_day && RE2::PartialMatch(letters_of(own.name()), start);
    });
    if (source.may_end_next_day && starts != columns_.end()) source.starts = &*starts;
    return source;
  }

  EventTimes read(const Candidate& candidate, std::size_t date = 0) const {
    return read_times(log_, file_order_, source_of(candidate, date));
  }

  /// Dates that cannot be read are given up, unless they are beyond doubt the events' own.
  EventTimes read_with_sound_dates(Candidate& candidate) const {
    EventTimes times = read(candidate);
    if (!times.faulty_date || !log_.options().date_column.empty() ||
        !(is_given() || is_standard_time_name(candidate.times->name())))
      return times;
    const TimeColumn& dates = *candidate.dates[0];
    if (!times.faulty_date->empty() && letters_of(dates.name()) == "date" &&
        letters_of(candidate.times->name()) == "time")
      return times;
    log_.warn(times.fault_line,
              fmt::format("the days are not taken from {}, since {}; the option date_column names "
                          "the dates",
                          quote(dates.name()), cause_of(times)));
    candidate.dates.clear();
    return read(candidate);
  }

  /// Warns if the column moves an event on a guess. Only one with a standard name, or one that was
  /// asked for, is used then.
  bool withstands_doubt(const Candidate& candidate, const EventTimes& times) const {
    const std::string& name = candidate.times->name();
    const bool trusted = is_given() || is_standard_time_name(name);
    const auto doubt =
        doubt_about(log_, file_order_, source_of(candidate), times, trusted && !names_days(name));
    if (!doubt) return true;
    if (trusted) {
      log_.warn(doubt->line, fmt::format("the events are sorted by {}, though {}; the option "
                                         "time_column = none keeps the file's order",
                                         quote(name), doubt->cause));
    } else {
      warn_not_sorted(candidate, doubt->line, doubt->cause);
    }
    return trusted;
  }

  const TimeColumn& completed(const TimeColumn& column) const {
    return whole_dates_ && column.name() == whole_dates_->name() ? *whole_dates_ : column;
  }

  /// The likeliest first. A column with dates alone comes after those that have times too.
  std::vector<Candidate> candidates() const {
    std::vector<Candidate> all;
    for (const TimeColumn& own : columns_) {
      const TimeColumn& column = completed(own);
      Candidate candidate{&column, dates_for(column), rank_of_name(column.name())};
      const auto kind = column.kind();
      if (is_given() && column.name() == log_.options().time_column) return {candidate};
      if (is_given() || (names_months_or_years(column.name()) && kind < Kind::date)) continue;
      const bool alone =
          kind == Kind::number || (kind == Kind::time_of_day && candidate.dates.empty());
      if (candidate.rank == unnamed && alone) continue;
      if (kind == Kind::date || (kind == Kind::number && names_days(column.name())))
        candidate.rank += standard_time_names.size() * 2;
      // Beside a column called "date", any times of day are the events'.
      if (kind == Kind::time_of_day && !candidate.dates.empty() &&
          names_days(candidate.dates[0]->name()))
        candidate.rank = std::min(candidate.rank, standard_time_names.size() * 2 - 1);
      if (candidate.dates.empty() && !is_standard_time_name(column.name()) &&
          has_plain_numbers(column))
        candidate.rank = last_rank;
      all.push_back(std::move(candidate));
    }
    std::ranges::stable_sort(all, {}, &Candidate::rank);
    return all;
  }

  /// "Start Date" goes with "Start Time". Otherwise a time of day may go with any dates.
  std::vector<const TimeColumn*> dates_for(const TimeColumn& times) const {
    const std::string& given = log_.options().date_column;
    const std::string partner = partner_of(times.name());
    const bool stamped = letters_of(times.name()).ends_with("stamp");
    const bool clock = times.kind() == Kind::time_of_day;
    std::vector<const TimeColumn*> named;
    std::vector<const TimeColumn*> others;
    for (const TimeColumn& own : columns_) {
      const TimeColumn& column = completed(own);
      if (&column == &times) continue;
      if (column.name() == given && !given.empty()) return {&column};
      const auto kind = column.kind();
      if (!given.empty() || !kind || kind == Kind::time_of_day) continue;
      if (letters_of(column.name()) == partner && (clock || !stamped)) return {&column};
      if (clock && names_days(column.name())) named.push_back(&column);
      if (clock && has_days(column)) others.push_back(&column);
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
    return all.size() == 1 || candidate.times->kind().has_value();
  }

  void warn_not_sorted(const Candidate& candidate, std::size_t line, std::string_view cause) const {
    log_.warn(line,
              fmt::format("the events are not sorted by {}, since {}; the option time_column names "
                          "a column, or none",
                          quote(candidate.times->name()), cause));
  }

  /// Whether only its values say that a column has the days of the chosen times.
  bool has_guessed_dates(const Candidate& chosen) const {
    if (chosen.dates.empty() || !log_.options().date_column.empty()) return false;
    const std::string name = letters_of(chosen.dates[0]->name());
    return !names_days(name) && name != partner_of(chosen.times->name()) && name != "startdate";
  }

  void warn_of_other_dates(const Candidate& chosen, const EventOrder& order) const {
    if (chosen.rank < unnamed && order != file_order_ && has_guessed_dates(chosen)) {
      return log_.warn(line_,
                       fmt::format("the days are taken from {}, and the file orders the events "
                                   "otherwise; the option date_column settles it",
                                   quote(chosen.dates[0]->name())));
    }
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
      if (chosen.times->kind() < Kind::date && std::ranges::count(chosen.dates, rival.times) > 0)
        continue;
      if (const EventTimes other = read(rival);
          other.fault.empty() && other.contradicts(log_, order))
        return warn(quote(rival.times->name()) + " orders");
    }
  }

  const LogBuilder& log_;
  std::span<const TimeColumn> columns_;
  std::size_t line_;
  EventOrder file_order_;
  std::optional<TimeColumn> whole_dates_;
};

}  // namespace

bool may_hold_times(std::string_view name, std::string_view first_value) {
  if (rank_of_name(name) < unnamed || names_days(name) || names_months_or_years(name)) return true;
  static const RE2 other("duration|elapsed|spent|wait|version");
  return kind_of_time(first_value) > Timestamp::Kind::number &&
         !RE2::PartialMatch(letters_of(name), other);
}

EventOrder order_by_time(const LogBuilder& log, std::span<const TimeColumn> columns,
                         std::size_t line) {
  return TimeChoice(log, columns, line).order();
}

}  // namespace troupe::detail
