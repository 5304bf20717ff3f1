// `troupe draw`: the network of agents as DOT, or laid out by Graphviz as SVG.

#include <fmt/format.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <cstdio>
#include <memory>

#include "apps/cli/commands.hpp"
#include "apps/cli/loading.hpp"
#include "base/limits/limits.hpp"
#include "troupe/error.hpp"

namespace troupe::cli {
namespace {

using File = std::unique_ptr<std::FILE, int (*)(std::FILE*)>;

File scratch_file(std::string_view content) {
  File file(std::tmpfile(), std::fclose);
  if (file == nullptr ||
      std::fwrite(content.data(), 1, content.size(), file.get()) != content.size() ||
      std::fseek(file.get(), 0, SEEK_SET) != 0) {
    throw Error("cannot write a temporary file for Graphviz");
  }
  return file;
}

std::string graphviz_svg(const std::string& dot) {
  const File input = scratch_file(dot);
  const File output = scratch_file("");
  posix_spawn_file_actions_t actions{};
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_adddup2(&actions, fileno(input.get()), STDIN_FILENO);
  posix_spawn_file_actions_adddup2(&actions, fileno(output.get()), STDOUT_FILENO);
  std::string program = "dot";
  std::string format = "-Tsvg";
  const std::array<char*, 3> arguments{program.data(), format.data(), nullptr};
  pid_t child = 0;
  const int failure = posix_spawnp(&child, "dot", &actions, nullptr, arguments.data(), environ);
  posix_spawn_file_actions_destroy(&actions);
  if (failure != 0) {
    throw Error("--format svg needs Graphviz's `dot`: install graphviz, or use --format dot");
  }
  int status = 0;
  if (waitpid(child, &status, 0) != child || status != 0) {
    throw Error("Graphviz could not lay out the network; --format dot gives it the same input");
  }
  std::string svg;
  std::rewind(output.get());
  for (int byte = 0; (byte = std::fgetc(output.get())) != EOF;) svg += static_cast<char>(byte);
  return svg;
}

}  // namespace

Exit draw(const Settings& settings, Console& console) {
  const Grammar grammar = load_network_grammar(settings);
  const NetworkGraph graph =
      draw_network(grammar, settings.options.placement, load_semantics(settings, grammar, console));
  const bool svg = settings.format == "svg";
  if (svg && graph.agents > detail::limits::drawn_agents) {
    throw LimitError(fmt::format(
        "{}: {} agents are past the limit of {} for a picture; --format dot has no limit",
        grammar.summary().file, graph.agents, detail::limits::drawn_agents));
  }
  console.print(svg ? graphviz_svg(graph.dot) : graph.dot);
  return Exit::success;
}

}  // namespace troupe::cli
