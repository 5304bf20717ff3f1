// Reads a request of `live` from its JSON. Each function throws `Error` for a bad one.

#pragma once

#include <string>
#include <string_view>

#include "agents/engine/edit_buffer.hpp"
#include "base/limits/limits.hpp"
#include "base/text/json.hpp"

namespace troupe::report {

Json parse_request(std::string_view line, std::string_view example = R"({"op":"pop"})");
std::string text_in(const Json& request, const char* key);
std::size_t number_in(const Json& request, const char* key);
Json tag_in(const Json& request);
void check_room_for_tag(std::size_t open, std::size_t most = detail::limits::tags);
void check_reply_size(std::size_t bytes, std::size_t most);

/// Returns whether `op` is an edit. The other requests are left to the caller.
bool apply_edit(const std::string& op, const Json& request, detail::Draft& sentence);

}  // namespace troupe::report
