// What a server allows, and what it does where a request is silent.
#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "base/limits/limits.hpp"
#include "forest/queries/tree_selection.hpp"
#include "troupe/options.hpp"

namespace troupe::service {

struct Policy {
  std::size_t body_bytes = detail::limits::service::body_bytes;
  std::size_t words = detail::limits::service::words;
  std::size_t tags = detail::limits::service::tags;
  std::size_t connections = detail::limits::service::connections;
  std::size_t queue = detail::limits::service::queue;
  double idle_seconds = detail::limits::service::idle_seconds;

  std::string token;  ///< empty if none is needed
  std::vector<std::string>
      hosts;  ///< the names, beside addresses and localhost, that clients may use

  report::Wish trees;
  Tokens tokens = Tokens::words;
};

}  // namespace troupe::service
