#include "base/text/time_zones.hpp"

#include <map>

namespace troupe::detail {

std::optional<int> zone_minutes(const std::string& name, const std::set<std::string>& others) {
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
  // Israel's winter time, and Ireland's summer time.
  if (name == "ist" && others.contains("idt")) return 120;
  if (name == "ist" && others.contains("gmt")) return 60;
  const auto found = hours.find(name);
  return found == hours.end() ? std::nullopt : std::optional(static_cast<int>(found->second * 60));
}

}  // namespace troupe::detail
