// Reads an event log in CSV, with an event a row, in any order. libcsv reads the fields.

#include <csv.h>
#include <fmt/format.h>

#include <algorithm>
#include <functional>
#include <iterator>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "base/limits/budget.hpp"
#include "base/text/unicode.hpp"
#include "grammar/logs/event_times.hpp"

namespace troupe::detail {
namespace {

using Names = std::initializer_list<std::string_view>;

// As `plain_name` gives them, the likeliest first.
const Names case_names{"caseconceptname", "caseid", "case", "traceid", "trace"};
const Names activity_names{"conceptname", "activity", "activityname", "event", "task", "action"};
const Names transition_names{"lifecycletransition", "lifecycle", "transition", "eventtype"};

std::string plain_name(std::string_view text) {
  std::string name = folded(underscored(text));
  std::erase_if(name,
                [](char byte) { return byte == '_' || byte == ':' || byte == '-' || byte == '.'; });
  return name;
}

/// Cuts lines into rows of fields.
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

  /// Returns whether a row has ended with this line. It lasts until the next call.
  bool read(std::string_view line) {
    poll_budget(4);
    if (std::exchange(ended_, false)) fields_.clear();
    for (const std::string_view part : {line, std::string_view("\n")}) {
      if (csv_parse(&parser_, part.data(), part.size(), add_field, end_row, this) != part.size())
        throw std::bad_alloc();
    }
    return ended_;
  }
  const Fields& row() const { return fields_; }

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
  RowReader reader(separator);
  return reader.read(line) ? reader.row() : RowReader::Fields();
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

bool is_header(std::string_view line, const LogOptions& options) {
  const RowReader::Fields header = fields_of(line, separator_of(line));
  return find_column(header, options.case_column, case_names) &&
         (!options.classifier.empty() ||
          find_column(header, options.activity_column, activity_names));
}

class CsvLog {
 public:
  CsvLog(LineReader& lines, LogOptions options)
      : lines_(lines), options_(std::move(options)), builder_(lines.name(), options_) {}

  /// `opening` are the lines that have been read, of which the first is line `first`.
  EventLog read(std::vector<std::string> opening, std::size_t first) && {
    const std::size_t header = find_header(opening);
    RowReader rows(separator_of(trimmed(opening[header])));
    for (std::size_t i = header; i < opening.size(); ++i) add_line(rows, opening[i], first + i);
    while (const auto line = lines_.next()) add_line(rows, *line, lines_.line());
    if (begun_ != 0) builder_.refuse(begun_, "a quote is not closed");
    const EventOrder order = order_by_time(builder_, times_, header_line_);
    return std::move(builder_).finish(order);
  }

 private:
  /// Reads on to the header, and returns its index. A title may stand above it, or Excel's `sep=;`.
  /// If no line will do, it is the first other one that is blamed.
  std::size_t find_header(std::vector<std::string>& opening) {
    constexpr std::size_t most_lines = 30;
    std::optional<std::size_t> blamed;
    for (std::size_t i = 0; !blamed || i < most_lines; ++i) {
      const auto next = i < opening.size() ? std::nullopt : lines_.next();
      if (next) opening.emplace_back(*next);
      if (i == opening.size()) break;
      const std::string_view line = trimmed(opening[i]);
      if (is_header(line, options_)) return i;
      if (!blamed && line.find_first_not_of(",;\t|") != std::string_view::npos &&
          !line.starts_with("sep="))
        blamed = i;
    }
    return blamed.value_or(0);
  }

  void add_line(RowReader& rows, std::string_view text, std::size_t line) {
    if (begun_ == 0 && trimmed(text).empty()) return;
    if (begun_ == 0) begun_ = line;
    // libcsv's own buffer is not counted toward the memory limit.
    check_room_for_bytes(row_bytes_ += text.size() + 1);
    if (!rows.read(text)) return;
    row_bytes_ = 0;
    const std::size_t first = std::exchange(begun_, 0);
    if (std::ranges::all_of(rows.row(), &std::string::empty)) return;
    header_.empty() ? read_header(rows.row(), first) : add_row(rows.row(), first);
  }

  std::size_t column(const std::string& wanted, Names usual, std::string_view kind) const {
    if (const auto found = find_column(header_, wanted, usual)) return *found;
    std::vector<std::string> names;
    std::ranges::transform(header_, std::back_inserter(names), quote);
    builder_.refuse(header_line_,
                    fmt::format("the header has no {} column; the option {}{} takes {} of {}",
                                wanted.empty() ? std::string(kind) : quote(wanted), kind,
                                kind == "classifier" ? "" : "_column",
                                kind == "classifier" ? "some" : "one", fmt::join(names, ", ")));
  }

  void read_header(const RowReader::Fields& fields, std::size_t line) {
    header_ = fields;
    header_line_ = line;
    case_ = column(options_.case_column, case_names, "case");
    auto transition = find_column(header_, transition_names);
    std::vector<Classifier> classifiers(1, {.line = line});
    for (const std::string& key : keys_in(options_.classifier, header_))
      classifiers[0].keys.push_back(header_[column(key, {}, "classifier")]);
    if (classifiers[0].keys.empty()) {
      activity_ = column(options_.activity_column, activity_names, "activity");
      classifiers[0].keys = {header_[*activity_]};
      if (transition == activity_) transition.reset();
      if (transition)
        classifiers.push_back({.keys = {header_[*activity_], header_[*transition]}, .line = line});
    }
    // No column has a line feed for its name.
    builder_.offer(std::move(classifiers), transition ? header_[*transition] : "\n");
    for (const std::string& key : builder_.keys())
      keys_.push_back(static_cast<std::size_t>(std::ranges::find(header_, key) - header_.begin()));
    keeps_order_ =
        options_.time_column == no_time_column && !find_column(header_, {no_time_column});
    if (!options_.time_column.empty() && !keeps_order_)
      options_.time_column = header_[column(options_.time_column, {}, "time")];
    if (!options_.date_column.empty())
      options_.date_column = header_[column(options_.date_column, {}, "date")];
  }

  /// By the first event.
  void choose_time_columns(const RowReader::Fields& fields) {
    for (std::size_t i = 0; i < header_.size() && !keeps_order_; ++i) {
      const std::string& name = header_[i];
      const bool given =
          !name.empty() && (name == options_.time_column || name == options_.date_column);
      if (!given && (i == case_ || i == activity_ || !may_hold_times(name, field(fields, i))))
        continue;
      times_.emplace_back(name);
      time_fields_.push_back(i);
    }
  }

  /// A row may lack its last fields.
  static std::string_view field(const RowReader::Fields& fields, std::size_t index) {
    return index < fields.size() ? std::string_view(fields[index]) : std::string_view();
  }

  void add_row(const RowReader::Fields& fields, std::size_t line) {
    const auto filled =
        std::find_if_not(fields.rbegin(), fields.rend(), std::mem_fn(&std::string::empty));
    if (fields.size() <= std::max(case_, activity_.value_or(0)) ||
        std::cmp_greater(fields.rend() - filled, header_.size())) {
      builder_.refuse(line, fmt::format("the row has {} fields, and the header {}", fields.size(),
                                        header_.size()));
    }
    if (fields[case_].empty()) builder_.refuse(line, "the row names no case");
    if (activity_ && fields[*activity_].empty()) builder_.refuse(line, "the row names no activity");
    values_.clear();
    for (const std::size_t key : keys_) values_.emplace_back(field(fields, key));
    if (!builder_.add_event(builder_.trace_named(fields[case_], line), line, values_)) return;
    if (builder_.events().size() == 1) choose_time_columns(fields);
    for (std::size_t i = 0; i < times_.size(); ++i) times_[i].add(field(fields, time_fields_[i]));
  }

  LineReader& lines_;
  LogOptions options_;
  LogBuilder builder_;
  std::size_t begun_ = 0;  // the line of a row that has not ended
  std::size_t row_bytes_ = 0;
  RowReader::Fields header_;
  std::size_t header_line_ = 1;
  std::size_t case_ = 0;
  std::optional<std::size_t> activity_;
  std::vector<std::size_t> keys_;
  std::vector<std::string> values_;
  bool keeps_order_ = false;
  std::vector<TimeColumn> times_;
  std::vector<std::size_t> time_fields_;
};

}  // namespace

std::optional<EventLog> read_csv(std::string first, LineReader& lines, const LogOptions& options) {
  const std::string name(unpacked_name(folded(lines.name())));
  const std::size_t line = lines.line();
  const bool stated =
      name.ends_with(".csv") || name.ends_with(".tsv") ||
      !(options.case_column + options.activity_column + options.time_column + options.date_column)
           .empty();
  std::vector<std::string> opening{std::move(first)};
  if (!stated) {
    if (opening[0].size() > 10'000 || !is_header(opening[0], options)) return std::nullopt;
    // A header alone is more likely a sentence.
    const auto second = lines.next();
    if (!second) return std::nullopt;
    opening.emplace_back(*second);
  }
  return CsvLog(lines, options).read(std::move(opening), line);
}

}  // namespace troupe::detail
