// A grammar as clients send it and get it: its texts, and the options for reading it.

#pragma once

#include <optional>
#include <string>

#include "apps/protocol/request_reader.hpp"
#include "troupe/grammar.hpp"

namespace troupe::service {

struct GrammarDocument {
  /// Throws `Error` for an object that is malformed.
  static GrammarDocument from(const protocol::Json& object);

  protocol::Json json() const;
  /// A hash of that, in hexadecimal.
  std::string id() const;

  GrammarFiles files;
  GrammarOptions options = {};  ///< its encoding and limits are not sent
  Tokens tokens = Tokens::declared;
  std::string restrictions = {};
};

}  // namespace troupe::service
