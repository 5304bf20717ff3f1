// What HTTP asks of a request's head, beyond its syntax (RFC 9110 and RFC 9112).
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "apps/service/connections.hpp"
#include "apps/service/http_response.hpp"

namespace troupe::service {

/// A request's target, in origin form or in absolute form.
struct RequestTarget {
  explicit RequestTarget(const HttpRequest& request);

  std::string_view host;  ///< that of the absolute form, or else the Host header
  std::string path;       ///< with the unreserved characters decoded, as RFC 3986 normalises it
};

/// Nothing if the request may go on.
std::optional<HttpResponse> check_head(const HttpRequest& request);

/// The present time, for the Date header.
std::string http_date();

}  // namespace troupe::service
