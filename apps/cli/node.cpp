// `troupe node`: offers this machine to clients until it is told to stop.

#include <thread>

#include "apps/cli/commands.hpp"

namespace troupe::cli {

Exit node(const Settings& settings, Console& console) {
  NodeOptions options = settings.node;
  options.threads = settings.options.threads;
  options.credentials = settings.options.cluster.credentials;
  defer_interrupts();
  const Node server(options);
  for (const std::string& warning : server.warnings()) console.report(warning);
  console.flush();
  console.print("listening on " + server.address() + '\n');
  console.flush();
  while (!was_interrupted()) std::this_thread::sleep_for(tick);
  return Exit::success;
}

}  // namespace troupe::cli
