// Finds certificates that have expired. CAF tells only that a TLS handshake has failed, and not
// why.

#pragma once

#include <stop_token>
#include <string>
#include <vector>

#include "base/sockets/address.hpp"
#include "troupe/cluster.hpp"

namespace troupe::detail::cluster {

struct DateFinding {
  std::string text;  ///< such as "the certificate a.pem expired on 2026-01-31"
  bool is_invalid;   ///< else it only expires soon
};

/// For this side's certificate and authority, as they are now. `names` are the files that `copies`
/// were made of.
std::vector<DateFinding> check_dates(const Credentials& names, const Credentials& copies);

/// Begins a handshake to see the certificate at `address`. Empty unless that is outside its dates.
std::string peer_date_fault(const Address& address, const std::stop_token& stop);

}  // namespace troupe::detail::cluster
