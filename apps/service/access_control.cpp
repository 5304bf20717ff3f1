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

/// A host and its port, which may be empty.
struct Authority {
  explicit Authority(const std::string& text) {
    const std::size_t colon = text.find(':', text.starts_with('[') ? text.find(']') : 0);
    host = text.substr(0, colon);
    // A name may end in the dot of the DNS root.
    if (host.ends_with('.')) host.pop_back();
    if (colon != std::string::npos) port = text.substr(colon + 1);
  }

  std::string host;
  std::string port;
};

bool is_own_name(const Policy& policy, const std::string& host) {
  const bool bracketed = host.starts_with('[') && host.ends_with(']');
  const std::string bare = bracketed ? host.substr(1, host.size() - 2) : host;
  const auto is_it = [&](const std::string& name) { return Authority(lowered(name)).host == host; };
  in6_addr address{};
  if (host.empty()) return false;
  return host == "localhost" ||
         inet_pton(bracketed ? AF_INET6 : AF_INET, bare.c_str(), &address) == 1 ||
         std::ranges::any_of(policy.hosts, is_it) || std::ranges::any_of(policy.own_names, is_it);
}

/// An allowed host that is given without a port stands for all of its ports.
bool is_own_page(const Policy& policy, const Authority& server, const std::string& origin) {
  const bool secure = origin.starts_with("https://");
  if (!secure && !origin.starts_with("http://")) return false;
  const Authority page(origin.substr(origin.find("//") + 2));
  const auto port_of = [&](const Authority& own) {
    return own.port.empty() ? (secure ? "443" : "80") : own.port;
  };
  if (page.host == server.host && port_of(page) == port_of(server)) return true;
  return std::ranges::any_of(policy.hosts, [&](const std::string& name) {
    const Authority allowed(lowered(name));
    return allowed.host == page.host && (allowed.port.empty() || allowed.port == port_of(page));
  });
}

}  // namespace

std::optional<HttpResponse> check_place(const Policy& policy, std::string_view host,
                                        std::string_view origin) {
  const std::string own = lowered(host);
  if (!own.empty() && !is_own_name(policy, Authority(own).host)) {
    return HttpResponse::refusal(
        403, "this server is not called " + detail::quote(own) + "; --allow-host adds a name");
  }
  const std::string page = lowered(origin);
  if (page.empty() || is_own_page(policy, Authority(own), page)) return std::nullopt;
  return HttpResponse::refusal(403, "a page from " + detail::quote(page) +
                                        " may not use this server; --allow-host adds its host");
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
