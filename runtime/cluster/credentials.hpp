// Checks and keeps the certificate and key files for mutual TLS, and computes SHA-256 digests.

#pragma once

#include <string>
#include <string_view>

#include "troupe/cluster.hpp"

namespace troupe::detail::cluster {

/// Checks the files, and returns paths of copies that last as long as the process: CAF reads them
/// for every connection, and cannot survive a fault in them. Throws `Error`.
Credentials copies_in_memory(const Credentials& files);

/// SHA-256.
std::string digest_of(std::string_view bytes);

}  // namespace troupe::detail::cluster
