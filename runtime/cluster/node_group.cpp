#include "runtime/cluster/node_group.hpp"

#include <set>

#include "base/limits/limits.hpp"
#include "runtime/cluster/agent_partition.hpp"
#include "runtime/cluster/codec.hpp"
#include "runtime/cluster/leader_transport.hpp"

namespace troupe::detail::cluster {

/// An actor that runs this node's agents for tags that others lead, and reports when a tag is idle.
class NodeGroup::FollowerActor {
 public:
  explicit FollowerActor(NodeGroup& group)
      : group_(group),
        actor_(
            *group.local_backend_.runtime(), [this] { return turn(); },
            group.local_backend_.alarm()) {}
  FollowerActor(const FollowerActor&) = delete;
  FollowerActor& operator=(const FollowerActor&) = delete;
  ~FollowerActor() { actor_.stop(); }

  Mailbox& mailbox() { return *mailbox_; }

 private:
  using Key = std::pair<Member, std::uint64_t>;

  struct FollowerState {
    std::shared_ptr<MemoryAccount> account;  // the leader watches the time
    std::unique_ptr<network::Transport> transport;
    std::optional<AgentPartition> partition;
    bool report_pending = false;
  };

  Progress turn() {
    for (const Mailbox::Delivery& delivery : mailbox_->take()) {
      const Key key(static_cast<Member>(delivery.batch.leader()), delivery.batch.tag());
      attempt(key, [&] { open(key, delivery); });
    }
    if (stops_->exchange(false)) {
      for (const auto& [key, state] : followed_) {
        if (state.account != nullptr && state.account->stopped()) due_.insert(key);
      }
    }
    due_.merge(waiting_);
    waiting_.clear();
    for (const Key& key : std::exchange(due_, {})) attempt(key, [&] { advance(key); });
    if (!due_.empty()) return Progress::busy;
    return waiting_.empty() ? Progress::done : Progress::waiting;
  }

  void attempt(const Key& key, const auto& work) {
    try {
      work();
    } catch (...) {
      if (actor_.stopped()) return;
      followed_.erase(key);
      wire::MessageBatch batch = batch_for(key.first, key.second);
      write(std::current_exception(), *batch.mutable_report()->mutable_failure());
      group_.outbound_.send(key.first, std::move(batch));
    }
  }

  void open(const Key& key, const Mailbox::Delivery& delivery) {
    const wire::MessageBatch& batch = delivery.batch;
    due_.insert(key);
    if (batch.ended()) followed_.erase(key);
    if (!carries_work(batch)) return;
    FollowerState& state = followed_[key];
    if (!state.partition) {
      require(followed_.size() <= 2 * limits::tags, "tag");
      state.account =
          MemoryAccount::under(group_.local_backend_.limits().memory, MemoryAccount::Kind::work, 0,
                               [wake = actor_.waker(), stops = stops_] {
                                 *stops = true;
                                 wake();
                               });
      const MemoryScope scope(state.account.get());
      // An empty batch says that the transport wants a turn.
      state.transport = group_.network_.make_transport(
          [mailbox = mailbox_, key] { mailbox->put(key.first, batch_for(key.first, key.second)); });
      const network::SentenceContext context{&group_.network_.wiring(), batch.pruned(),
                                             batch.editable()};
      state.partition.emplace(group_.outbound_, *state.transport,
                              batch.filtered() ? context.with_fresh_checker() : context, key.first,
                              key.second);
    }
    state.report_pending = true;
    const MemoryScope scope(state.account.get());
    state.partition->accept(delivery.from, batch, 0);
  }

  void advance(const Key& key) {
    const auto found = followed_.find(key);
    if (found == followed_.end()) return;
    MemoryAccount* const account = found->second.account.get();
    if (account != nullptr) account->check("the sentence");
    if (!found->second.report_pending) return;
    AgentPartition& partition = *found->second.partition;
    const Progress progress = [&] {
      const MemoryScope scope(account);
      return partition.advance();
    }();
    if (progress == Progress::busy) due_.insert(key);
    if (progress == Progress::waiting) waiting_.insert(key);
    if (progress != Progress::done) return;
    found->second.report_pending = false;
    wire::MessageBatch batch = batch_for(key.first, key.second);
    *batch.mutable_report() = partition.take_report();
    if (!group_.outbound_.send(key.first, std::move(batch)))
      throw LimitError("the forest is too large to send");
  }

  NodeGroup& group_;
  std::map<Key, FollowerState> followed_;
  std::set<Key> due_;
  std::set<Key> waiting_;
  /// Whether a tag has been stopped for its memory.
  std::shared_ptr<std::atomic<bool>> stops_ = std::make_shared<std::atomic<bool>>();
  TaskActor actor_;
  std::shared_ptr<Mailbox> mailbox_ = std::make_shared<Mailbox>(actor_.waker());
};

const network::NetworkEngine& network_of(const LocalBackend& backend) {
  const auto* const network = backend.engine()->as<network::NetworkEngine>();
  if (network == nullptr) throw Error("only the network has agents to split");
  return *network;
}

NodeGroup::NodeGroup(LocalBackend local_backend, PeerTransport& transport, OutboundQueue::Plan plan,
                     UsageCounters& counters)
    : local_backend_(std::move(local_backend)), outbound_(transport, std::move(plan), counters) {
  if (outbound_.plan().homes->empty()) {
    shards_ = std::make_shared<NodeShards>(local_backend_, network_.wiring(), outbound_);
    backend_.use_engine(network_.with_remote_shards(shards_));
    return;
  }
  backend_.use_engine(network_.with_remote_agents(
      [this](std::unique_ptr<network::Transport> local, const Waker& wake) {
        return std::make_unique<LeaderTransport>(*this, std::move(local), wake);
      }));
  while (followers_.size() < local_backend_.runtime()->threads())
    followers_.push_back(std::make_unique<FollowerActor>(*this));
}

NodeGroup::~NodeGroup() = default;

void NodeGroup::receive(Peer sender, wire::Delivery& delivery) {
  const auto& peers = outbound_.plan().peers;
  const auto member = [&](std::uint32_t number) {
    return number < limits::nodes ? peers.find(static_cast<Member>(number)) : peers.end();
  };
  const auto from = member(delivery.sender());
  if (from == peers.end() || from->second != sender) return;
  for (wire::MessageBatch& batch : *delivery.mutable_batches()) {
    if (shards_) {
      shards_->receive(from->first, batch);
    } else if (member(batch.leader()) != peers.end()) {
      FollowerActor& follower = *followers_[(batch.leader() + batch.tag()) % followers_.size()];
      follower.mailbox().put(from->first, std::move(batch));
    } else if (batch.leader() == outbound_.plan().here) {
      const std::lock_guard guard(mutex_);
      if (const auto led = led_.find(batch.tag()); led != led_.end()) {
        led->second->put(from->first, std::move(batch));
      } else if (batch.has_report()) {
        // A late batch from a third node has made the sender begin the tag again.
        outbound_.send_end(from->first, batch.tag());
      }
    }
  }
}

std::uint64_t NodeGroup::begin_tag(std::shared_ptr<Mailbox> mailbox) {
  const Unmetered unmetered;
  const std::lock_guard guard(mutex_);
  led_.emplace(++tags_, std::move(mailbox));
  return tags_;
}

void NodeGroup::end_tag(std::uint64_t tag) {
  const Unmetered unmetered;
  const std::lock_guard guard(mutex_);
  led_.erase(tag);
  for (const auto& peer : outbound_.plan().peers) outbound_.send_end(peer.first, tag);
}

}  // namespace troupe::detail::cluster
