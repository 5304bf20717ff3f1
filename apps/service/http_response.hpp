// The status, content type and body of an HTTP response.
#pragma once

#include <string>
#include <string_view>

#include "apps/protocol/request_reader.hpp"

namespace troupe::service {

inline constexpr std::string_view protobuf_type = "application/x-protobuf";

struct HttpResponse {
  /// With the cause in JSON.
  static HttpResponse refusal(unsigned status, std::string_view cause) {
    return {status, protocol::json_line({{"error", cause}})};
  }

  unsigned status = 200;
  std::string body;
  std::string_view type = "application/json";
};

}  // namespace troupe::service
