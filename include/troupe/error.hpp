// The exceptions that Troupe throws.

#pragma once

#include <stdexcept>

namespace troupe {

/// A grammar, a file, an option or a request is wrong. `what()` names the place and the cause.
class Error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// The work went past a stated limit.
class LimitError : public Error {
 public:
  using Error::Error;
};

}  // namespace troupe
