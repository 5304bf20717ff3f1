#include "apps/cli/output_file.hpp"

#include <unistd.h>

#include <cerrno>
#include <filesystem>
#include <fstream>
#include <system_error>

#include "base/text/unicode.hpp"
#include "troupe/error.hpp"

namespace troupe::cli {

namespace fs = std::filesystem;

OutputFile::OutputFile(std::string path, std::span<const std::string> others)
    : path_(std::move(path)) {
  std::error_code ignored;
  const auto resolved = [&](const std::string& name) {
    return fs::weakly_canonical(fs::absolute(name, ignored), ignored);
  };
  for (const std::string& other : others) {
    if (other.empty() || fs::is_character_file(other, ignored)) continue;
    if (fs::equivalent(path_, other, ignored) || resolved(path_) == resolved(other)) {
      throw Error(detail::visible(path_) + ": the command uses this file for something else");
    }
  }
  if (fs::is_directory(path_, ignored)) refuse(EISDIR);
  const fs::path tested =
      fs::exists(path_, ignored) ? fs::path(path_) : resolved(path_).parent_path();
  if (access(tested.c_str(), W_OK) != 0) refuse(errno);
}

void OutputFile::write(std::string_view content) const {
  std::ofstream file(path_, std::ios::binary);
  file << content;
  file.close();
  if (file.fail()) refuse(errno);
}

void OutputFile::refuse(int error) const {
  throw Error(detail::visible(path_) + ": cannot write: " + std::generic_category().message(error));
}

std::optional<OutputFile> output_file(const std::string& path, const Settings& settings,
                                      const std::string& other_output) {
  if (path.empty()) return std::nullopt;
  if (path == "-")
    throw Error("a plot or a trace needs a file, since the results take standard output");
  const auto& [certificate, key, authority] = settings.options.cluster.credentials;
  std::vector<std::string> others = settings.files;
  others.insert(others.end(), {"/dev/stdin", settings.config, settings.grammar, settings.filter,
                               settings.simulation.machine, settings.simulation.script, certificate,
                               key, authority, other_output});
  return OutputFile(path, others);
}

}  // namespace troupe::cli
