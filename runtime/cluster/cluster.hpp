// The backend that parses on other machines, over CAF's distribution. docs/cluster.md explains the
// protocol.
//
// The client sends its grammar to the nodes, and then dispatches sentences to them. Each node
// parses its own sentences alone, or the nodes form a group that divides the network's agents or
// each sentence's positions. Whatever a lost node was doing is done again by the others, and it is
// dialled until it comes back. Tested in tests/runtime/cluster/.

#pragma once

#include <memory>
#include <string>
#include <vector>

#include "base/sockets/address.hpp"
#include "grammar/formats/source.hpp"
#include "runtime/tasks/backend.hpp"
#include "troupe/cluster.hpp"
#include "troupe/options.hpp"

namespace troupe::detail::cluster {

/// What a client asks of its nodes.
struct ClusterPlan {
  std::vector<Address> nodes;
  Options options;
  const GrammarSource& grammar;
  const TextFile* restrictions;  ///< null without a filter
};

/// It must not be dropped on a worker thread.
class ClusterBackend final : public Backend {
 public:
  /// `language` and `semantics` are those of the plan's files. Its tasks are advanced by `runtime`,
  /// or without one, by the thread of the connections. Throws `ClusterError` if it waits for the
  /// nodes, and none can be used.
  ClusterBackend(ClusterPlan plan, std::shared_ptr<const Language> language, Semantics semantics,
                 const std::shared_ptr<ActorRuntime>& runtime);
  ClusterBackend(const ClusterBackend&) = delete;
  ~ClusterBackend() override;

  const std::shared_ptr<ActorRuntime>& runtime() const override;
  const Budget::Limits& limits() const override;
  std::unique_ptr<ParseTask> make_task(const ParseInput& input, Waker wake) override;
  std::unique_ptr<Batch> make_batch(const Demand& demand) override;
  std::unique_ptr<SessionTask> make_session(TreeWatcher watcher, Waker answered,
                                            const SessionShare& share) override;

  /// Whether no node is left.
  bool exhausted();
  /// If it `asks` the nodes for their loads, it waits for those.
  std::vector<NodeUsage> usage(bool asks);
  /// Sends each node so many messages of that size, which it drops.
  void send_probes(std::size_t messages, std::size_t bytes);

 private:
  struct Parts;

  std::unique_ptr<Parts> parts_;
};

}  // namespace troupe::detail::cluster
