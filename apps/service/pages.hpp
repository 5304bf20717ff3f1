// The files of the playground, which the build puts into the program.
#pragma once

#include <optional>
#include <string_view>

#include "apps/service/http_response.hpp"

namespace troupe::service {

/// They keep a browser from loading anything else, and from showing the page inside another.
inline constexpr std::string_view page_headers =
    "Content-Security-Policy: default-src 'self'; img-src data:; frame-ancestors 'none'\r\n"
    "Cache-Control: no-cache\r\n";

std::optional<HttpResponse> page_at(std::string_view path);

}  // namespace troupe::service
