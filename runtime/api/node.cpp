// The public `Node`.

#include "runtime/cluster/node.hpp"

#include <condition_variable>
#include <mutex>
#include <thread>

#include "troupe/cluster.hpp"
#include "troupe/error.hpp"

namespace troupe {

struct Node::Data {
  explicit Data(const NodeOptions& options)
      : server(options.threads, options.cached_grammars, options.credentials) {}

  void drop_ended_jobs_until(const std::stop_token& stop) {
    std::mutex mutex;
    std::condition_variable_any alarm;
    for (std::unique_lock guard(mutex); !stop.stop_requested(); server.drop_ended_jobs())
      alarm.wait_for(guard, stop, std::chrono::milliseconds(40), [] { return false; });
  }

  detail::cluster::NodeServer server;
  std::string address;
  std::vector<std::string> warnings = server.warnings();
  std::jthread reaper{[this](const std::stop_token& stop) { drop_ended_jobs_until(stop); }};
};

Node::Node(const NodeOptions& options) {
  detail::Address address = detail::Address::parse(options.listen);
  const detail::Address numeric = address.resolved();
  if (!numeric.is_loopback() && !options.credentials.given() && !options.insecure) {
    throw Error(
        address.text() +
        " is open to other machines; give the options certificate, key and authority for mutual "
        "TLS, or the option insecure to serve anybody who can reach it");
  }
  data_ = std::make_unique<Data>(options);
  try {
    address.port = data_->server.listen(numeric);
  } catch (const Error& error) {
    throw Error("cannot listen on " + address.text() + ": " + error.what());
  }
  data_->address = address.text();
}

Node::Node(Node&&) noexcept = default;
Node& Node::operator=(Node&&) noexcept = default;
Node::~Node() = default;

const std::string& Node::address() const { return data_->address; }
const std::vector<std::string>& Node::warnings() const { return data_->warnings; }

}  // namespace troupe
