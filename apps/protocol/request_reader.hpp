// Reads the JSON requests of `live`, `simulate --script` and the service. Each function throws
// `Error` for a bad one.

#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "base/text/json.hpp"
#include "troupe/session.hpp"

namespace troupe::protocol {

using detail::Json;
using detail::json_line;
using detail::json_text;

Json parse_request(std::string_view line, std::string_view example = R"({"op":"pop"})");
std::string text_in(const Json& request, const char* key);
std::string text_or(const Json& request, const char* key, const std::string& otherwise = {});
std::size_t number_in(const Json& request, const char* key);
/// False if it is not there.
bool flag_in(const Json& request, const char* key);
Tokens tokens_in(const Json& request, Tokens otherwise);
void require_known_keys(const Json& request, std::initializer_list<std::string_view> keys);
Json tag_in(const Json& request);
bool asks_for_ast(const Json& request);
/// Nothing if `op` is a question and no edit.
std::optional<SessionEdit> edit_in(const std::string& op, const Json& request);

void check_reply_size(std::size_t bytes, std::size_t most);

}  // namespace troupe::protocol
