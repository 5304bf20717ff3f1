// Cluster membership, as a client sees it: it connects to the nodes, sends them the grammar, forms
// them into a group, and drops those that fail.
//
// A node that is lost, or was never reached, is dialled again with exponential back-off. When it
// answers, it starts afresh as at first, and a group is formed anew with it.

#pragma once

#include <condition_variable>
#include <mutex>
#include <optional>
#include <set>
#include <thread>

#include "agents/network/wiring.hpp"
#include "runtime/cluster/cluster.hpp"
#include "runtime/cluster/peer_transport.hpp"

namespace troupe::detail::cluster {

/// One mutex covers the membership and its listener's state. `start`, `await_nodes`, `leave` and
/// `usage` are called without it. For the rest the caller holds it.
class Membership {
 public:
  /// Called with the mutex held.
  struct Listener {
    /// Results and answers. If it throws `Error`, the node is dropped.
    std::function<void(std::size_t node, const wire::Envelope&)> receive;
    /// Some node has become ready, or has lost its work.
    std::function<void()> change;
  };

  /// `wiring` is null unless the agents are split.
  Membership(const ClusterPlan& plan, const network::Wiring* wiring, Listener listener);

  /// Begins to dial the nodes, on threads of its own.
  void start();
  /// Returns when work can begin. Throws `ClusterError` if no node is left.
  void await_nodes(const std::stop_token& stop);
  /// The listener is not called after this.
  void leave();

  std::mutex& mutex() { return mutex_; }
  /// Notified at every change of the membership. The listener notifies it of its own changes.
  std::condition_variable& changed() { return changed_; }

  std::size_t size() const { return nodes_.size(); }
  bool splits_agents() const { return wiring_ != nullptr; }
  bool has_group() const { return options_.split != Split::sentences; }
  bool ready(std::size_t node) const { return nodes_[node].state == State::ready; }
  /// Work that was sent to a node is valid for as long as that is ready under the same epoch.
  std::uint32_t epoch() const { return epoch_; }
  std::size_t sentences_at_once(std::size_t node) const { return nodes_[node].sentences_at_once; }
  /// Null while any node is left, or is still waited for.
  std::exception_ptr no_node_left() const;

  void send(std::size_t node, wire::Envelope& envelope);
  void count_sentence(std::size_t node) { ++nodes_[node].usage.sentences; }
  std::vector<NodeUsage> usage(bool asks);
  const std::shared_ptr<ActorRuntime>& runtime() const { return transport_.runtime(); }

 private:
  using Clock = std::chrono::steady_clock;

  enum class State { connecting, opening, open, joining, joined, ready, lost };
  /// Why a node is dropped. After a fault it is alive, and may well fail in the same way again.
  enum class Loss { connection, fault };

  struct Entry {
    State state = State::connecting;
    Peer peer{};
    std::uint64_t identity = 0;
    std::size_t sentences_at_once = 1;
    bool usage_pending = false;
    std::set<std::size_t> unreachable_from;  // nodes that cannot reach it
    std::size_t broken_links = 0;            // for which the other end was dropped
    NodeUsage usage;
    bool reported_lost = false;  // until it is back
    Clock::time_point opened_at;
    Clock::duration back_off{};
    Clock::time_point next_dial;
  };

  std::size_t count(State state) const;
  std::optional<std::size_t> node_of(Peer peer) const;
  void keep_dialling(std::size_t node, const std::stop_token& stop);
  void connect(std::size_t node, const std::stop_token& stop);
  void note_opened(std::size_t node, const wire::Opened& opened);
  void warn(const std::string& line) const;
  void update_exhaustion();
  void receive(std::size_t node, const wire::Envelope& envelope);
  void drop(std::size_t node, const std::string& cause, Loss loss);
  void resolve_broken_links(std::size_t suspect);
  void form_group();
  void proceed();

  std::vector<Address> addresses_;
  ClusterOptions options_;
  const network::Wiring* wiring_;
  Listener listener_;
  const std::uint64_t job_ = random_number();
  std::string source_;
  std::string digest_;
  std::mutex mutex_;
  std::condition_variable changed_;
  std::condition_variable_any losses_;  // wakes the diallers
  std::vector<Entry> nodes_;
  std::uint32_t epoch_ = 0;
  bool group_formed_ = false;
  bool has_had_node_ = false;
  std::optional<Clock::time_point> giving_up_at_;  // while no node is left
  bool exhausted_ = false;
  PeerTransport transport_;
  std::vector<std::jthread> diallers_;
};

}  // namespace troupe::detail::cluster
