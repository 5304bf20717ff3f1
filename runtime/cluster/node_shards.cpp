#include "runtime/cluster/node_shards.hpp"

#include <bit>
#include <set>

#include "runtime/cluster/codec.hpp"
#include "runtime/cluster/remote_finder.hpp"

namespace troupe::detail::cluster {

using namespace network;

/// The transport from this node to those shards of one sentence that run on other nodes.
class NodeShards::Route final : public ShardTransport {
 public:
  Route(OutboundQueue& outbound, Member leader, std::uint64_t tag, std::vector<Member> homes)
      : outbound_(outbound), leader_(leader), tag_(tag), homes_(std::move(homes)) {}

  const std::vector<Member>& homes() const { return homes_; }

  /// The later shards that run on this node.
  std::vector<std::size_t> own() const {
    std::vector<std::size_t> shards;
    for (std::size_t shard = 1; shard < homes_.size(); ++shard) {
      if (homes_[shard] == outbound_.plan().here) shards.push_back(shard);
    }
    return shards;
  }

  void send(std::size_t shard, SharedMessage message) override {
    const Unmetered unmetered;
    wire::ShardPacket packet;
    write(*message, packet);
    if (shard == 0) outbound_.counters().messages += message->messages;
    for (const BlockItem& tree : message->trees)
      outbound_.counters().crossing += static_cast<std::uint64_t>(std::popcount(tree.starts));
    send(shard, std::move(packet));
  }

  void send(std::size_t shard, wire::ShardPacket packet) {
    const Unmetered unmetered;
    wire::MessageBatch batch = batch_for(leader_, tag_);
    packet.set_receiver(static_cast<std::uint32_t>(shard));
    *batch.mutable_shard() = std::move(packet);
    outbound_.send_or_throw(homes_.at(shard), std::move(batch));
  }

 private:
  OutboundQueue& outbound_;
  Member leader_;
  std::uint64_t tag_;
  std::vector<Member> homes_;
};

/// A sentence that this node leads.
class NodeShards::LeaderShards final : public ShardGroup {
 public:
  LeaderShards(NodeShards& all, std::uint64_t tag, const std::shared_ptr<const ShardPlan>& plan,
               std::vector<Member> homes, Waker wake)
      : all_(all),
        tag_(tag),
        wake_(std::move(wake)),
        route_(all.outbound_, all.outbound_.plan().here, tag, std::move(homes)) {
    const Wiring& trie = all.trie_;
    for (std::size_t shard = 1; shard < plan->size(); ++shard) {
      const Member home = route_.homes()[shard];
      if (home == all.outbound_.plan().here) continue;
      finders_.try_emplace(shard, trie, plan->tokens.size(),
                           [this, shard](wire::ShardPacket::Item query) {
                             wire::ShardPacket packet;
                             *packet.mutable_query() = std::move(query);
                             route_.send(shard, std::move(packet));
                           });
      if (!followers_.insert(home).second) continue;
      wire::ShardPacket packet;
      write(*plan, *packet.mutable_plan());
      packet.mutable_plan()->mutable_homes()->Assign(route_.homes().begin(), route_.homes().end());
      route_.send(shard, std::move(packet));
    }
    actors_.emplace(*all.backend_.runtime(), trie, plan, route_.own(), outward_);
  }

  ~LeaderShards()
      override {  // NOLINT(bugprone-exception-escape): so small a batch is past no limit
    {
      const std::lock_guard guard(all_.mutex_);
      all_.led_.erase(tag_);
    }
    actors_.reset();
    const Unmetered unmetered;
    for (const Member follower : followers_) all_.outbound_.send_end(follower, tag_);
  }

  void send(std::size_t shard, SharedMessage message) override {
    actors_->send(shard, std::move(message));
  }
  void deliver_to(Shard& first) override { inbox_.deliver_to(first); }
  bool is_remote() const override { return !finders_.empty(); }

  DerivationFinder& finder(std::size_t shard) override {
    return actors_->has(shard) ? actors_->finder(shard) : finders_.at(shard);
  }

  void cancel() override {
    fail(std::make_exception_ptr(LimitError("the sentence was abandoned")));
  }

  void receive(Member from, wire::ShardPacket& packet) {
    try {
      if (packet.has_answer()) {
        const auto finder = finders_.find(packet.answer().sender());
        require(finder != finders_.end() && route_.homes()[finder->first] == from, "answer");
        finder->second.receive(std::move(*packet.mutable_answer()));
        return;
      }
      require(!packet.has_pass() && (packet.receiver() == 0 || actors_->has(packet.receiver())),
              "address");
      const MemoryScope scope(actors_->account());
      const auto message = std::make_shared<ShardMessage>(read_message(packet));
      // The follower has counted them, and so will this node's result.
      if (packet.receiver() == 0) all_.outbound_.counters().messages -= message->messages;
      send(packet.receiver(), message);
    } catch (...) {
      send(0, failure_message(std::current_exception()));
    }
  }

 private:
  /// Takes the messages for the first shard, and for the shards on other nodes.
  class Outward final : public ShardTransport {
   public:
    explicit Outward(LeaderShards& led) : led_(led) {}

    void send(std::size_t shard, SharedMessage message) override {
      if (shard > 0) {
        led_.route_.send(shard, std::move(message));
        return;
      }
      if (message->failure) led_.fail(message->failure);
      if (led_.inbox_.put(std::move(message))) led_.wake_();
    }

   private:
    LeaderShards& led_;
  };

  void fail(const std::exception_ptr& cause) {
    for (auto& entry : finders_) entry.second.fail(cause);
  }

  NodeShards& all_;
  std::uint64_t tag_;
  Waker wake_;
  Route route_;
  ShardInbox inbox_;
  std::set<Member> followers_;
  std::map<std::size_t, RemoteDerivationFinder> finders_;
  Outward outward_{*this};
  std::optional<ShardActors> actors_;
};

/// This node's shards of a sentence that another leads.
struct NodeShards::FollowerState {
  std::vector<wire::ShardPacket> early;  // from other followers, before the leader's plan
  std::optional<Route> route;
  std::map<std::size_t, DerivationServer> servers;  // by shard
  std::optional<ShardActors> actors;
};

NodeShards::NodeShards(const LocalBackend& backend, const network::Wiring& trie,
                       OutboundQueue& outbound)
    : backend_(backend), trie_(trie), outbound_(outbound), members_{outbound.plan().here} {
  for (const auto& peer : outbound.plan().peers) members_.push_back(peer.first);
  std::ranges::sort(members_);
  std::rotate(members_.begin(), std::ranges::find(members_, outbound.plan().here), members_.end());
}

NodeShards::~NodeShards() = default;

// Later shards predict less exactly, which a long sparse sentence could not afford. The other nodes
// are taken to have as many threads as this one.
std::size_t NodeShards::offer(std::size_t length, bool heavy) {
  if (!heavy && (length > limits::always_shared_words || members_.size() == 1)) return 1;
  return std::min({std::max(members_.size(), useful_shards(length)),
                   members_.size() * backend_.runtime()->threads(), length, limits::shards});
}

std::unique_ptr<ShardGroup> NodeShards::start(std::shared_ptr<const ShardPlan> plan, Waker wake) {
  std::vector<Member> homes;
  while (homes.size() < plan->size()) homes.push_back(members_[homes.size() % members_.size()]);
  // Plans leave in the order of their tags.
  const std::lock_guard guard(mutex_);
  auto led =
      std::make_unique<LeaderShards>(*this, ++tags_, plan, std::move(homes), std::move(wake));
  led_.emplace(tags_, led.get());
  return led;
}

void NodeShards::receive(Member from, wire::MessageBatch& batch) {
  if (batch.leader() == outbound_.plan().here) {
    const std::lock_guard guard(mutex_);
    if (const auto led = led_.find(batch.tag()); led != led_.end())
      led->second->receive(from, *batch.mutable_shard());
    return;
  }
  const auto leader = static_cast<Member>(batch.leader());
  if (leader != batch.leader() || !outbound_.plan().peers.contains(leader)) return;
  try {
    require(from == leader || batch.shard().has_column(), "sender");
    follow(leader, batch.tag(), batch);
  } catch (...) {
    followed_.erase({leader, batch.tag()});
    Route(outbound_, leader, batch.tag(), {leader})
        .send(0, failure_message(std::current_exception()));
  }
}

void NodeShards::follow(Member leader, std::uint64_t tag, wire::MessageBatch& batch) {
  if (batch.ended()) followed_.erase({leader, tag});
  // What comes late for a sentence that has ended is dropped.
  if (batch.ended() || (tag <= last_begun_[leader] && !followed_.contains({leader, tag}))) return;
  std::unique_ptr<FollowerState>& followed = followed_[{leader, tag}];
  require(followed_.size() <= limits::waiting_work, "tag");
  if (followed == nullptr) followed = std::make_unique<FollowerState>();
  if (batch.shard().has_plan()) {
    last_begun_[leader] = std::max(last_begun_[leader], tag);
    begin_following(*followed, leader, tag, batch.shard().plan());
  } else if (followed->actors) {
    deliver(*followed, batch.shard());
  } else {
    followed->early.push_back(std::move(*batch.mutable_shard()));
  }
}

void NodeShards::begin_following(FollowerState& followed, Member leader, std::uint64_t tag,
                                 const wire::ShardPacket::Plan& plan) {
  require_columns(plan.firsts(), plan.homes());
  const auto shards = std::make_shared<const ShardPlan>(read(plan, backend_.language().lexicon));
  require(!followed.actors && !backend_.filtered() && plan.homes(0) == leader, "plan");
  std::vector<Member> homes;
  for (const std::uint32_t home : plan.homes()) {
    require(std::ranges::count(members_, home) > 0, "plan");
    homes.push_back(static_cast<Member>(home));
  }
  Route& route = followed.route.emplace(outbound_, leader, tag, std::move(homes));
  // The leader watches the time.
  followed.actors.emplace(
      *backend_.runtime(), trie_, shards, route.own(), route,
      MemoryAccount::under(backend_.limits().memory, MemoryAccount::Kind::work));
  for (const wire::ShardPacket& packet : std::exchange(followed.early, {}))
    deliver(followed, packet);
}

void NodeShards::deliver(FollowerState& followed, const wire::ShardPacket& packet) {
  require(followed.actors->has(packet.receiver()), "address");
  if (!packet.has_query()) {
    const MemoryScope scope(followed.actors->account());
    followed.actors->send(packet.receiver(), std::make_shared<ShardMessage>(read_message(packet)));
    return;
  }
  followed.actors->run(packet.receiver(),
                       [&route = *followed.route, &server = followed.servers[packet.receiver()],
                        packet](Shard& shard) {
                         wire::ShardPacket reply;
                         *reply.mutable_answer() = server.answer(shard, packet.query());
                         reply.mutable_answer()->set_sender(packet.receiver());
                         route.send(0, std::move(reply));
                       });
}

}  // namespace troupe::detail::cluster
