// Runs the built program as a user would.

#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

namespace troupe::testing {

struct Run {
  int status;  ///< as a shell reports it
  std::string out;
  std::string error;
};

/// A fresh directory to run commands in. It has a copy of english.cfg.
class Workspace {
 public:
  Workspace();
  Workspace(const Workspace&) = delete;
  Workspace& operator=(const Workspace&) = delete;
  ~Workspace();

  std::string write(const std::string& name, std::string_view content) const;
  std::string read(const std::string& name) const;
  /// Runs a bash command, in which `troupe` is the program and `$SOURCE` the source tree.
  Run run(const std::string& command, std::string_view input = {}) const;

 private:
  std::filesystem::path directory_;
};

std::string source_path(const std::string& relative);
bool contains(std::string_view text, std::string_view part);
std::vector<std::string> lines_of(std::string_view text);
std::string repeated(std::string_view text, std::size_t times);

/// Whether TROUPE_DATA is set. If not, says that the test is skipped.
bool have_data();

}  // namespace troupe::testing
