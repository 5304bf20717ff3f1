#include "base/text/timestamp.hpp"

#include <re2/re2.h>

#include <algorithm>
#include <array>
#include <chrono>
#include <cmath>

#include "base/text/number.hpp"
#include "base/text/unicode.hpp"

namespace troupe::detail {
namespace {

constexpr std::array<std::string_view, 12> month_names{
    "january", "february", "march",     "april",   "may",      "june",
    "july",    "august",   "september", "october", "november", "december"};
constexpr std::array<std::string_view, 7> weekday_names{
    "monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"};

/// Puts marks for the units of Chinese, Japanese and Korean, as in 2024年3月1日 10時03分.
void replace_units(std::string& text) {
  static const std::array<std::pair<RE2, const char*>, 7> rewrites{
      {{R"((\d) ?[年년] ?(\d\d?) ?[月월] ?(\d\d?) ?[日일] ?)", R"(\1-\2-\3 )"},
       {R"((\d) ?[年년] ?(\d\d?) ?[月월]$)", R"(\1-\2)"},
       {R"([時时点시] ?(\d)[分분])", R"(:0\1)"},
       {R"([時时点시] ?(\d\d)[分분])", R"(:\1)"},
       {R"((:\d\d) ?(\d\d?)[秒초])", R"(\1:\2)"},
       {R"((?:午前|上午|오전) ?([\d:.]+))", R"(\1 am)"},
       {R"((?:午後|下午|오후) ?([\d:.]+))", R"(\1 pm)"}}};
  for (const auto& [pattern, rewrite] : rewrites) RE2::Replace(&text, pattern, rewrite);
}

/// In lower case, with plain spaces and hyphens.
std::string simplified(std::string_view text) {
  std::string plain = is_ascii(text) ? std::string(text) : underscored(text);
  if (const std::size_t minus = plain.find("−"); minus != std::string::npos)
    plain.replace(minus, 3, "-");
  for (char& byte : plain) {
    byte = ascii_lower(byte);
    if (byte == '_' || byte == '\t') byte = ' ';
  }
  if (!is_ascii(plain)) replace_units(plain);
  return plain;
}

/// Digits may be in groups of three. A mark that cannot stand between such groups is a decimal one.
std::optional<Timestamp> number_in(std::string text, DecimalMark mark) {
  if (text.find_first_not_of("0123456789.,' e+-") != std::string::npos ||
      std::ranges::count(text, '-') > 2)
    return std::nullopt;
  Timestamp time{.depends_on_format = text.find_first_of(".,") != std::string::npos};
  static const RE2 with_point(R"([-+]?[1-9]\d{0,2}([,' ]\d{3})+(\.\d*)?)");
  static const RE2 with_comma(R"([-+]?[1-9]\d{0,2}([.' ]\d{3})+(,\d*)?)");
  const bool comma = mark == DecimalMark::comma;
  if (text.find_first_of(comma ? ".' " : ",' ") != std::string::npos &&
      RE2::FullMatch(text, comma ? with_comma : with_point)) {
    std::erase_if(text, [&](char byte) {
      return byte == (comma ? '.' : ',') || byte == '\'' || byte == ' ';
    });
  }
  if (comma) std::ranges::replace(text, ',', '.');
  if (const auto whole = number_of<std::int64_t>(text)) {
    time.instant.whole = *whole;
    return time;
  }
  const auto number = number_of<double>(text);
  if (!number || !std::isfinite(*number)) return std::nullopt;
  const double whole = std::clamp(std::floor(*number), -9.2e18, 9.2e18);
  time.instant = {static_cast<std::int64_t>(whole), *number - whole};
  return time;
}

/// Reads a date, a time and a zone from a simplified text. Each part takes nothing if it fails.
class TimeScanner {
 public:
  TimeScanner(std::string_view text, DateOrder order) : rest_(text), order_(order) {}

  std::optional<Timestamp> read() && {
    bool dated = read_date() || attempt(&TimeScanner::read_month_alone);
    if (dated) skip_to_clock();
    const bool timed = attempt(&TimeScanner::read_clock);
    if (!dated && !timed) return std::nullopt;
    dated = dated || attempt(&TimeScanner::read_date_after_clock);
    if (dated && time_.instant.whole >= 2 * day_seconds) return std::nullopt;
    if (!read_zone()) return std::nullopt;
    dated = dated || attempt(&TimeScanner::read_date_after_clock);
    // `date` and Java put the year last, and syslog has none.
    if (dated && year_ < 0 && !read_year(4)) {
      year_ = 2004;
      time_.lacks_year = true;
    }
    if (!rest_.empty()) return std::nullopt;
    time_.kind = timed ? Timestamp::Kind::time_of_day : Timestamp::Kind::date;
    if (!dated) return std::move(time_);
    const std::chrono::year_month_day date(std::chrono::year(year_),
                                           std::chrono::month(static_cast<unsigned>(month_)),
                                           std::chrono::day(static_cast<unsigned>(day_)));
    if (month_ > 12 || day_ > 31 || !date.ok()) return std::nullopt;
    time_.day = std::chrono::sys_days(date).time_since_epoch().count();
    time_.instant.whole += time_.day * day_seconds;
    if (timed) time_.kind = Timestamp::Kind::date_and_time;
    return std::move(time_);
  }

 private:
  bool attempt(bool (TimeScanner::*part)()) {
    const std::string_view before = rest_;
    if ((this->*part)()) return true;
    rest_ = before;
    return false;
  }
  std::size_t digits() const {
    return static_cast<std::size_t>(std::ranges::find_if_not(rest_, is_digit) - rest_.begin());
  }
  /// Takes that many digits, which must be there.
  int take_digits(std::size_t count) {
    int value = 0;
    for (const char digit : rest_.substr(0, count)) value = value * 10 + (digit - '0');
    rest_.remove_prefix(count);
    return value;
  }
  bool read_short_number(int& value) {
    if (digits() != 1 && digits() != 2) return false;
    value = take_digits(digits());
    return true;
  }
  bool take(std::string_view text) {
    const bool found = rest_.starts_with(text);
    if (found) rest_.remove_prefix(text.size());
    return found;
  }
  /// Takes one of `marks` if a digit follows it.
  bool take_mark(std::string_view marks) {
    return rest_.size() > 1 && marks.find(rest_[0]) != std::string_view::npos &&
           is_digit(rest_[1]) && take(rest_.substr(0, 1));
  }
  void skip(std::string_view marks) {
    rest_.remove_prefix(std::min(rest_.find_first_not_of(marks), rest_.size()));
  }
  std::string_view word() const {
    return rest_.substr(0, rest_.find_first_not_of("abcdefghijklmnopqrstuvwxyz"));
  }
  /// The number from 1 of the name of which the next word is three letters or more; 0 if none.
  int take_name(const auto& names) {
    const std::string_view own = word();
    const auto found = std::ranges::find_if(
        names, [&](std::string_view name) { return own.size() >= 3 && name.starts_with(own); });
    return found != names.end() && take(own) ? static_cast<int>(found - names.begin()) + 1 : 0;
  }

  bool read_year(std::size_t least_digits) {
    const std::size_t count = digits();
    if (count < least_digits || count > 4) return false;
    year_ = take_digits(count);
    if (count <= 2) year_ += year_ < 69 ? 2000 : 1900;
    return true;
  }

  bool read_date() {
    return attempt(&TimeScanner::read_numeric_date) ||
           attempt(&TimeScanner::read_date_with_month_name);
  }

  bool read_date_after_clock() {
    skip(" ,");
    static_cast<void>(take("on ") || take("- "));
    return !rest_.empty() && read_date();
  }

  /// 2023-12, 12/2023 and Dec 2023 stand for the first day of the month.
  bool read_month_alone() {
    const auto year = [&] {
      return (rest_.starts_with("19") || rest_.starts_with("20")) && read_year(4);
    };
    const auto month = [&] {
      return read_short_number(month_) || (month_ = take_name(month_names)) > 0;
    };
    const auto mark = [&] { return take("-") || take("/") || take(" "); };
    day_ = 1;
    const bool read = digits() == 4 ? year() && mark() && month() : month() && mark() && year();
    time_.lacks_day = read && rest_.empty() && month_ >= 1 && month_ <= 12;
    return time_.lacks_day;
  }

  bool read_numeric_date() {
    year_ = -1;
    // This is how ISO 8601 leaves out the year.
    if (take("--")) return read_short_number(month_) && take("-") && read_short_number(day_);
    if (digits() >= 8) {
      year_ = take_digits(4);
      month_ = take_digits(2);
      day_ = take_digits(2);
      return true;
    }
    const bool long_year = digits() == 4;
    const std::string_view mark = rest_.substr(digits(), 1);
    if (mark != "-" && mark != "/" && mark != ".") return false;
    const auto next = [&] { return take(mark) && (skip(" "), true); };
    const bool month_first = order_ == DateOrder::month_first;
    const bool read = long_year || order_ == DateOrder::year_first
                          ? read_year(2) && next() && read_short_number(month_) && next() &&
                                read_short_number(day_)
                          : read_short_number(month_first ? month_ : day_) && next() &&
                                read_short_number(month_first ? day_ : month_) && next() &&
                                read_year(1);
    if (!read || month_ > 12 || month_ == 0 || day_ > 31 || day_ == 0) return false;
    time_.depends_on_format = !long_year;
    return true;
  }

  bool read_date_with_month_name() {
    constexpr std::string_view marks = " ,./-";
    if (take_name(weekday_names) > 0) skip(marks);
    year_ = -1;
    if (digits() == 4 && read_year(4)) skip(marks);
    const auto read_day = [&] {
      if (!read_short_number(day_)) return false;
      static_cast<void>(take("st") || take("nd") || take("rd") || take("th"));
      return true;
    };
    const bool day_first = read_day();
    skip(marks);
    if ((month_ = take_name(month_names)) == 0) return false;
    skip(marks);
    if (!day_first && !read_day()) return false;
    if (year_ >= 0) return true;
    skip(marks);
    return rest_.empty() || (digits() <= 2 && rest_.substr(digits(), 1) == ":") || read_year(2);
  }

  /// After a date, a hyphen begins a zone, except as in 2024-03-31-14.05.00 and 20240331-140500.
  void skip_to_clock() {
    if (rest_.size() >= 7 && rest_[0] == '-' &&
        (std::ranges::all_of(rest_.substr(1, 6), is_digit) ||
         (rest_.size() >= 9 && !is_digit(rest_[3]) && rest_[3] == rest_[6])))
      take("-");
    skip(" ,:@");
    static_cast<void>(take("at ") || take("- ") || take_mark("t") || take("t "));
  }

  bool read_clock() {
    int hours = 0;
    int minutes = 0;
    int seconds = 0;
    const std::size_t count = digits();
    bool has_seconds = count >= 5;
    // Timetables and stopwatches count on past 24:00.
    const bool counts_on = count >= 1 && count <= 3 && rest_.substr(count, 1) == ":";
    if (count >= 3 && count <= 6 && !counts_on) {
      hours = take_digits(2 - count % 2);
      minutes = take_digits(2);
      if (has_seconds) seconds = take_digits(2);
    } else {
      if (count == 0 || count > 3) return false;
      hours = take_digits(count);
      const std::string_view mark = rest_.substr(0, 1);
      const bool has_minutes = take_mark(":.-h") && digits() == 2 && read_short_number(minutes);
      if (!has_minutes && !rest_.starts_with(" am") && !rest_.starts_with(" pm")) return false;
      has_seconds = take_mark(mark == "-" ? "-" : ":.") && read_short_number(seconds);
      if (mark == "-" && !has_seconds) return false;
    }
    if (has_seconds && take_mark(".,:")) {
      for (double unit = 0.1; !rest_.empty() && is_digit(rest_[0]); unit /= 10)
        time_.instant.fraction += take_digits(1) * unit;
    }
    hours = with_half_day(hours);
    time_.instant.whole = (hours * 60 + minutes) * 60 + seconds;
    return (hours <= 24 || counts_on) && minutes <= 59 && seconds <= 60;  // 60 is a leap second
  }

  int with_half_day(int hours) {
    skip(" ");
    const bool later = rest_.starts_with('p');
    const bool stated =
        word() == "am" || word() == "pm" ? take(word()) : take("a.m") || take("p.m");
    if (!stated) return hours;
    take(".");
    return hours % 12 + (later ? 12 : 0);
  }

  /// An offset, a name, or both. Beside an offset a name is only a comment.
  bool read_zone() {
    std::string_view name = take_zone_name();
    time_.has_zone = !name.empty();
    if (name == "etc/gmt" && !rest_.empty()) return take_area_offset();
    const bool west = rest_.starts_with('-');
    const bool has_offset = take_mark("+-");
    if (has_offset) {
      const std::optional<int> offset = take_offset();
      if (!offset) return false;
      time_.instant.whole -= west ? -*offset : *offset;
      take_zone_name();
    }
    while (rest_.starts_with('(') || rest_.starts_with('[')) {
      const std::size_t close = rest_.find(rest_[0] == '(' ? ')' : ']');
      if (close == std::string_view::npos) return false;
      if (name.empty()) name = rest_.substr(1, close - 1);
      rest_.remove_prefix(close + 1);
      skip(" ");
    }
    if (!has_offset && name != "z") time_.zone = name;
    time_.has_zone = has_offset || !name.empty();
    // Go adds a reading of its monotonic clock.
    if (rest_.starts_with("=+") || rest_.starts_with("m=+")) rest_ = {};
    return true;
  }

  /// In the names of the tz database, as in POSIX, plus is west.
  bool take_area_offset() {
    const bool west = rest_.starts_with('+');
    const std::optional<int> offset = take_mark("+-") ? take_offset() : std::nullopt;
    if (offset) time_.instant.whole -= west ? -*offset : *offset;
    return offset.has_value();
  }

  std::string_view take_zone_name() {
    skip(" ");
    std::string_view name = word();
    const std::size_t words = rest_.find_first_not_of("abcdefghijklmnopqrstuvwxyz. ");
    if (const std::size_t last = rest_.substr(0, words).find(" time");
        last != std::string_view::npos) {
      name = rest_.substr(0, last + 5);
    } else if (rest_.substr(name.size(), 1) == "/") {
      name = rest_.substr(0, rest_.find_first_not_of("abcdefghijklmnopqrstuvwxyz/ "));
    } else if (name.size() > 5) {
      return {};
    }
    take(name);
    skip(" ");
    return trimmed(name);
  }

  std::optional<int> take_offset() {
    int hours = 0;
    int minutes = 0;
    int seconds = 0;
    if (digits() == 3 || digits() == 4) {
      hours = take_digits(digits() - 2);
      minutes = take_digits(2);
    } else if (!read_short_number(hours) || (take_mark(":") && !read_short_number(minutes)) ||
               (take_mark(":") && !read_short_number(seconds))) {
      return std::nullopt;
    }
    if (hours > 24 || minutes > 59) return std::nullopt;
    return (hours * 60 + minutes) * 60 + seconds;
  }

  std::string_view rest_;
  DateOrder order_;
  int year_ = -1;
  int month_ = 0;
  int day_ = 0;
  Timestamp time_;
};

}  // namespace

std::optional<Timestamp> timestamp_of(std::string_view text, TimeFormat format) {
  if (text.size() > 200) return std::nullopt;
  const std::string plain = simplified(text);
  if (auto number = number_in(plain, format.decimal_mark)) return number;
  return TimeScanner(plain, format.date_order).read();
}

bool is_placeholder_day(std::int64_t day) {
  using std::chrono::year;
  constexpr std::array days{year(1000) / 1 / 1,   year(1601) / 1 / 1,   year(1753) / 1 / 1,
                            year(1899) / 12 / 30, year(1899) / 12 / 31, year(1900) / 1 / 1,
                            year(1904) / 1 / 1,   year(1969) / 12 / 31, year(1970) / 1 / 1,
                            year(2000) / 1 / 1,   year(2099) / 12 / 31};
  const std::chrono::year_month_day date{std::chrono::sys_days(std::chrono::days(day))};
  return date < days.front() || date.year() >= year(2999) || std::ranges::count(days, date) > 0;
}

}  // namespace troupe::detail
