// What the playground loads: its files, which the build puts into the program, and its grammars.
#pragma once

#include <optional>
#include <string_view>

#include "apps/service/grammar_cache.hpp"
#include "apps/service/http_response.hpp"
#include "apps/service/policy.hpp"

namespace troupe::service {

/// They keep a browser from loading anything else, and from showing the page inside another.
inline constexpr std::string_view page_headers =
    "Content-Security-Policy: default-src 'self'; img-src data:; frame-ancestors 'none'\r\n"
    "Cache-Control: no-cache\r\n";

std::optional<HttpResponse> page_at(std::string_view path);
/// The answer to GET /v1/playground.
HttpResponse playground_setup(const GrammarCache& grammars, const Policy& policy);

}  // namespace troupe::service
