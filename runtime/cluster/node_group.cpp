#include "runtime/cluster/node_group.hpp"

#include <set>

#include "base/limits/limits.hpp"
#include "runtime/cluster/codec.hpp"
#include "runtime/cluster/leader_transport.hpp"
#include "runtime/cluster/agent_partition.hpp"

namespace troupe::detail::cluster {

/// An actor that works on shares of other nodes' tags, and reports each time that one is idle.
class Team::Desk {
 public:
  explicit Desk(Team& team)
      : team_(team),
        host_(
            team.engine_.runtime(), [this] { return turn(); }, team.engine_.alarm()) {}
  Desk(const Desk&) = delete;
  Desk& operator=(const Desk&) = delete;
  ~Desk() { host_.stop(); }

  Mailbox& mailbox() { return *mailbox_; }

 private:
  using Key = std::pair<Member, std::uint64_t>;

  struct Followed {
    std::unique_ptr<network::Carrier> carrier;
    std::optional<Share> share;
    bool owes_report = false;
    Budget budget;  // the leader watches the time
  };

  static wire::Parcel addressed(const Key& key) {
    wire::Parcel parcel;
    parcel.set_leader(key.first);
    parcel.set_tag(key.second);
    return parcel;
  }

  Progress turn() {
    for (const Mailbox::Delivery& delivery : mailbox_->take()) {
      const Key key(static_cast<Member>(delivery.parcel.leader()), delivery.parcel.tag());
      attempt(key, [&] { open(key, delivery); });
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
      followed_.erase(key);
      wire::Parcel parcel = addressed(key);
      write(std::current_exception(), *parcel.mutable_report()->mutable_failure());
      team_.office_.send(key.first, std::move(parcel));
    }
  }

  void open(const Key& key, const Mailbox::Delivery& delivery) {
    const wire::Parcel& parcel = delivery.parcel;
    due_.insert(key);
    if (parcel.ended()) followed_.erase(key);
    if (!carries_work(parcel)) return;
    Followed& tag = followed_[key];
    if (!tag.share) {
      require(followed_.size() <= 2 * limits::tags, "tag");
      tag.budget = Budget({0, team_.engine_.limits().bytes});
      // An empty parcel says that the carrier wants a turn.
      tag.carrier = team_.engine_.make_carrier(
          [mailbox = mailbox_, key] { mailbox->put(key.first, addressed(key)); });
      const network::Context context{&team_.engine_.wiring(), parcel.pruned(), parcel.editable()};
      tag.share.emplace(team_.office_, *tag.carrier,
                        parcel.judged() ? context.with_fresh_judge() : context, key.first,
                        key.second);
    }
    tag.owes_report = true;
    tag.share->accept(delivery.from, parcel, 0);
  }

  void advance(const Key& key) {
    const auto found = followed_.find(key);
    if (found == followed_.end() || !found->second.owes_report) return;
    Share& share = *found->second.share;
    const Progress progress = share.advance();
    if (progress == Progress::busy) due_.insert(key);
    found->second.budget.check();
    if (progress == Progress::waiting) waiting_.insert(key);
    if (progress != Progress::done) return;
    found->second.owes_report = false;
    wire::Parcel parcel = addressed(key);
    *parcel.mutable_report() = share.take_report();
    if (!team_.office_.send(key.first, std::move(parcel)))
      throw LimitError("the forest is too large to send");
  }

  Team& team_;
  std::map<Key, Followed> followed_;
  std::set<Key> due_;
  std::set<Key> waiting_;
  Host host_;
  std::shared_ptr<Mailbox> mailbox_ = std::make_shared<Mailbox>(host_.waker());
};

Team::Team(Engine whole, Switchboard& board, PostOffice::Plan plan, Meter& meter)
    : engine_(std::move(whole)), office_(board, std::move(plan), meter) {
  if (office_.plan().homes->empty()) {
    shards_ = std::make_shared<NodeShards>(engine_, office_);
    engine_.spread_over(shards_);
    return;
  }
  engine_.wrap_carriers([this](std::unique_ptr<network::Carrier> local, const Waker& wake) {
    return std::make_unique<Leader>(*this, std::move(local), wake);
  });
  while (desks_.size() < engine_.runtime().threads())
    desks_.push_back(std::make_unique<Desk>(*this));
}

// The shards' actors must stop before the office goes.
Team::~Team() { engine_.spread_over(nullptr); }

void Team::receive(Peer sender, wire::Post& post) {
  const auto& peers = office_.plan().peers;
  const auto member = [&](std::uint32_t number) {
    return number < limits::nodes ? peers.find(static_cast<Member>(number)) : peers.end();
  };
  const auto from = member(post.sender());
  if (from == peers.end() || from->second != sender) return;
  for (wire::Parcel& parcel : *post.mutable_parcels()) {
    if (shards_) {
      shards_->receive(from->first, parcel);
    } else if (member(parcel.leader()) != peers.end()) {
      Desk& desk = *desks_[(parcel.leader() + parcel.tag()) % desks_.size()];
      desk.mailbox().put(from->first, std::move(parcel));
    } else if (parcel.leader() == office_.plan().here) {
      const std::lock_guard guard(mutex_);
      if (const auto led = led_.find(parcel.tag()); led != led_.end()) {
        led->second->put(from->first, std::move(parcel));
      } else if (parcel.has_report()) {
        // A late parcel from a third node has made the sender begin the tag again.
        office_.send_end(from->first, parcel.tag());
      }
    }
  }
}

std::uint64_t Team::begin_tag(std::shared_ptr<Mailbox> mailbox) {
  const std::lock_guard guard(mutex_);
  led_.emplace(++tags_, std::move(mailbox));
  return tags_;
}

void Team::end_tag(std::uint64_t tag) {
  const std::lock_guard guard(mutex_);
  led_.erase(tag);
  for (const auto& peer : office_.plan().peers) office_.send_end(peer.first, tag);
}

}  // namespace troupe::detail::cluster
