#include "apps/service/http_request.hpp"

#include <fmt/chrono.h>

#include <boost/beast/core/string.hpp>
#include <charconv>
#include <ctime>

#include "base/text/unicode.hpp"

namespace troupe::service {
namespace {

/// An encoded slash stays as it is, since it does not divide a path.
std::string with_unreserved_decoded(std::string_view path) {
  constexpr std::string_view unreserved =
      "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-._~";
  std::string plain;
  while (!path.empty()) {
    char byte = 0;
    const bool coded =
        path.size() >= 3 && path[0] == '%' &&
        std::from_chars(path.data() + 1, path.data() + 3, byte, 16).ptr == path.data() + 3 &&
        unreserved.find(byte) != std::string_view::npos;
    plain += coded ? byte : path[0];
    path.remove_prefix(coded ? 3 : 1);
  }
  return plain;
}

}  // namespace

RequestTarget::RequestTarget(const HttpRequest& request)
    : host(request[boost::beast::http::field::host]) {
  std::string_view rest = request.target();
  rest = rest.substr(0, rest.find('?'));
  for (const std::string_view scheme : {"http://", "https://", "ws://", "wss://"}) {
    if (!boost::beast::iequals(rest.substr(0, scheme.size()), scheme)) continue;
    rest.remove_prefix(scheme.size());
    host = rest.substr(0, rest.find('/'));
    rest = rest.size() == host.size() ? "/" : rest.substr(host.size());
  }
  path = with_unreserved_decoded(rest);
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
  if (request.target() == "*" && request.method() != boost::beast::http::verb::options)
    return HttpResponse::refusal(400, "only OPTIONS takes the target *");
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
