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

/// Past `Options::timeout`.
class TimeoutError : public LimitError {
 public:
  using LimitError::LimitError;
};

/// Past `Options::max_memory`.
class MemoryError : public LimitError {
 public:
  using LimitError::LimitError;
};

/// Past `Options::max_words`.
class LengthError : public LimitError {
 public:
  using LimitError::LimitError;
};

/// A cluster has no node left, so its parser can do no work until one returns.
class ClusterError : public LimitError {
 public:
  using LimitError::LimitError;
};

/// The caller no longer wanted the result.
class CancelledError : public Error {
 public:
  using Error::Error;
};

}  // namespace troupe
