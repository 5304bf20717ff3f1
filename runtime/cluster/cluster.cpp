#include "runtime/cluster/cluster.hpp"

#include "runtime/cluster/codec.hpp"
#include "runtime/cluster/dispatcher.hpp"
#include "runtime/cluster/remote_sessions.hpp"
#include "runtime/tasks/local_backend.hpp"

namespace troupe::detail::cluster {
namespace {

/// Null unless the engine is the network.
std::unique_ptr<network::Wiring> wire_up(const Options& options, const Language& language,
                                         const Oracle* oracle) {
  if (!registered(options.engine, language.grammar, oracle != nullptr).is_network()) return nullptr;
  return std::make_unique<network::Wiring>(language, shape_for(options), oracle);
}

}  // namespace

struct Cluster::Parts {
  Parts(Plan& plan, std::shared_ptr<const Language> shared, Semantics semantics)
      : language(std::move(shared)),
        oracle(make_oracle(*language, std::move(semantics))),
        wiring(wire_up(plan.options, *language, oracle.get())),
        split(plan.split == Split::agents),
        roll(std::move(plan), split ? wiring.get() : nullptr,
             {[this](std::size_t node, const wire::Envelope& envelope) { receive(node, envelope); },
              [this] { change(); }}) {}

  void receive(std::size_t node, const wire::Envelope& envelope) {
    require(envelope.has_answer() || envelope.has_results(), "kind");
    if (envelope.has_answer()) sessions.receive(node, envelope.answer());
    if (envelope.has_results() && dealer != nullptr) dealer->receive(node, envelope.results());
  }

  void change() {
    sessions.change();
    if (dealer != nullptr) dealer->change();
  }

  std::shared_ptr<const Language> language;
  std::unique_ptr<Oracle> oracle;
  std::unique_ptr<network::Wiring> wiring;
  bool split;
  Roll roll;
  Sessions sessions{roll, language->grammar};
  Dealer* dealer = nullptr;
};

Cluster::Cluster(Plan plan, std::shared_ptr<const Language> language, Semantics semantics)
    : parts_(std::make_unique<Parts>(plan, std::move(language), std::move(semantics))) {}

Cluster::~Cluster() = default;

void Cluster::start() {
  connect();
  const std::lock_guard guard(parts_->roll.mutex());
  if (const std::exception_ptr exhaustion = parts_->roll.exhaustion())
    std::rethrow_exception(exhaustion);
}

void Cluster::connect() { parts_->roll.start(); }

bool Cluster::exhausted() {
  const std::lock_guard guard(parts_->roll.mutex());
  return parts_->roll.exhaustion() != nullptr;
}

const Language& Cluster::language() const { return *parts_->language; }
Runtime& Cluster::runtime() { return parts_->roll.runtime(); }
std::unique_ptr<Driver> Cluster::make_driver() { return make_driver({}); }

std::unique_ptr<Driver> Cluster::make_driver(Waker answered) {
  return parts_->sessions.make_driver(std::move(answered));
}

std::unique_ptr<Batch> Cluster::make_batch(const Demand& demand) {
  return std::make_unique<Dealer>(parts_->roll, language().grammar, demand, parts_->dealer);
}

std::vector<NodeUsage> Cluster::usage() {
  std::vector<NodeUsage> all = parts_->roll.usage();
  for (NodeUsage& node : all) {
    if (parts_->wiring && !parts_->split && !node.lost) node.agents = parts_->wiring->size() - 1;
  }
  return all;
}

}  // namespace troupe::detail::cluster
