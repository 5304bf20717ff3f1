// The state and the request loop that a node keeps for one client. Each job has a thread of its
// own, since compiling a grammar, connecting to other nodes and stopping actors all block.

#pragma once

#include <condition_variable>
#include <thread>

#include "runtime/cluster/backend_cache.hpp"
#include "runtime/cluster/job_worker.hpp"
#include "runtime/cluster/node_group.hpp"

namespace troupe::detail::cluster {

/// The public members are safe on any thread, but it must not be dropped on a worker.
class ClientJob {
 public:
  /// What all jobs of a node share.
  struct NodeResources {
    PeerTransport& transport;
    BackendCache cache;
    std::uint64_t identity;
    std::atomic<std::uint32_t> clients = 0;
  };

  ClientJob(NodeResources& resources, Peer client, std::uint64_t number);
  ClientJob(const ClientJob&) = delete;
  ClientJob& operator=(const ClientJob&) = delete;
  ~ClientJob() { stop(); }

  Peer client() const { return client_; }
  /// From the client, or from another node.
  void receive(Peer sender, wire::Envelope& envelope);
  void lose(Peer peer);
  void stop();
  /// If it is stopping, returns true, and it sends nothing from now on.
  bool retire();
  /// Whether it has freed all and stopped, so that dropping it takes no time.
  bool ended() const { return ended_; }

 private:
  /// The connection to another member, as of one Join.
  struct Link {
    Peer peer{};
    std::uint32_t epoch = 0;
    std::uint64_t identity = 0;  ///< if this node has dialled it
    bool broken = false;
    bool reported = false;
  };

  void dial(const wire::Join::Member& member, Member own);
  void run();
  bool wait(std::deque<wire::Envelope>& requests);
  void handle(const wire::Envelope& request);
  void open(const wire::Open& open);
  void join(const wire::Join& join, std::uint32_t epoch);
  void form_group();
  void leave_group();
  void report_usage();
  void send(Peer to, wire::Envelope& envelope);
  void wake();

  NodeResources& resources_;
  const Peer client_;
  const std::uint64_t number_;
  const std::size_t actors_before_ = resources_.transport.runtime()->actors();
  UsageCounters counters_;

  // Only the job's thread uses these.
  std::optional<LocalBackend> backend_;
  std::optional<JobWorker> worker_;
  std::optional<OutboundQueue::Plan> forming_;  // until all its peers are known

  std::mutex mutex_;  // for the rest; only the thread changes `epoch_` and `group_`
  std::condition_variable wakeup_;
  std::deque<wire::Envelope> requests_;
  std::map<Member, Link> links_;
  std::uint32_t epoch_ = 0;
  std::unique_ptr<NodeGroup> group_;
  bool woken_ = false;
  bool stopping_ = false;
  std::atomic<bool> ended_ = false;
  std::stop_source stop_;
  std::atomic<bool> interrupted_ = false;  // ends the compiling of a grammar
  std::mutex sending_;                     // for the next
  bool retired_ = false;
  std::jthread thread_;
};

}  // namespace troupe::detail::cluster
