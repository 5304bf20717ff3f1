#include "runtime/cluster/client_job.hpp"

#include <sys/resource.h>

#include "base/limits/limits.hpp"
#include "base/limits/process_memory.hpp"
#include "runtime/cluster/codec.hpp"

namespace troupe::detail::cluster {

ClientJob::ClientJob(NodeResources& resources, Peer client, std::uint64_t number)
    : resources_(resources), client_(client), number_(number), thread_([this] { run(); }) {}

void ClientJob::receive(Peer sender, wire::Envelope& envelope) {
  const std::lock_guard guard(mutex_);
  if (envelope.has_delivery()) {
    if (group_ && envelope.epoch() == epoch_) group_->receive(sender, *envelope.mutable_delivery());
    return;
  }
  if (envelope.has_greeting() && envelope.greeting() < limits::nodes) {
    Link& link = links_[static_cast<Member>(envelope.greeting())];
    if (link.peer == Peer{} || envelope.epoch() > link.epoch) link = {sender, envelope.epoch()};
  } else if (sender == client_) {
    stopping_ |= envelope.has_end_job() || requests_.size() >= limits::tags + limits::waiting_work;
    if (!stopping_) requests_.push_back(std::move(envelope));
  }
  woken_ = true;
  wakeup_.notify_one();
}

void ClientJob::lose(Peer peer) {
  const std::lock_guard guard(mutex_);
  stopping_ |= peer == client_;
  if (stopping_) {
    stop_.request_stop();
    interrupted_ = true;
  }
  for (auto& [member, link] : links_) link.broken |= link.peer == peer;
  woken_ = true;
  wakeup_.notify_one();
}

void ClientJob::stop() { lose(client_); }

bool ClientJob::retire() {
  const std::scoped_lock guard(mutex_, sending_);
  return retired_ = stopping_;
}

void ClientJob::wake() {
  const std::lock_guard guard(mutex_);
  woken_ = true;
  wakeup_.notify_one();
}

void ClientJob::run() {
  ++resources_.clients;
  try {
    const InterruptScope scope(&interrupted_);
    for (std::deque<wire::Envelope> requests; wait(requests);) {
      for (; !requests.empty(); requests.pop_front()) handle(requests.front());
      if (forming_) form_group();
      if (!worker_) continue;
      const std::uint64_t messages =
          worker_->deliver([&](wire::Envelope& reply) { send(client_, reply); });
      if (!group_ || !group_->splits_agents()) counters_.messages += messages;
    }
  } catch (...) {
    wire::Failure failure;
    write(std::current_exception(), failure);
    wire::Envelope refusal;
    refusal.set_refusal(failure.message());
    // It stops first, so that the client finds it so when it dials again.
    const bool was_interrupted = interrupted_;
    stop();
    if (!was_interrupted) send(client_, refusal);
  }
  stop();
  leave_group();
  backend_.reset();
  return_free_memory();
  --resources_.clients;
  ended_ = true;
}

/// Returns false if the job is to end.
bool ClientJob::wait(std::deque<wire::Envelope>& requests) {
  std::unique_lock guard(mutex_);
  const std::chrono::milliseconds timeout(worker_ && worker_->busy() ? 20 : 60'000);
  wakeup_.wait_for(guard, timeout, [&] { return std::exchange(woken_, false); });
  requests.swap(requests_);
  for (auto& [member, link] : links_) {
    if (!link.broken || link.epoch != epoch_ || std::exchange(link.reported, true)) continue;
    wire::Envelope notice;
    notice.set_peer_lost(member);
    send(client_, notice);
  }
  return !stopping_;
}

void ClientJob::handle(const wire::Envelope& request) {
  require(request.has_open() != backend_.has_value(), "order of messages");
  const bool served = worker_ && request.epoch() == epoch_;
  switch (request.body_case()) {
    case wire::Envelope::kOpen: open(request.open()); break;
    case wire::Envelope::kJoin: join(request.join(), request.epoch()); break;
    case wire::Envelope::kUsageWanted: report_usage(); break;
    case wire::Envelope::kProbe: break;
    case wire::Envelope::kSentences:
      if (served) worker_->take(request.sentences());
      break;
    case wire::Envelope::kSessionRequest:
      if (served) worker_->take(request.session_request());
      break;
    case wire::Envelope::kCloseSession:
      if (served) worker_->close(request.close_session());
      break;
    default: refuse("kind");
  }
}

void ClientJob::open(const wire::Open& open) {
  wire::Envelope reply;
  const std::optional<LocalBackend> cached = resources_.cache.find(open.digest());
  if (!cached && open.source().empty()) {
    reply.mutable_source_wanted();
  } else {
    backend_.emplace(cached ? *cached : resources_.cache.compile(open.source()));
    worker_.emplace(*backend_, [this] { wake(); });
    reply.mutable_opened()->set_identity(resources_.identity);
    reply.mutable_opened()->set_sentences_at_once(
        static_cast<std::uint32_t>(backend_->sentences_at_once()));
    reply.mutable_opened()->set_cached(cached.has_value());
  }
  send(client_, reply);
}

void ClientJob::join(const wire::Join& join, std::uint32_t epoch) {
  leave_group();
  const network::Wiring& wiring = network_of(*backend_).wiring();
  require(join.receiver() < limits::nodes &&
              (join.homes().empty() ? wiring.fused()
                                    : std::cmp_equal(join.homes_size(), wiring.size())),
          "group of nodes");
  OutboundQueue::Plan plan{number_, epoch, static_cast<Member>(join.receiver())};
  for (const wire::Join::Member& member : join.members()) {
    require(member.number() < limits::nodes, "group of nodes");
    if (member.number() != plan.here) plan.peers[static_cast<Member>(member.number())] = {};
  }
  auto homes = std::make_shared<network::AgentPlacement>();
  for (const std::uint32_t home : join.homes()) {
    require(home == plan.here ||
                (home < limits::nodes && plan.peers.contains(static_cast<Member>(home))),
            "group of nodes");
    homes->push_back(static_cast<Member>(home));
  }
  plan.homes = std::move(homes);
  forming_ = std::move(plan);

  {
    const std::lock_guard guard(mutex_);
    epoch_ = epoch;
  }
  // If two nodes connect to each other at once, CAF closes both connections.
  for (const wire::Join::Member& member : join.members()) {
    if (member.identity() > resources_.identity) dial(member, forming_->here);
  }
  wake();
}

/// The member may have been restarted since the last Join, or have begun its job anew.
void ClientJob::dial(const wire::Join::Member& member, Member own) {
  const auto number = static_cast<Member>(member.number());
  std::unique_lock guard(mutex_);
  Link link = links_[number];
  guard.unlock();
  try {
    if (link.identity != member.identity() || !resources_.transport.knows(link.peer))
      link.peer = resources_.transport.connect(Address::parse(member.address()), stop_.get_token());
    wire::Envelope greeting;
    greeting.set_greeting(own);
    send(link.peer, greeting);
  } catch (const Error&) {
    link.peer = {};
  }
  guard.lock();
  links_[number] = {link.peer, epoch_, member.identity(), !resources_.transport.knows(link.peer)};
}

void ClientJob::form_group() {
  std::unique_lock guard(mutex_);
  for (auto& [member, peer] : forming_->peers) {
    const auto link = links_.find(member);
    if (link == links_.end() || link->second.epoch != epoch_ || link->second.broken) return;
    peer = link->second.peer;
  }
  group_ = std::make_unique<NodeGroup>(*backend_, resources_.transport,
                                       *std::exchange(forming_, {}), counters_);
  guard.unlock();
  worker_.emplace(group_->backend(), [this] { wake(); });
  wire::Envelope reply;
  reply.mutable_joined();
  send(client_, reply);
}

void ClientJob::leave_group() {
  worker_.reset();
  std::unique_lock guard(mutex_);
  const std::unique_ptr<NodeGroup> old = std::move(group_);
  guard.unlock();
}

void ClientJob::report_usage() {
  rusage used{};
  getrusage(RUSAGE_SELF, &used);
  wire::Envelope reply;
  wire::Usage& usage = *reply.mutable_usage();
  usage.set_messages(counters_.messages);
  usage.set_crossing(counters_.crossing);
  usage.set_posts(counters_.posts);
  usage.set_bytes(counters_.bytes);
  usage.set_actors(backend_->runtime()->actors() - actors_before_);
  usage.set_peak_bytes(static_cast<std::uint64_t>(used.ru_maxrss) * 1024);
  usage.set_clients(resources_.clients);
  send(client_, reply);
}

void ClientJob::send(Peer to, wire::Envelope& envelope) {
  envelope.set_job(number_);
  envelope.set_epoch(epoch_);
  const std::lock_guard guard(sending_);
  if (!retired_) resources_.transport.send(to, envelope);
}

}  // namespace troupe::detail::cluster
