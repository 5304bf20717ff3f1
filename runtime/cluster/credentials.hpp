// Checks and keeps the certificate and key files for mutual TLS.

#pragma once

#include "troupe/cluster.hpp"

namespace troupe::detail::cluster {

/// Checks the files, and returns paths of copies that last as long as the process: CAF reads them
/// for every connection, and cannot survive a fault in them. Throws `Error`.
Credentials copies_in_memory(const Credentials& files);

}  // namespace troupe::detail::cluster
