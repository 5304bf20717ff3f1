#include "base/sockets/address.hpp"

#include <fmt/format.h>
#include <netdb.h>
#include <poll.h>
#include <sys/socket.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <memory>
#include <system_error>
#include <utility>

#include "base/text/number.hpp"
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

}  // namespace

Address Address::parse(std::string_view text) {
  const std::size_t colon = text.rfind(':');
  const std::string_view digits = text.substr(colon + 1);
  std::string_view host = colon == std::string_view::npos ? "" : text.substr(0, colon);
  const bool bracketed = host.starts_with('[') && host.ends_with(']');
  if (bracketed) host = host.substr(1, host.size() - 2);
  Address address{host.empty() ? "127.0.0.1" : std::string(host)};
  const auto port = strict_number_of<decltype(address.port)>(digits);
  if (!port || visible(host) != host || (!bracketed && host.find(':') != std::string_view::npos)) {
    throw Error(quote(text) + " is not an address such as 127.0.0.1:7001 or [::1]:7001");
  }
  address.port = *port;
  return address;
}

std::string Address::text() const {
  return fmt::format(fmt::runtime(host.find(':') == std::string::npos ? "{}:{}" : "[{}]:{}"), host,
                     port);
}

Address Address::resolved() const { return numeric(*look_up(*this), port); }

bool Address::is_loopback() const { return host.starts_with("127.") || host == "::1"; }

Address Address::reachable(const std::stop_token& stop) const { return Probe(*this, stop).peer(); }

Probe::Probe(const Address& address, std::stop_token stop) : stop_(std::move(stop)) {
  const Found found = look_up(address);
  int error = 0;
  for (const addrinfo* each = found.get(); each != nullptr; each = each->ai_next) {
    descriptor_ = socket(each->ai_family, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
    error =
        descriptor_ >= 0 && connect(descriptor_, each->ai_addr, each->ai_addrlen) == 0 ? 0 : errno;
    if (socklen_t size = sizeof error; error == EINPROGRESS) {
      error = ETIMEDOUT;
      if (await(POLLOUT)) getsockopt(descriptor_, SOL_SOCKET, SO_ERROR, &error, &size);
    }
    peer_ = numeric(*each, address.port);
    if (error == 0) return;
    if (descriptor_ >= 0) close(descriptor_);
  }
  throw Error(std::generic_category().message(error));
}

Probe::~Probe() { close(descriptor_); }

bool Probe::send(std::string_view bytes) const {
  while (!bytes.empty() && await(POLLOUT)) {
    const ssize_t sent = ::send(descriptor_, bytes.data(), bytes.size(), MSG_NOSIGNAL);
    if (sent < 0) break;
    bytes.remove_prefix(static_cast<std::size_t>(sent));
  }
  return bytes.empty();
}

std::string Probe::receive() const {
  std::string bytes(16 << 10, '\0');
  const ssize_t size = await(POLLIN) ? recv(descriptor_, bytes.data(), bytes.size(), 0) : 0;
  bytes.resize(size < 0 ? 0 : static_cast<std::size_t>(size));
  return bytes;
}

bool Probe::await(short events) const {
  const auto until = std::chrono::steady_clock::now() + peer_timeout;
  for (pollfd entry{descriptor_, events, 0}; poll(&entry, 1, 50) <= 0;) {
    if (stop_.stop_requested() || std::chrono::steady_clock::now() >= until) return false;
  }
  return true;
}

}  // namespace troupe::detail
