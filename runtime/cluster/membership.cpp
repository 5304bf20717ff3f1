#include "runtime/cluster/membership.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <thread>

#include "base/concurrency/blocked_signals.hpp"
#include "base/crypto/openssl.hpp"
#include "base/limits/interrupt.hpp"
#include "base/limits/limits.hpp"
#include "base/text/unicode.hpp"
#include "runtime/cluster/agent_placement.hpp"
#include "runtime/cluster/codec.hpp"
#include "runtime/cluster/source_codec.hpp"

namespace troupe::detail::cluster {
namespace {

constexpr std::chrono::milliseconds first_back_off(100);
constexpr std::chrono::seconds longest_back_off(2);
constexpr std::chrono::seconds longest_back_off_after_fault(60);

}  // namespace

Membership::Membership(const ClusterPlan& plan, const network::Wiring* wiring, Listener listener)
    : addresses_(plan.nodes),
      options_(plan.options.cluster),
      wiring_(wiring),
      listener_(std::move(listener)),
      source_(write_source(plan)),
      digest_(digest_of(source_)),
      nodes_(addresses_.size()),
      transport_(1, options_.credentials,
                 {[this](Peer peer, const wire::Envelope& envelope) {
                    const std::lock_guard guard(mutex_);
                    const auto node = node_of(peer);
                    if (!node || envelope.job() != job_) return;
                    try {
                      receive(*node, envelope);
                    } catch (const std::exception& error) {
                      drop(*node, error.what(), Loss::fault);
                    }
                  },
                  [this](Peer peer, const std::string& cause) {
                    const std::lock_guard guard(mutex_);
                    if (const auto node = node_of(peer)) drop(*node, cause, Loss::connection);
                  }}) {}

void Membership::start() {
  for (const std::string& line : transport_.warnings()) warn(line);
  const BlockedSignals blocked;
  for (std::size_t node = 0; node < size(); ++node)
    diallers_.emplace_back(
        [this, node](const std::stop_token& stop) { keep_dialling(node, stop); });
}

void Membership::await_nodes(const std::stop_token& stop) {
  std::unique_lock guard(mutex_);
  while (!changed_.wait_for(guard, std::chrono::milliseconds(50), [&] {
    return count(State::connecting) == 0 && (count(State::ready) > 0 || exhausted_);
  })) {
    guard.unlock();
    if (stop.stop_requested() || is_interrupted())
      throw CancelledError("the wait for the nodes was cancelled");
    guard.lock();
  }
  // A node that is slow to compile can join in later.
  changed_.wait_for(guard, std::chrono::seconds(1), [&] { return count(State::opening) == 0; });
  if (exhausted_) std::rethrow_exception(no_node_left());
}

void Membership::leave() {
  for (std::jthread& dialler : diallers_) dialler.request_stop();
  diallers_.clear();
  transport_.close();
}

void Membership::keep_dialling(std::size_t node, const std::stop_token& stop) {
  const Entry& entry = nodes_[node];
  for (connect(node, stop); !stop.stop_requested();) {
    std::unique_lock guard(mutex_);
    if (!losses_.wait(guard, stop, [&] { return entry.state == State::lost; })) return;
    // It also keeps the time for giving up, which may be set meanwhile.
    const auto giving_up_at = giving_up_at_;
    const Clock::time_point until =
        giving_up_at && !exhausted_ ? std::min(*giving_up_at, entry.next_dial) : entry.next_dial;
    losses_.wait_until(guard, stop, until, [&] { return giving_up_at_ != giving_up_at; });
    if (giving_up_at_ && !exhausted_) proceed();
    if (Clock::now() < entry.next_dial) continue;
    guard.unlock();
    connect(node, stop);
  }
}

void Membership::connect(std::size_t node, const std::stop_token& stop) {
  std::unique_lock guard(mutex_, std::defer_lock);
  try {
    const Peer peer = transport_.connect(addresses_[node], stop);
    wire::Envelope request;
    request.mutable_open()->set_digest(digest_);
    guard.lock();
    const auto duplicate = node_of(peer);
    nodes_[node].state = State::opening;
    if (duplicate)
      return drop(node, "it is the same as " + addresses_[*duplicate].text(), Loss::fault);
    if (!transport_.knows(peer)) throw Error("the connection ended");
    nodes_[node].peer = peer;
    send(node, request);
  } catch (const std::exception& error) {
    if (!guard) guard.lock();
    if (!stop.stop_requested()) drop(node, error.what(), Loss::connection);
  }
}

void Membership::note_opened(std::size_t node, const wire::Opened& opened) {
  Entry& entry = nodes_[node];
  require(entry.state == State::opening, "order of messages");
  entry.state = State::open;
  entry.opened_at = Clock::now();
  entry.identity = opened.identity();
  entry.sentences_at_once = std::clamp<std::size_t>(opened.sentences_at_once(),
                                                    splits_agents() ? 64 : 1, limits::threads);
  entry.usage.cached = opened.cached();
  if (std::exchange(entry.reported_lost, false))
    warn(fmt::format("note: node {} has answered, and takes work", addresses_[node].text()));
  has_had_node_ = true;
  group_formed_ = false;
  proceed();
}

void Membership::warn(const std::string& line) const {
  if (options_.on_warning) options_.on_warning(line);
}

void Membership::receive(std::size_t node, const wire::Envelope& envelope) {
  Entry& entry = nodes_[node];
  const bool current = envelope.epoch() == epoch_;
  switch (envelope.body_case()) {
    case wire::Envelope::kSourceWanted: {
      wire::Envelope request;
      request.mutable_open()->set_source(source_);
      send(node, request);
      break;
    }
    case wire::Envelope::kOpened: note_opened(node, envelope.opened()); break;
    case wire::Envelope::kJoined:
      if (current && entry.state == State::joining) entry.state = State::joined;
      proceed();
      break;
    case wire::Envelope::kPeerLost:
      require(envelope.peer_lost() < size(), "node");
      // If that node is dead or silent, this end will find so itself.
      if (current && nodes_[envelope.peer_lost()].state > State::open &&
          nodes_[envelope.peer_lost()].state != State::lost) {
        nodes_[envelope.peer_lost()].unreachable_from.insert(node);
        wire::Envelope request;
        request.mutable_usage_wanted();
        send(envelope.peer_lost(), request);
      }
      break;
    case wire::Envelope::kRefusal: throw Error(visible(envelope.refusal()));
    case wire::Envelope::kUsage: {
      const wire::Usage& told = envelope.usage();
      entry.usage.load = {told.messages(), told.crossing(),   told.posts(),  told.bytes(),
                          told.actors(),   told.peak_bytes(), told.clients()};
      entry.usage_pending = false;
      resolve_broken_links(node);
      changed_.notify_all();
      break;
    }
    default:
      if (current && ready(node)) listener_.receive(node, envelope);
  }
}

// A node that stays away is reported once, however often it is dialled.
void Membership::drop(std::size_t node, const std::string& cause, Loss loss) {
  Entry& entry = nodes_[node];
  const State before = std::exchange(entry.state, State::lost);
  const bool had_opened = before > State::opening && before != State::lost;
  const Clock::time_point now = Clock::now();
  const Clock::duration longest =
      loss == Loss::fault ? longest_back_off_after_fault : longest_back_off;
  if (had_opened && (loss == Loss::connection || now - entry.opened_at > longest))
    entry.back_off = {};
  entry.back_off = std::clamp<Clock::duration>(2 * entry.back_off, first_back_off, longest);
  entry.next_dial = now + entry.back_off;
  if (before == State::lost) return;
  if (!std::exchange(entry.reported_lost, true)) {
    ++entry.usage.losses;
    warn(fmt::format("warning: node {} {}: {}", addresses_[node].text(),
                     before == State::connecting ? "cannot be reached" : "is dropped", cause));
  }
  wire::Envelope end_job;
  end_job.mutable_end_job();
  send(node, end_job);
  entry.peer = {};
  entry.usage.load = {};
  entry.unreachable_from.clear();
  for (Entry& other : nodes_) other.unreachable_from.erase(node);
  if (had_opened) group_formed_ = false;
  losses_.notify_all();
  proceed();
}

/// Of two nodes that are alive and cannot reach each other, drops the one with more broken links.
void Membership::resolve_broken_links(std::size_t suspect) {
  const auto faults = [&](std::size_t node) {
    std::size_t links = nodes_[node].broken_links + nodes_[node].unreachable_from.size();
    for (const Entry& entry : nodes_) links += entry.unreachable_from.count(node);
    return links;
  };
  while (nodes_[suspect].state != State::lost && !nodes_[suspect].unreachable_from.empty()) {
    std::size_t kept = *nodes_[suspect].unreachable_from.begin();
    const std::size_t dropped =
        faults(kept) > faults(suspect) ? std::exchange(kept, suspect) : suspect;
    ++nodes_[kept].broken_links;
    drop(dropped, "its link to " + addresses_[kept].text() + " is broken", Loss::fault);
  }
}

/// Takes the next step that the nodes' states allow.
void Membership::proceed() {
  update_exhaustion();
  // The first group waits for all nodes. No group waits for one that is coming back.
  const bool all_open = std::ranges::none_of(
      nodes_, [](const Entry& entry) { return entry.state < State::open && !entry.reported_lost; });
  if (has_group() && all_open && !giving_up_at_ && !std::exchange(group_formed_, true))
    form_group();
  const State waiting = has_group() ? State::joined : State::open;
  for (Entry& entry : nodes_) {
    if (entry.state == waiting && count(State::joining) == 0) entry.state = State::ready;
  }
  listener_.change();
  changed_.notify_all();
}

void Membership::update_exhaustion() {
  if (!std::ranges::all_of(nodes_, &Entry::reported_lost)) {
    giving_up_at_.reset();
  } else if (!giving_up_at_) {
    const std::chrono::duration<double> wait(
        std::min(has_had_node_ ? options_.loss_wait : options_.start_wait, 1e9));
    giving_up_at_ = Clock::now() + std::chrono::duration_cast<Clock::duration>(wait);
  }
  exhausted_ = giving_up_at_ && Clock::now() >= *giving_up_at_;
}

void Membership::form_group() {
  ++epoch_;
  wire::Envelope request;
  wire::Join& join = *request.mutable_join();
  for (std::size_t node = 0; node < size(); ++node) {
    nodes_[node].usage.agents = 0;
    nodes_[node].unreachable_from.clear();
    if (nodes_[node].reported_lost) continue;
    nodes_[node].state = State::joining;
    wire::Join::Member& member = *join.add_members();
    member.set_number(static_cast<std::uint32_t>(node));
    member.set_address(addresses_[node].text());
    member.set_identity(nodes_[node].identity);
  }
  for (const int part :
       splits_agents() ? place_agents(*wiring_, count(State::joining), options_.random_partition)
                       : network::AgentPlacement()) {
    const std::uint32_t home = join.members(part).number();
    // The first is the manager, which is wherever a sentence is given.
    if (!join.homes().empty()) ++nodes_[home].usage.agents;
    join.add_homes(home);
  }
  for (int i = 0; i < join.members_size(); ++i) {
    join.set_receiver(join.members(i).number());
    send(join.receiver(), request);
  }
}

std::size_t Membership::count(State state) const {
  return static_cast<std::size_t>(std::ranges::count(nodes_, state, &Entry::state));
}

std::optional<std::size_t> Membership::node_of(Peer peer) const {
  const auto found = std::ranges::find(nodes_, peer, &Entry::peer);
  if (found == nodes_.end() || found->state == State::lost) return std::nullopt;
  return static_cast<std::size_t>(found - nodes_.begin());
}

std::exception_ptr Membership::no_node_left() const {
  return exhausted_ ? std::make_exception_ptr(ClusterError("no node is left")) : nullptr;
}

void Membership::send(std::size_t node, wire::Envelope& envelope) {
  envelope.set_job(job_);
  envelope.set_epoch(epoch_);
  transport_.send(nodes_[node].peer, envelope);
}

std::vector<NodeUsage> Membership::usage(bool asks) {
  std::unique_lock guard(mutex_);
  wire::Envelope request;
  request.mutable_usage_wanted();
  for (std::size_t node = 0; asks && node < size(); ++node) {
    nodes_[node].usage_pending = ready(node);
    if (ready(node)) send(node, request);
  }
  changed_.wait_for(guard, 2 * peer_timeout, [&] {
    return !asks || std::ranges::none_of(nodes_, [](const Entry& entry) {
      return entry.usage_pending && !entry.reported_lost;
    });
  });
  std::vector<NodeUsage> all;
  for (std::size_t node = 0; node < size(); ++node) {
    all.push_back(nodes_[node].usage);
    all.back().address = addresses_[node].text();
    all.back().lost = nodes_[node].reported_lost;
    all.back().ready = ready(node);
  }
  return all;
}

}  // namespace troupe::detail::cluster
