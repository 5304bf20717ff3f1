// The offsets of time zones that are given by an abbreviation.
#pragma once

#include <optional>
#include <set>
#include <string>

namespace troupe::detail {

/// Minutes east of Greenwich; nothing for a name that does not tell. Names are in lower case, and
/// the `others` in the same file decide what IST means.
std::optional<int> zone_minutes(const std::string& name, const std::set<std::string>& others);

}  // namespace troupe::detail
