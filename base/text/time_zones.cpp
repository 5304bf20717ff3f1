#include "base/text/time_zones.hpp"

#include <algorithm>
#include <map>

namespace troupe::detail {
namespace {

std::optional<double> hours_of_abbreviation(const std::string& name) {
  static const std::map<std::string, double> hours{
      {"", 0},      {"utc", 0},   {"ut", 0},     {"gmt", 0},     {"etc/utc", 0}, {"etc/gmt", 0},
      {"wet", 0},   {"west", 1},  {"bst", 1},    {"cet", 1},     {"cest", 2},    {"met", 1},
      {"mest", 2},  {"mez", 1},   {"mesz", 2},   {"eet", 2},     {"eest", 3},    {"msk", 3},
      {"wat", 1},   {"cat", 2},   {"sast", 2},   {"eat", 3},     {"idt", 3},     {"pkt", 5},
      {"ist", 5.5}, {"ict", 7},   {"wib", 7},    {"hkt", 8},     {"sgt", 8},     {"awst", 8},
      {"jst", 9},   {"kst", 9},   {"acst", 9.5}, {"acdt", 10.5}, {"aest", 10},   {"aedt", 11},
      {"nzst", 12}, {"nzdt", 13}, {"brt", -3},   {"nst", -3.5},  {"ndt", -2.5},  {"ast", -4},
      {"adt", -3},  {"est", -5},  {"edt", -4},   {"cst", -6},    {"cdt", -5},    {"mst", -7},
      {"mdt", -6},  {"pst", -8},  {"pdt", -7},   {"akst", -9},   {"akdt", -8},   {"hst", -10}};
  const auto found = hours.find(name);
  return found == hours.end() ? std::nullopt : std::optional(found->second);
}

std::optional<double> hours_of_full_name(std::string name) {
  static const std::map<std::string, double> hours{{"coordinated universal", 0},
                                                   {"greenwich mean", 0},
                                                   {"gmt", 0},
                                                   {"british", 0},
                                                   {"western european", 0},
                                                   {"central european", 1},
                                                   {"w. europe", 1},
                                                   {"eastern european", 2},
                                                   {"moscow", 3},
                                                   {"india", 5.5},
                                                   {"china", 8},
                                                   {"singapore", 8},
                                                   {"japan", 9},
                                                   {"tokyo", 9},
                                                   {"korea", 9},
                                                   {"australian eastern", 10},
                                                   {"new zealand", 12},
                                                   {"atlantic", -4},
                                                   {"eastern", -5},
                                                   {"central", -6},
                                                   {"mountain", -7},
                                                   {"pacific", -8},
                                                   {"alaska", -9}};
  const auto drop = [&](std::string_view word) {
    const bool found = name.ends_with(word);
    if (found) name.resize(name.size() - word.size());
    return found;
  };
  if (!drop(" time")) return std::nullopt;
  const bool summer = !drop(" standard") && (drop(" daylight") || drop(" summer"));
  const auto found = hours.find(name);
  return found == hours.end() ? std::nullopt : std::optional(found->second + (summer ? 1 : 0));
}

}  // namespace

std::optional<ZoneOffset> zone_offset(const std::string& name,
                                      const std::set<std::string>& others) {
  const auto beside = [&](std::initializer_list<const char*> names) {
    return std::ranges::any_of(names, [&](const char* other) { return others.contains(other); });
  };
  const auto offset = [](double likeliest, double other) {
    return ZoneOffset{static_cast<int>(likeliest * 60), static_cast<int>(other * 60)};
  };
  // This is Israel's winter time, Ireland's summer time, or India's time.
  if (name == "ist" && beside({"idt"})) return offset(2, 2);
  if (name == "ist") return beside({"gmt"}) ? offset(1, 1) : offset(5.5, 1);
  // These are the times of China and Arabia as well as American ones.
  if ((name == "cst" && !beside({"cdt"})) || (name == "ast" && !beside({"adt"}))) {
    const bool asian = beside({"jst", "kst", "hkt", "sgt", "ict", "wib", "ist", "pkt"});
    const bool american = beside({"est", "edt", "mst", "mdt", "pst", "pdt"});
    const double west = name == "cst" ? -6 : -4;
    const double east = name == "cst" ? 8 : 3;
    if (american) return offset(west, asian ? east : west);
    return asian ? offset(east, west) : offset(west, east);
  }
  auto hours = hours_of_abbreviation(name);
  if (!hours) hours = hours_of_full_name(name);
  return hours ? std::optional(offset(*hours, *hours)) : std::nullopt;
}

}  // namespace troupe::detail
