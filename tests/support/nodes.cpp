#include "tests/support/nodes.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <fmt/ranges.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <stdexcept>
#include <utility>

#include "tests/support/edits.hpp"

namespace troupe::testing {

Nodes::Nodes(std::size_t count, const std::string& options) {
  const std::string command =
      "exec '" TROUPE_BINARY_DIR "/troupe' node --listen 127.0.0.1:0 " + options;
  while (processes_.size() < count) {
    std::array<int, 2> ends{};
    if (pipe2(ends.data(), O_CLOEXEC) != 0) throw std::runtime_error("cannot make a pipe");
    const pid_t process = fork();
    if (process < 0) throw std::runtime_error("cannot start a node");
    if (process == 0) {
      prctl(PR_SET_PDEATHSIG, SIGKILL);
      dup2(ends[1], STDOUT_FILENO);
      execl("/bin/sh", "sh", "-c", command.c_str(), nullptr);
      _exit(127);
    }
    processes_.push_back(process);
    close(ends[1]);
    std::string line;
    for (char byte = 0; read(ends[0], &byte, 1) == 1 && byte != '\n';) line += byte;
    close(ends[0]);
    if (!line.starts_with("listening on ")) throw std::runtime_error("a node says: " + line);
    addresses_.push_back(line.substr(line.rfind(' ') + 1));
  }
}

Nodes::~Nodes() {
  for (const pid_t process : processes_) {
    if (process == 0) continue;
    kill(process, SIGKILL);
    waitpid(process, nullptr, 0);
  }
}

std::string Nodes::list(std::size_t count) const {
  return fmt::format(
      "{}", fmt::join(std::span(addresses_).first(std::min(count, addresses_.size())), ","));
}

bool Nodes::stops_cleanly(std::size_t node) {
  const pid_t process = std::exchange(processes_[node], 0);
  int status = -1;
  return kill(process, SIGTERM) == 0 && waitpid(process, &status, 0) == process && status == 0;
}

std::string random_script(unsigned seed, std::size_t edits) {
  Random random(seed);
  std::array<Words, 3> sentences;
  std::string script;
  for (std::size_t i = 0; i < edits; ++i) {
    const std::size_t tag = random.below(sentences.size());
    script += RandomEdit(random, sentences.at(tag)).request(tag);
    if (!random.chance(30)) continue;
    constexpr std::array ops{"trees", "trees", "pieces", "pieces", "reset"};
    const std::string_view op = ops.at(random.below(ops.size()));
    if (op == "reset") sentences.at(tag).clear();
    script += fmt::format("{{\"tag\":{},\"op\":\"{}\"}}\n", tag, op);
  }
  return script;
}

}  // namespace troupe::testing
