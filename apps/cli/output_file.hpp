// A file that a command writes when its work is done.

#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "apps/cli/settings.hpp"

namespace troupe::cli {

class OutputFile {
 public:
  /// Throws `Error` at once if `path` cannot be written or is one of `others`. It changes nothing.
  OutputFile(std::string path, std::span<const std::string> others);

  void write(std::string_view content) const;

 private:
  [[noreturn]] void refuse(int error) const;

  std::string path_;
};

/// Nothing for an empty path. Throws `Error` if it is an input, or the other output.
std::optional<OutputFile> output_file(const std::string& path, const Settings& settings,
                                      const std::string& other_output);

}  // namespace troupe::cli
