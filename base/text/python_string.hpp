// Python's string literals, in which NLTK writes words and the values of features.

#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>

namespace troupe::detail {

/// As Python's `repr`.
std::string python_string(std::string_view text);

struct PythonEscape {
  std::string text;
  std::size_t bytes;  ///< that it is written with
};

/// `at` is a backslash and at least one more byte. A backslash that escapes nothing stands for
/// itself. Nothing if a number follows that names no character.
std::optional<PythonEscape> python_escape(std::string_view at);

}  // namespace troupe::detail
