// Turns an exception into the message that a user is shown.

#pragma once

#include <exception>
#include <new>
#include <string>

#include "base/text/unicode.hpp"
#include "troupe/error.hpp"

namespace troupe::detail {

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
