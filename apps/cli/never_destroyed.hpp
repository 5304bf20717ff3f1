// Objects that last as long as the process, because other threads use them to its end. Ending
// thousands of actors one by one would only delay the exit.

#pragma once

#include <utility>

namespace troupe::cli {

template <class Kind, class... Arguments>
Kind* never_destroyed(Arguments&&... arguments) {
  // Volatile, so that a leak checker sees it.
  static Kind* volatile kept = nullptr;  // NOLINT(*-non-const-global-variables)
  kept = new Kind(std::forward<Arguments>(arguments)...);
  return kept;
}

}  // namespace troupe::cli
