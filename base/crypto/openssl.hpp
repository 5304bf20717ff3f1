// Starts OpenSSL, and computes SHA-256 digests with it.

#pragma once

#include <string>
#include <string_view>

namespace troupe::detail {

/// Must come before any other call into OpenSSL, and may be repeated. CAF's threads may still be in
/// OpenSSL when the process exits, so it must not clean up then, and only the first call can say
/// so.
void start_openssl();

/// The 32 bytes of the SHA-256 digest.
std::string digest_of(std::string_view bytes);

}  // namespace troupe::detail
