#include "runtime/cluster/client_job.hpp"

#include <sys/resource.h>

#include "base/limits/limits.hpp"
#include "runtime/cluster/codec.hpp"

namespace troupe::detail::cluster {

Job::Job(Commons& commons, Peer client, std::uint64_t number)
    : commons_(commons), client_(client), number_(number), thread_([this] { run(); }) {}

void Job::receive(Peer sender, wire::Envelope& envelope) {
  const std::lock_guard guard(mutex_);
  if (envelope.has_post()) {
    if (team_ && envelope.epoch() == epoch_) team_->receive(sender, *envelope.mutable_post());
    return;
  }
  if (envelope.has_greeting() && envelope.greeting() < limits::nodes) {
    peers_.emplace(static_cast<Member>(envelope.greeting()), sender);
  } else if (sender == client_) {
    stopping_ |=
        envelope.has_dismissal() || requests_.size() >= limits::tags + limits::waiting_work;
    if (!stopping_) requests_.push_back(std::move(envelope));
  }
  woken_ = true;
  news_.notify_one();
}

void Job::lose(Peer peer) {
  const std::lock_guard guard(mutex_);
  stopping_ |= peer == client_;
  for (const auto& [member, known] : peers_) {
    if (known == peer) lost_.push_back(member);
  }
  woken_ = true;
  news_.notify_one();
}

void Job::stop() { lose(client_); }

void Job::wake() {
  const std::lock_guard guard(mutex_);
  woken_ = true;
  news_.notify_one();
}

void Job::run() {
  ++commons_.clients;
  try {
    for (std::deque<wire::Envelope> requests; wait(requests);) {
      for (; !requests.empty(); requests.pop_front()) handle(requests.front());
      if (forming_) form_team();
      if (!service_) continue;
      const std::uint64_t messages =
          service_->deliver([&](wire::Envelope& reply) { send(client_, reply); });
      if (!team_ || !team_->splits_agents()) meter_.messages += messages;
    }
  } catch (...) {
    wire::Failure failure;
    write(std::current_exception(), failure);
    wire::Envelope refusal;
    refusal.set_refusal(failure.message());
    send(client_, refusal);
  }
  stop();
  leave_team();
  engine_.reset();
  return_free_memory();
  --commons_.clients;
  ended_ = true;
}

/// Returns false if the job is to end.
bool Job::wait(std::deque<wire::Envelope>& requests) {
  std::unique_lock guard(mutex_);
  const std::chrono::milliseconds patience(service_ && service_->busy() ? 20 : 60'000);
  news_.wait_for(guard, patience, [&] { return std::exchange(woken_, false); });
  requests.swap(requests_);
  for (const Member member : std::exchange(lost_, {})) {
    wire::Envelope notice;
    notice.set_peer_lost(member);
    send(client_, notice);
  }
  return !stopping_;
}

void Job::handle(const wire::Envelope& request) {
  require(request.has_open() != engine_.has_value(), "moment");
  const bool served = service_ && request.epoch() == epoch_;
  switch (request.body_case()) {
    case wire::Envelope::kOpen: open(request.open()); break;
    case wire::Envelope::kJoin: join(request.join(), request.epoch()); break;
    case wire::Envelope::kUsageWanted: report_usage(); break;
    case wire::Envelope::kSentences:
      if (served) service_->take(request.sentences());
      break;
    case wire::Envelope::kRevision:
      if (served) service_->take(request.revision());
      break;
    case wire::Envelope::kCloseSession:
      if (served) service_->close(request.close_session());
      break;
    default: refuse("kind");
  }
}

void Job::open(const wire::Open& open) {
  wire::Envelope reply;
  const std::optional<Engine> cached = commons_.cache.find(open.digest());
  if (!cached && open.source().empty()) {
    reply.mutable_source_wanted();
  } else {
    engine_.emplace(cached ? *cached : commons_.cache.compile(open.source()));
    service_.emplace(*engine_, [this] { wake(); });
    reply.mutable_opened()->set_identity(commons_.identity);
    reply.mutable_opened()->set_lanes(static_cast<std::uint32_t>(engine_->lanes()));
    reply.mutable_opened()->set_cached(cached.has_value());
  }
  send(client_, reply);
}

void Job::join(const wire::Join& join, std::uint32_t epoch) {
  leave_team();
  const network::Wiring& wiring = engine_->wiring();
  require(join.receiver() < limits::nodes &&
              (join.homes().empty() ? wiring.fused()
                                    : std::cmp_equal(join.homes_size(), wiring.size())),
          "team");
  PostOffice::Plan plan{number_, epoch, static_cast<Member>(join.receiver())};
  for (const wire::Join::Member& member : join.members()) {
    require(member.number() < limits::nodes, "team");
    if (member.number() != plan.here) plan.peers[static_cast<Member>(member.number())] = {};
  }
  auto homes = std::make_shared<network::Homes>();
  for (const std::uint32_t home : join.homes()) {
    require(home == plan.here ||
                (home < limits::nodes && plan.peers.contains(static_cast<Member>(home))),
            "team");
    homes->push_back(static_cast<Member>(home));
  }
  plan.homes = std::move(homes);
  forming_ = std::move(plan);

  // If two nodes connect to each other at once, CAF closes both connections.
  std::unique_lock guard(mutex_);
  epoch_ = epoch;
  for (const wire::Join::Member& member : join.members()) {
    const auto number = static_cast<Member>(member.number());
    if (member.identity() <= commons_.identity || peers_.contains(number) || stopping_) continue;
    guard.unlock();
    try {
      const Peer peer = commons_.board.dial(Address::parse(member.address()));
      wire::Envelope greeting;
      greeting.set_greeting(join.receiver());
      send(peer, greeting);
      guard.lock();
      peers_[number] = peer;
      if (!commons_.board.knows(peer)) lost_.push_back(number);
    } catch (const Error&) {
      guard.lock();
      lost_.push_back(number);
    }
    woken_ = true;
  }
}

void Job::form_team() {
  std::unique_lock guard(mutex_);
  for (auto& [member, peer] : forming_->peers) {
    if (!peers_.contains(member)) return;
    peer = peers_[member];
  }
  team_ = std::make_unique<Team>(*engine_, commons_.board, *std::exchange(forming_, {}), meter_);
  guard.unlock();
  service_.emplace(team_->engine(), [this] { wake(); });
  wire::Envelope reply;
  reply.mutable_joined();
  send(client_, reply);
}

void Job::leave_team() {
  service_.reset();
  std::unique_lock guard(mutex_);
  const std::unique_ptr<Team> old = std::move(team_);
  guard.unlock();
}

void Job::report_usage() {
  rusage used{};
  getrusage(RUSAGE_SELF, &used);
  wire::Envelope reply;
  wire::Usage& usage = *reply.mutable_usage();
  usage.set_messages(meter_.messages);
  usage.set_crossing(meter_.crossing);
  usage.set_posts(meter_.posts);
  usage.set_bytes(meter_.bytes);
  usage.set_actors(engine_->runtime().actors() - actors_before_);
  usage.set_peak_bytes(static_cast<std::uint64_t>(used.ru_maxrss) * 1024);
  usage.set_clients(commons_.clients);
  send(client_, reply);
}

void Job::send(Peer to, wire::Envelope& envelope) {
  envelope.set_job(number_);
  envelope.set_epoch(epoch_);
  commons_.board.send(to, envelope);
}

}  // namespace troupe::detail::cluster
