#include "base/sockets/address.hpp"

#include <fmt/format.h>
#include <netdb.h>
#include <sys/socket.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <charconv>
#include <memory>
#include <system_error>

#include "base/text/unicode.hpp"
#include "troupe/error.hpp"

namespace troupe::detail {
namespace {

using Found = std::unique_ptr<addrinfo, decltype(&freeaddrinfo)>;

Found look_up(const Address& address) {
  const addrinfo hints{.ai_flags = AI_NUMERICSERV, .ai_socktype = SOCK_STREAM};
  addrinfo* found = nullptr;
  const int fault =
      getaddrinfo(address.host.c_str(), std::to_string(address.port).c_str(), &hints, &found);
  if (fault != 0) throw Error(fmt::format("{}: {}", quote(address.host), gai_strerror(fault)));
  return {found, freeaddrinfo};
}

Address numeric(const addrinfo& found, std::uint16_t port) {
  std::array<char, NI_MAXHOST> host{};
  getnameinfo(found.ai_addr, found.ai_addrlen, host.data(), host.size(), nullptr, 0,
              NI_NUMERICHOST);
  return {host.data(), port};
}

/// 0, or an error number.
int try_connection(const addrinfo& found) {
  const int descriptor = socket(found.ai_family, SOCK_STREAM | SOCK_CLOEXEC, 0);
  if (descriptor < 0) return errno;
  const timeval patience{.tv_sec = peer_timeout.count()};
  setsockopt(descriptor, SOL_SOCKET, SO_SNDTIMEO, &patience, sizeof patience);
  const int error = connect(descriptor, found.ai_addr, found.ai_addrlen) == 0 ? 0 : errno;
  close(descriptor);
  return error == EINPROGRESS ? ETIMEDOUT : error;
}

}  // namespace

Address Address::parse(std::string_view text) {
  const std::size_t colon = text.rfind(':');
  const std::string_view digits = text.substr(colon + 1);
  std::string_view host = colon == std::string_view::npos ? "" : text.substr(0, colon);
  const bool bracketed = host.starts_with('[') && host.ends_with(']');
  if (bracketed) host = host.substr(1, host.size() - 2);
  Address address{host.empty() ? "127.0.0.1" : std::string(host)};
  const auto [end, fault] =
      std::from_chars(digits.data(), digits.data() + digits.size(), address.port);
  if (fault != std::errc() || end != digits.data() + digits.size() || visible(host) != host ||
      (!bracketed && host.find(':') != std::string_view::npos)) {
    throw Error(quote(text) + " is not an address such as 127.0.0.1:7001 or [::1]:7001");
  }
  return address;
}

std::string Address::text() const {
  return fmt::format(fmt::runtime(host.find(':') == std::string::npos ? "{}:{}" : "[{}]:{}"), host,
                     port);
}

Address Address::resolved() const { return numeric(*look_up(*this), port); }

bool Address::is_loopback() const { return host.starts_with("127.") || host == "::1"; }

Address Address::reachable() const {
  const Found found = look_up(*this);
  int error = 0;
  for (const addrinfo* each = found.get(); each != nullptr; each = each->ai_next) {
    error = try_connection(*each);
    if (error == 0) return numeric(*each, port);
  }
  throw Error(std::generic_category().message(error));
}

}  // namespace troupe::detail
