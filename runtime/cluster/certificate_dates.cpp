#include "runtime/cluster/certificate_dates.hpp"

#include <fmt/chrono.h>
#include <openssl/err.h>
#include <openssl/ssl.h>

#include <ctime>
#include <memory>
#include <optional>

#include "base/text/unicode.hpp"
#include "troupe/error.hpp"

namespace troupe::detail::cluster {
namespace {

template <class T>
using Owned = std::unique_ptr<T, void (*)(T*)>;

std::string date_of(const ASN1_TIME* time) {
  std::tm parts{};
  ASN1_TIME_to_tm(time, &parts);
  return fmt::format("{:%Y-%m-%d %H:%M} UTC", parts);
}

std::optional<DateFinding> finding_for(const X509& certificate, const std::string& subject) {
  constexpr std::time_t notice = std::time_t{14} * 24 * 60 * 60;
  const ASN1_TIME* const first = X509_get0_notBefore(&certificate);
  const ASN1_TIME* const last = X509_get0_notAfter(&certificate);
  std::time_t soon = std::time(nullptr) + notice;
  if (X509_cmp_current_time(last) < 0) return {{subject + " expired on " + date_of(last), true}};
  if (X509_cmp_current_time(first) > 0)
    return {{subject + " is not valid before " + date_of(first), true}};
  if (X509_cmp_time(last, &soon) < 0) return {{subject + " expires on " + date_of(last), false}};
  return std::nullopt;
}

}  // namespace

std::vector<DateFinding> check_dates(const Credentials& names, const Credentials& copies) {
  std::vector<DateFinding> findings;
  if (!copies.given()) return findings;
  for (const auto path : {&Credentials::certificate, &Credentials::authority}) {
    const Owned<BIO> file(BIO_new_file((copies.*path).c_str(), "r"), BIO_free_all);
    while (file != nullptr) {
      const Owned<X509> certificate(PEM_read_bio_X509(file.get(), nullptr, nullptr, nullptr),
                                    X509_free);
      if (certificate == nullptr) break;
      if (auto found = finding_for(*certificate, "the certificate " + visible(names.*path)))
        findings.push_back(std::move(*found));
    }
  }
  ERR_clear_error();
  return findings;
}

// The handshake goes through memory, since OpenSSL's own writes to a socket could raise SIGPIPE.
std::string peer_date_fault(const Address& address, const std::stop_token& stop) try {
  const Probe probe(address, stop);
  const Owned<SSL_CTX> context(SSL_CTX_new(TLS_client_method()), SSL_CTX_free);
  const Owned<SSL> session(context ? SSL_new(context.get()) : nullptr, SSL_free);
  if (session == nullptr) return {};
  SSL_set_bio(session.get(), BIO_new(BIO_s_mem()), BIO_new(BIO_s_mem()));
  while (SSL_get_error(session.get(), SSL_connect(session.get())) == SSL_ERROR_WANT_READ &&
         SSL_get0_peer_certificate(session.get()) == nullptr) {
    BIO* const out = SSL_get_wbio(session.get());
    std::string bytes(BIO_ctrl_pending(out), '\0');
    BIO_read(out, bytes.data(), static_cast<int>(bytes.size()));
    bytes = probe.send(bytes) ? probe.receive() : "";
    if (bytes.empty()) break;
    BIO_write(SSL_get_rbio(session.get()), bytes.data(), static_cast<int>(bytes.size()));
  }
  ERR_clear_error();
  const X509* const certificate = SSL_get0_peer_certificate(session.get());
  const auto found =
      certificate == nullptr ? std::nullopt : finding_for(*certificate, "its certificate");
  return found && found->is_invalid ? found->text : "";
} catch (const Error&) {
  return {};
}

}  // namespace troupe::detail::cluster
