#include "tests/support/program.hpp"

#include <fmt/format.h>
#include <sys/wait.h>

#include <cstdlib>
#include <fstream>
#include <sstream>

namespace troupe::testing {

// NOLINTBEGIN(concurrency-mt-unsafe): these tests have one thread

Workspace::Workspace() {
  std::string pattern = std::filesystem::temp_directory_path() / "troupe-test-XXXXXX";
  if (mkdtemp(pattern.data()) == nullptr) throw std::runtime_error("cannot make " + pattern);
  directory_ = pattern;
  std::filesystem::copy(source_path("configs/grammars/english.cfg"), directory_);
}

Workspace::~Workspace() {
  std::error_code ignored;
  std::filesystem::remove_all(directory_, ignored);
}

std::string Workspace::write(const std::string& name, std::string_view content) const {
  std::ofstream(directory_ / name, std::ios::binary) << content;
  return directory_ / name;
}

std::string Workspace::read(const std::string& name) const {
  std::ostringstream content;
  content << std::ifstream(directory_ / name, std::ios::binary).rdbuf();
  return content.str();
}

Run Workspace::run(const std::string& command, std::string_view input) const {
  write(".in", input);
  write(".command", command);
  setenv("SOURCE", TROUPE_SOURCE_DIR, 1);
  setenv("BUILD", TROUPE_BINARY_DIR, 1);
  setenv("WORKSPACE", directory_.c_str(), 1);
  const int status =
      std::system(R"(cd "$WORKSPACE" && PATH="$BUILD:$PATH" bash .command <.in >.out 2>.error)");
  return {WIFEXITED(status) ? WEXITSTATUS(status) : -1, read(".out"), read(".error")};
}

std::string source_path(const std::string& relative) { return TROUPE_SOURCE_DIR "/" + relative; }

bool contains(std::string_view text, std::string_view part) {
  return text.find(part) != std::string_view::npos;
}

std::vector<std::string> lines_of(std::string_view text) {
  std::vector<std::string> lines;
  std::istringstream stream{std::string(text)};
  for (std::string line; std::getline(stream, line);) lines.push_back(line);
  return lines;
}

std::string repeated(std::string_view text, std::size_t times) {
  std::string whole;
  for (std::size_t i = 0; i < times; ++i) whole += text;
  return whole;
}

bool have_data() {
  if (std::getenv("TROUPE_DATA") != nullptr) return true;
  fmt::print("test skipped: TROUPE_DATA is not set\n");
  return false;
}

// NOLINTEND(concurrency-mt-unsafe)

}  // namespace troupe::testing
