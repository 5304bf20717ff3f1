// Writes JSON as the commands print it: on one line, with keys in the order given.

#pragma once

#include <nlohmann/json.hpp>
#include <span>
#include <string>
#include <vector>

namespace troupe::detail {

using Json = nlohmann::ordered_json;

/// Control characters that JSON would let through are escaped too. An infinite number is `null`.
std::string json_text(const Json& value);
void append_json(std::string& text, const Json& value);
void append_json_string(std::string& text, std::string_view value);
inline std::string json_line(const Json& value) { return json_text(value) + '\n'; }

}  // namespace troupe::detail
