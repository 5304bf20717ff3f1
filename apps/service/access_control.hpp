// Decides who may use the server, by the Origin, Host and Authorization headers.
//
// A web page can make a browser send requests to any address, and with a host name of its own that
// points there, read the answers. It cannot forge Origin, Host or a token.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "apps/service/http_response.hpp"
#include "apps/service/policy.hpp"

namespace troupe::service {

/// Nothing if the request comes from no page, or from one of the server's own hosts.
std::optional<HttpResponse> check_place(const Policy& policy, std::string_view host,
                                        std::string_view origin);
/// `authorization` is the header, and `parameter` the token in the query.
std::optional<HttpResponse> check_token(const Policy& policy, std::string_view authorization,
                                        std::string_view parameter);
/// The value of `name` in the query of `target`; empty if it has none.
std::string query_value(std::string_view target, std::string_view name);

}  // namespace troupe::service
