#include "apps/service/access_control.hpp"

#include <algorithm>
#include <charconv>
#include <cstddef>

#include <arpa/inet.h>
#include <openssl/crypto.h>

#include "base/text/decoder.hpp"
#include "base/text/unicode.hpp"

namespace troupe::service {
namespace {

std::string lowered(std::string_view text) { return detail::folded(detail::clean_text(text)); }

std::string without_port(const std::string& host) { return host.substr(0, host.find(':')); }

bool is_own_name(const Policy& policy, std::string host) {
  const bool bracketed = host.starts_with('[');
  host = bracketed ? host.substr(1, host.find(']') - 1) : without_port(host);
  in6_addr address{};
  if (host.empty()) return false;
  return host == "localhost" ||
         inet_pton(bracketed ? AF_INET6 : AF_INET, host.c_str(), &address) == 1 ||
         std::ranges::any_of(policy.hosts, [&](const std::string& name) {
           return without_port(lowered(name)) == host;
         });
}

}  // namespace

std::optional<HttpResponse> check_place(const Policy& policy, std::string_view host,
                                        std::string_view origin) {
  const std::string own = lowered(host);
  if (!own.empty() && !is_own_name(policy, own)) {
    return HttpResponse::refusal(
        403, "this server is not called " + detail::quote(own) + "; --allow-host adds a name");
  }
  const std::string page = lowered(origin);
  if (page.empty() || page == "http://" + own || page == "https://" + own) return std::nullopt;
  return HttpResponse::refusal(403,
                               "a page from " + detail::quote(page) + " may not use this server");
}

std::optional<HttpResponse> check_token(const Policy& policy, std::string_view authorization,
                                        std::string_view parameter) {
  if (policy.token.empty()) return std::nullopt;
  const std::string_view given = lowered(authorization.substr(0, 7)) == "bearer "
                                     ? detail::trimmed(authorization.substr(7))
                                     : parameter;
  if (given.size() == policy.token.size() &&
      CRYPTO_memcmp(given.data(), policy.token.data(), given.size()) == 0)
    return std::nullopt;
  return HttpResponse::refusal(401, given.empty()
                                        ? "the request needs the header Authorization: Bearer TOKEN"
                                        : "the token is wrong");
}

std::string query_value(std::string_view target, std::string_view name) {
  std::string value;
  for (std::size_t at = target.find('?'); at != std::string_view::npos;
       at = target.find('&', at + 1)) {
    std::string_view pair = target.substr(at + 1, target.find('&', at + 1) - at - 1);
    if (!pair.starts_with(name) || pair.substr(name.size(), 1) != "=") continue;
    for (pair.remove_prefix(name.size() + 1); !pair.empty();) {
      unsigned char byte = 0;
      const bool coded =
          pair.size() >= 3 && pair[0] == '%' &&
          std::from_chars(pair.data() + 1, pair.data() + 3, byte, 16).ptr == pair.data() + 3;
      value += coded ? static_cast<char>(byte) : pair[0];
      pair.remove_prefix(coded ? 3 : 1);
    }
    break;
  }
  return value;
}

}  // namespace troupe::service
