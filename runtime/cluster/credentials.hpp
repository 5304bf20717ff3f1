// The files for mutual TLS.

#pragma once

#include <string>
#include <string_view>

namespace troupe::detail::cluster {

/// Paths of PEM files; all empty without TLS.
struct Credentials {
  bool given() const { return !certificate.empty() || !key.empty() || !authority.empty(); }

  /// Checks the files, and returns paths of copies that last as long as the process: CAF reads them
  /// for every connection, and cannot survive a fault in them. Throws `Error`.
  Credentials pinned() const;

  std::string certificate;
  std::string key;
  std::string authority;
};

/// SHA-256.
std::string digest_of(std::string_view bytes);

}  // namespace troupe::detail::cluster
