#include "apps/service/http_request.hpp"

#include <fmt/chrono.h>

#include <boost/beast/core/string.hpp>
#include <ctime>

#include "base/text/unicode.hpp"

namespace troupe::service {

RequestTarget::RequestTarget(const HttpRequest& request)
    : host(request[boost::beast::http::field::host]), path(request.target()) {
  path = path.substr(0, path.find('?'));
  for (const std::string_view scheme : {"http://", "https://", "ws://", "wss://"}) {
    if (!boost::beast::iequals(path.substr(0, scheme.size()), scheme)) continue;
    path.remove_prefix(scheme.size());
    host = path.substr(0, path.find('/'));
    path = path.size() == host.size() ? "/" : path.substr(host.size());
  }
}

std::optional<HttpResponse> check_head(const HttpRequest& request) {
  using boost::beast::iequals;
  using boost::beast::http::field;
  const std::size_t hosts = request.count(field::host);
  if (hosts > 1 || (hosts == 0 && request.version() >= 11))
    return HttpResponse::refusal(400, "the request needs exactly one Host header");
  for (const std::string_view host :
       {std::string_view(request[field::host]), RequestTarget(request).host}) {
    if (host.find_first_of(" \t/?#@\\") != std::string_view::npos)
      return HttpResponse::refusal(400,
                                   "the host must be a name or an address, and perhaps a port");
  }
  // Where the body ends must be beyond doubt, or a proxy may see another next request.
  if (const std::size_t count = request.count(field::transfer_encoding); count > 0) {
    const std::string_view codings = detail::trimmed(request[field::transfer_encoding]);
    if (count > 1 || request.version() < 11 || !iequals(codings, "chunked")) {
      return HttpResponse::refusal(request.chunked() && request.version() >= 11 ? 501 : 400,
                                   "the only transfer coding is chunked, in HTTP/1.1");
    }
  }
  return std::nullopt;
}

std::string http_date() {
  // fmt writes the names in English unless it is given a locale.
  return fmt::format("{:%a, %d %b %Y %H:%M:%S} GMT", fmt::gmtime(std::time(nullptr)));
}

}  // namespace troupe::service
