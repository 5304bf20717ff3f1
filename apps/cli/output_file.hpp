// A file that a command writes when its work is done.

#pragma once

#include <span>
#include <string>
#include <string_view>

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

}  // namespace troupe::cli
