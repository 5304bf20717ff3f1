#include "runtime/cluster/credentials.hpp"

#include <fmt/format.h>
#include <openssl/err.h>
#include <openssl/ssl.h>
#include <sys/mman.h>
#include <unistd.h>

#include <cerrno>
#include <map>
#include <memory>
#include <mutex>
#include <system_error>

#include "base/crypto/openssl.hpp"
#include "base/text/line_reader.hpp"
#include "base/text/unicode.hpp"
#include "troupe/error.hpp"

namespace troupe::detail::cluster {
namespace {

/// No copy is ever closed, so there is only one for each content.
std::string copy_of(const std::string& path) {
  struct Copies {
    std::mutex mutex;
    std::map<std::string, int> by_digest;
  };
  // NOLINTNEXTLINE(*-non-const-global-variables): the descriptors belong to the whole process
  static auto* const copies = new Copies;
  const std::string text = LineReader::open(path).rest();
  const std::string digest = digest_of(text);
  const std::lock_guard guard(copies->mutex);
  if (!copies->by_digest.contains(digest)) {
    const int descriptor = memfd_create("troupe", MFD_CLOEXEC);
    if (descriptor < 0 || ::write(descriptor, text.data(), text.size()) != std::ssize(text)) {
      const int cause = errno;
      if (descriptor >= 0) close(descriptor);
      throw Error(visible(path) + ": " + std::generic_category().message(cause));
    }
    copies->by_digest.emplace(digest, descriptor);
  }
  return fmt::format("/proc/self/fd/{}", copies->by_digest.at(digest));
}

void check(int result, const std::string& path, std::string_view cause) {
  if (result != 1) throw Error(fmt::format("{}: {}", visible(path), cause));
}

}  // namespace

Credentials copies_in_memory(const Credentials& files) {
  if (!files.given()) return {};
  start_openssl();
  const auto& [certificate, key, authority] = files;
  if (certificate.empty() || key.empty() || authority.empty()) {
    throw Error("TLS needs all of the options certificate, key and authority");
  }
  Credentials copies{copy_of(certificate), copy_of(key), copy_of(authority)};
  const std::unique_ptr<SSL_CTX, decltype(&SSL_CTX_free)> trial(SSL_CTX_new(TLS_method()),
                                                                SSL_CTX_free);
  SSL_CTX_set_default_passwd_cb(trial.get(), [](char*, int, int, void*) { return 0; });
  check(SSL_CTX_use_certificate_chain_file(trial.get(), copies.certificate.c_str()), certificate,
        "this is no certificate in PEM form");
  check(SSL_CTX_use_PrivateKey_file(trial.get(), copies.key.c_str(), SSL_FILETYPE_PEM) &
            SSL_CTX_check_private_key(trial.get()),
        key, "this is not the certificate's key, in PEM form and without a passphrase");
  check(SSL_CTX_load_verify_locations(trial.get(), copies.authority.c_str(), nullptr), authority,
        "this is no certificate in PEM form");
  // CAF leaves a failed handshake's error in its thread's queue, where it would make the next
  // connection look broken. So the queue is emptied whenever a session is freed.
  [[maybe_unused]] static const int index =
      SSL_get_ex_new_index(0, nullptr, nullptr, nullptr, [](auto...) { ERR_clear_error(); });
  return copies;
}

}  // namespace troupe::detail::cluster
