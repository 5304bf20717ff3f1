// The offsets of time zones that are given by an abbreviation or by their full name.
#pragma once

#include <optional>
#include <set>
#include <string>

namespace troupe::detail {

/// In minutes east of Greenwich.
struct ZoneOffset {
  int likeliest = 0;
  int other = 0;  ///< the same, unless the name may stand for another zone too
};

/// Nothing for a name that does not tell. Names are in lower case, and the `others` in the same
/// file help to tell what an abbreviation such as CST means.
std::optional<ZoneOffset> zone_offset(const std::string& name, const std::set<std::string>& others);

}  // namespace troupe::detail
