// The messages of failures: how one names its place in a file, and what a user is shown of an
// exception.

#pragma once

#include <exception>
#include <new>
#include <string>
#include <string_view>

#include "base/text/unicode.hpp"
#include "troupe/error.hpp"

namespace troupe::detail {

/// Throws `Error` with that place.
[[noreturn]] inline void refuse_at(const std::string& source, std::size_t line,
                                   std::string_view cause) {
  throw Error(source + ':' + std::to_string(line) + ": " + visible(cause));
}

struct FailureText {
  std::string message;
  bool is_limit;  ///< whether a limit was reached, as opposed to something being wrong
};

inline FailureText describe(const std::exception_ptr& failure) {
  try {
    std::rethrow_exception(failure);
  } catch (const LimitError& error) {
    return {error.what(), true};
  } catch (const std::bad_alloc&) {
    return {"out of memory", true};
  } catch (const Error& error) {
    return {error.what(), false};
  } catch (const std::exception& error) {
    return {visible(error.what()), false};
  }
}

}  // namespace troupe::detail
