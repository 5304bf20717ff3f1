// Between the messages of troupe.proto and the JSON that `parse` and `live` use, which is the one
// source of both forms.
#pragma once

#include <string>

#include "base/text/json.hpp"

namespace troupe::service {

/// Both throw `Error` if `bytes` are not such a message.
report::Json parse_request_from(const std::string& bytes);
report::Json live_request_from(const std::string& bytes);

std::string parse_result_of(const report::Json& result);
std::string live_reply_of(const report::Json& reply);

}  // namespace troupe::service
