// A log with an event a row, in any order. libcsv reads the fields.

#include <csv.h>
#include <fmt/format.h>

#include <algorithm>
#include <functional>
#include <iterator>
#include <map>
#include <numeric>
#include <optional>
#include <string>
#include <string_view>
#include <tuple>
#include <utility>
#include <vector>

#include "base/limits/budget.hpp"
#include "base/text/timestamp.hpp"
#include "base/text/unicode.hpp"
#include "grammar/input/event_log.hpp"
#include "troupe/error.hpp"

namespace troupe::detail {
namespace {

using Names = std::initializer_list<std::string_view>;

// As `plain_name` gives them, the likeliest first.
const Names case_names{"caseconceptname", "caseid", "case", "traceid", "trace"};
const Names activity_names{"conceptname", "activity", "activityname", "event", "task", "action"};
const Names time_names{"timetimestamp", "timestamp", "completetimestamp", "endtimestamp", "time",
                       "datetime",      "date",      "starttimestamp"};

std::string plain_name(std::string_view text) {
  std::string name = folded(underscored(text));
  std::erase_if(name,
                [](char byte) { return byte == '_' || byte == ':' || byte == '-' || byte == '.'; });
  return name;
}

/// With its line feed.
std::string_view first_line(std::string_view text) {
  return text.substr(0, std::min(text.find('\n'), text.size() - 1) + 1);
}

/// Calls `take` with each row's fields, and the line on which it begins.
class RowReader {
 public:
  using Fields = std::vector<std::string>;

  explicit RowReader(char separator) {
    csv_init(&parser_, 0);
    csv_set_delim(&parser_, static_cast<unsigned char>(separator));
    // By default a tab is white space, also where it is the separator.
    csv_set_space_func(&parser_, [](unsigned char byte) { return byte == ' ' ? 1 : 0; });
  }
  RowReader(const RowReader&) = delete;
  RowReader& operator=(const RowReader&) = delete;
  ~RowReader() { csv_free(&parser_); }

  /// `text` begins on line `first` and ends with a line feed. Returns the line of a row that never
  /// ends, or 0.
  std::size_t read(std::string_view text, std::size_t first,
                   const std::function<void(const Fields&, std::size_t)>& take) {
    std::size_t begun = 0;
    for (std::size_t line = first; !text.empty(); ++line) {
      poll_budget(4);
      const std::string_view part = first_line(text);
      text.remove_prefix(part.size());
      if (begun == 0 && trimmed(part).empty()) continue;
      if (begun == 0) begun = line;
      if (csv_parse(&parser_, part.data(), part.size(), add_field, end_row, this) != part.size())
        throw std::bad_alloc();
      if (std::exchange(ended_, false)) take(std::exchange(fields_, {}), std::exchange(begun, 0));
    }
    return begun;
  }

 private:
  static void add_field(void* bytes, std::size_t size, void* self) {
    static_cast<RowReader*>(self)->fields_.emplace_back(
        trimmed({static_cast<const char*>(bytes), size}));
  }
  static void end_row(int /*ending*/, void* self) { static_cast<RowReader*>(self)->ended_ = true; }

  csv_parser parser_{};
  Fields fields_;
  bool ended_ = false;
};

RowReader::Fields fields_of(std::string_view line, char separator) {
  RowReader::Fields found;
  RowReader(separator).read(std::string(line) + '\n', 1,
                            [&](const RowReader::Fields& fields, std::size_t) { found = fields; });
  return found;
}

char separator_of(std::string_view header) {
  constexpr std::string_view marks = ",;\t|";
  return *std::ranges::max_element(marks, {},
                                   [&](char mark) { return fields_of(header, mark).size(); });
}

std::optional<std::size_t> find_column(const RowReader::Fields& header, Names names) {
  for (const std::string_view name : names) {
    const auto found = std::ranges::find(header, name, plain_name);
    if (found != header.end()) return found - header.begin();
  }
  return std::nullopt;
}

/// The column that the user asked for, or else one with a usual name.
std::optional<std::size_t> find_column(const RowReader::Fields& header, const std::string& wanted,
                                       Names usual) {
  if (wanted.empty()) return find_column(header, usual);
  if (const auto exact = std::ranges::find(header, wanted); exact != header.end())
    return exact - header.begin();
  return find_column(header, {plain_name(wanted)});
}

bool is_header(std::string_view line, const LogColumns& columns) {
  const RowReader::Fields header = fields_of(line, separator_of(line));
  return find_column(header, columns.trace, case_names) &&
         find_column(header, columns.activity, activity_names);
}

/// The text from its header on, and that line's number. A title may stand above it, or Excel's
/// `sep=;`. If no line will do, it is the first other one that is blamed.
std::pair<std::string_view, std::size_t> find_header(std::string_view text,
                                                     const LogColumns& columns) {
  constexpr std::size_t last_line = 30;
  std::optional<std::pair<std::string_view, std::size_t>> first;
  for (std::size_t number = 1; !text.empty() && (!first || number <= last_line); ++number) {
    const std::string_view line = trimmed(first_line(text));
    if (is_header(line, columns)) return {text, number};
    if (!first && line.find_first_not_of(",;\t|") != std::string_view::npos &&
        !line.starts_with("sep="))
      first = {text, number};
    text.remove_prefix(first_line(text).size());
  }
  return first.value_or(std::pair(text, std::size_t{1}));
}

/// The column that goes with one for the time of day: "Start Date" for "Start Time".
std::optional<std::size_t> find_date(const RowReader::Fields& header, std::string_view time) {
  std::string name = plain_name(time);
  if (!name.ends_with("time")) return std::nullopt;
  return find_column(header, {name.replace(name.size() - 4, 4, "date")});
}

class CsvLog {
 public:
  CsvLog(const std::string& name, const LogColumns& columns) : name_(name), columns_(columns) {}

  std::vector<Trace> read(std::string_view text) && {
    const auto [table, first] = find_header(text, columns_);
    const std::size_t open =
        RowReader(separator_of(trimmed(first_line(table))))
            .read(table, first, [&](const RowReader::Fields& fields, std::size_t line) {
              add_row(fields, line);
            });
    if (open != 0) refuse(open, "a quote is not closed");
    if (time_) sort_events();
    return std::move(traces_);
  }

 private:
  [[noreturn]] void refuse(std::size_t line, const std::string& cause) const {
    throw Error(fmt::format("{}:{}: {}", name_, line, cause));
  }

  std::size_t column(const RowReader::Fields& header, const std::string& wanted, Names usual,
                     std::string_view kind, std::size_t line) const {
    if (const auto found = find_column(header, wanted, usual)) return *found;
    std::vector<std::string> names;
    std::ranges::transform(header, std::back_inserter(names), quote);
    refuse(line, fmt::format("the header has no {} column; the option {}_column takes one of {}",
                             wanted.empty() ? std::string(kind) : quote(wanted), kind,
                             fmt::join(names, ", ")));
  }

  void add_row(const RowReader::Fields& fields, std::size_t line) {
    if (std::ranges::all_of(fields, &std::string::empty)) return;
    if (width_ == 0) {
      case_ = column(fields, columns_.trace, case_names, "case", line);
      activity_ = column(fields, columns_.activity, activity_names, "activity", line);
      time_ = columns_.time.empty() ? find_column(fields, time_names)
                                    : column(fields, columns_.time, {}, "time", line);
      width_ = fields.size();
      if (time_) date_ = find_date(fields, fields[*time_]);
      return;
    }
    const auto filled =
        std::find_if_not(fields.rbegin(), fields.rend(), std::mem_fn(&std::string::empty));
    if (fields.size() <= std::max({case_, activity_, time_.value_or(0), date_.value_or(0)}) ||
        std::cmp_greater(fields.rend() - filled, width_)) {
      refuse(line, fmt::format("the row has {} fields, and the header {}", fields.size(), width_));
    }
    if (fields[case_].empty() || fields[activity_].empty()) {
      refuse(line, fields[case_].empty() ? "the row names no case" : "the row names no activity");
    }
    const auto [place, fresh] = places_.try_emplace(fields[case_], traces_.size());
    if (fresh) traces_.push_back({fields[case_], line});
    if (fresh) times_.emplace_back();
    traces_[place->second].activities.push_back(fields[activity_]);
    traces_[place->second].lines.push_back(line);
    if (!time_) return;
    const bool dated = date_ && is_time_of_day(fields[*time_]);
    times_[place->second].push_back((dated ? fields[*date_] + ' ' : "") + fields[*time_]);
  }

  struct Reading {
    std::vector<std::vector<long double>> timestamps;
    std::size_t unread = 0;
    std::size_t disorder = 0;
    std::size_t line = 0;  // of the first that is unread
    std::string_view text;
  };

  Reading read_times(bool day_first) const {
    Reading reading;
    for (std::size_t trace = 0; trace < traces_.size(); ++trace) {
      std::vector<long double>& timestamps = reading.timestamps.emplace_back();
      for (const std::string& text : times_[trace]) {
        const auto timestamp = timestamp_of(text, day_first);
        if (!timestamp && reading.unread++ == 0) {
          reading.line = traces_[trace].lines[timestamps.size()];
          reading.text = text;
        }
        if (timestamp && !timestamps.empty() && *timestamp < timestamps.back()) ++reading.disorder;
        timestamps.push_back(timestamp.value_or(0));
      }
    }
    return reading;
  }

  /// Day and month are taken in the order that reads all dates, and then in that which moves fewer
  /// events.
  void sort_events() {
    Reading best = read_times(true);
    if (best.unread + best.disorder > 0) {
      Reading other = read_times(false);
      if (std::tie(other.unread, other.disorder) < std::tie(best.unread, best.disorder))
        best = std::move(other);
    }
    if (best.unread > 0)
      refuse(best.line, quote(best.text) + " is not a time; write it as in 2024-03-31 14:05:00");
    for (std::size_t i = 0; i < traces_.size(); ++i) {
      std::vector<std::size_t> order(times_[i].size());
      std::iota(order.begin(), order.end(), 0);
      std::ranges::stable_sort(order, {},
                               [&](std::size_t event) { return best.timestamps[i][event]; });
      Trace sorted{traces_[i].name, traces_[i].line};
      for (const std::size_t event : order) {
        sorted.activities.push_back(std::move(traces_[i].activities[event]));
        sorted.lines.push_back(traces_[i].lines[event]);
      }
      traces_[i] = std::move(sorted);
    }
  }

  const std::string& name_;
  const LogColumns& columns_;
  std::size_t width_ = 0;
  std::size_t case_ = 0;
  std::size_t activity_ = 0;
  std::optional<std::size_t> time_;
  std::optional<std::size_t> date_;
  std::map<std::string, std::size_t> places_;
  std::vector<Trace> traces_;
  std::vector<std::vector<std::string>> times_;
};

}  // namespace

std::vector<Trace> read_csv(std::string_view text, const std::string& name,
                            const LogColumns& columns) {
  return CsvLog(name, columns).read(text);
}

bool is_log_header(std::string_view line) { return line.size() <= 10'000 && is_header(line, {}); }

}  // namespace troupe::detail
