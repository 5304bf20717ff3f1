// `troupe node`: offers this machine to clients until it is told to stop.

#include "runtime/cluster/node.hpp"

#include <thread>

#include "apps/cli/commands.hpp"
#include "apps/cli/never_destroyed.hpp"

namespace troupe::cli {

using detail::cluster::Address;
using detail::cluster::Node;

Exit node(const Settings& settings, Console& console) {
  const ClusterSettings& wish = settings.cluster;
  Address address = Address::parse(wish.listen);
  const Address numeric = address.resolved();
  if (!numeric.is_loopback() && !wish.credentials.given() && !wish.insecure) {
    throw Error(address.text() +
                " is open to other machines; give --cert, --key and --ca for mutual TLS, or "
                "--insecure to serve anybody who can reach it");
  }
  Console::defer_interrupts();
  Node* const node = everlasting<Node>(settings.options.threads, wish.cache, wish.credentials);
  try {
    address.port = node->listen(numeric);
  } catch (const Error& error) {
    throw Error("cannot listen on " + address.text() + ": " + error.what());
  }
  console.print("listening on " + address.text() + '\n');
  console.flush();
  for (; !Console::interrupted(); node->tidy()) std::this_thread::sleep_for(tick);
  node->stop();
  return Exit::success;
}

}  // namespace troupe::cli
