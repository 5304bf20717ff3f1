#include "runtime/cluster/cluster.hpp"

#include "agents/network/network_engine.hpp"
#include "base/limits/process_memory.hpp"
#include "runtime/cluster/codec.hpp"
#include "runtime/cluster/dispatcher.hpp"
#include "runtime/cluster/remote_sessions.hpp"
#include "runtime/cluster/single_parse.hpp"

namespace troupe::detail::cluster {
namespace {

/// Null unless the engine has agents.
std::unique_ptr<network::Wiring> wire_up(const Options& options, const Language& language,
                                         const Oracle* oracle) {
  if (!choose_engine(options.engine, language.grammar, oracle != nullptr).has_agents)
    return nullptr;
  return std::make_unique<network::Wiring>(
      language, network::shape_for(options.placement, options.prune), oracle);
}

}  // namespace

struct ClusterBackend::Parts {
  Parts(ClusterPlan& plan, std::shared_ptr<const Language> shared, Semantics semantics,
        const std::shared_ptr<ActorRuntime>& given)
      : language(std::move(shared)),
        oracle(make_oracle(*language, std::move(semantics))),
        wiring(wire_up(plan.options, *language, oracle.get())),
        splits_agents(plan.options.cluster.split == Split::agents),
        membership(
            plan, splits_agents ? wiring.get() : nullptr,
            {[this](std::size_t node, const wire::Envelope& envelope) { receive(node, envelope); },
             [this] { change(); }}),
        runtime(given != nullptr ? given : membership.runtime()),
        // As on the nodes, there is always a memory limit.
        limits{plan.options.timeout,
               runtime->memory_limit(plan.options.max_memory == 0 ? usual_memory_limit()
                                                                  : plan.options.max_memory),
               plan.options.stop} {}
  Parts(const Parts&) = delete;
  Parts& operator=(const Parts&) = delete;
  ~Parts() { membership.leave(); }

  void receive(std::size_t node, const wire::Envelope& envelope) {
    require(envelope.has_answer() || envelope.has_results(), "kind");
    if (envelope.has_answer()) sessions.receive(node, envelope.answer());
    if (!envelope.has_results()) return;
    for (Dispatcher* const batch : batches.open) batch->receive(node, envelope.results());
    for (const std::uint64_t id : envelope.results().ids())
      require(Dispatcher::batch_of(id) < batches.made, "sentence");
  }
  void change() {
    sessions.change();
    for (Dispatcher* const batch : batches.open) batch->change();
  }

  std::shared_ptr<const Language> language;
  std::unique_ptr<Oracle> oracle;
  std::unique_ptr<network::Wiring> wiring;
  bool splits_agents;
  Membership membership;
  std::shared_ptr<ActorRuntime> runtime;
  Budget::Limits limits;
  RemoteSessions sessions{membership, language->grammar};
  Dispatcher::All batches;
};

ClusterBackend::ClusterBackend(ClusterPlan plan, std::shared_ptr<const Language> language,
                               Semantics semantics, const std::shared_ptr<ActorRuntime>& runtime)
    : parts_(std::make_unique<Parts>(plan, std::move(language), std::move(semantics), runtime)) {
  Membership& membership = parts_->membership;
  membership.start();
  if (plan.options.cluster.wait_for_nodes) membership.await_nodes(plan.options.stop);
}

ClusterBackend::~ClusterBackend() = default;

const std::shared_ptr<ActorRuntime>& ClusterBackend::runtime() const { return parts_->runtime; }

const Budget::Limits& ClusterBackend::limits() const { return parts_->limits; }

std::unique_ptr<ParseTask> ClusterBackend::make_task(const ParseInput& input, Waker wake) {
  if (input.graph != nullptr) throw Error("a cluster parses no patterns or lattices");
  return std::make_unique<RemoteParseTask>(make_session({}, std::move(wake), {}), input,
                                           parts_->limits);
}

std::unique_ptr<Batch> ClusterBackend::make_batch(const Demand& demand) {
  return std::make_unique<Dispatcher>(parts_->membership, parts_->language->grammar, demand,
                                      parts_->batches);
}

std::unique_ptr<SessionTask> ClusterBackend::make_session(TreeWatcher watcher, Waker answered,
                                                          const SessionShare& share) {
  if (watcher) throw Error("a session on a cluster can have no observer");
  return parts_->sessions.make_session(std::move(answered), share);
}

bool ClusterBackend::exhausted() {
  const std::lock_guard guard(parts_->membership.mutex());
  return parts_->membership.no_node_left() != nullptr;
}

void ClusterBackend::send_probes(std::size_t messages, std::size_t bytes) {
  Membership& membership = parts_->membership;
  wire::Envelope envelope;
  envelope.set_probe(std::string(bytes, 'p'));
  for (std::size_t node = 0; node < membership.size(); ++node) {
    const std::lock_guard guard(membership.mutex());
    if (!membership.ready(node)) throw ClusterError("a node was lost while it was measured");
    for (std::size_t sent = 0; sent < messages; ++sent) membership.send(node, envelope);
  }
}

std::vector<NodeUsage> ClusterBackend::usage(bool asks) {
  std::vector<NodeUsage> all = parts_->membership.usage(asks);
  for (NodeUsage& node : all) {
    if (parts_->wiring && !parts_->splits_agents && !node.lost)
      node.agents = parts_->wiring->size() - 1;
  }
  return all;
}

}  // namespace troupe::detail::cluster
