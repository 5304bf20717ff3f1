#include "runtime/cluster/peer_transport.hpp"

#include <fmt/format.h>

#include <caf/actor_system.hpp>
#include <caf/event_based_actor.hpp>
#include <caf/io/middleman.hpp>
#include <caf/openssl/manager.hpp>
#include <caf/scoped_actor.hpp>
#include <caf/send.hpp>
#include <map>
#include <mutex>
#include <random>

#include "base/limits/limits.hpp"
#include "runtime/cluster/certificate_dates.hpp"
#include "runtime/cluster/frame_validator.hpp"
#include "troupe/error.hpp"

namespace troupe::detail::cluster {

class PeerTransport::Connections {
 public:
  explicit Connections(Listener listener) : listener_(std::move(listener)) {}

  /// The actor holds `own`, which is this object, until it ends.
  void open(caf::actor_system& system, const std::shared_ptr<Connections>& own) {
    self_ = system.spawn<caf::hidden>(
        [](caf::event_based_actor* self, const std::shared_ptr<Connections>& all) {
          return all->behave(self, all);
        },
        own);
  }

  void close() {
    const std::scoped_lock guard(listening_, mutex_);
    if (!self_) return;
    caf::anon_send_exit(self_, caf::exit_reason::user_shutdown);
    peers_.clear();
    actors_.clear();
    self_ = nullptr;
  }

  const caf::actor& self() const { return self_; }

  Peer enter(const caf::actor& actor) {
    const std::lock_guard guard(mutex_);
    const auto [known, is_new] = peers_.try_emplace(actor.address(), Peer{++count_});
    if (is_new && self_) {
      actors_.emplace(known->second, actor);
      caf::anon_send(self_, actor);
    }
    return known->second;
  }

  bool knows(Peer peer) {
    const std::lock_guard guard(mutex_);
    return actors_.contains(peer);
  }

  /// Even an empty text is one frame.
  void send(Peer peer, std::string_view text) {
    const std::lock_guard guard(mutex_);
    const auto actor = actors_.find(peer);
    if (actor == actors_.end()) return;
    wire::Frame frame;
    frame.set_version(wire::CURRENT);
    do {
      frame.mutable_part()->assign(text.substr(0, frame_bytes - 64));
      text.remove_prefix(frame.part().size());
      frame.set_continues(!text.empty());
      caf::send_as(self_, actor->second, frame.SerializeAsString());
    } while (!text.empty());
  }

 private:
  struct Arrival {
    std::string parts;
    bool refused = false;
  };

  caf::behavior behave(caf::event_based_actor* self, const std::shared_ptr<Connections>& own) {
    self->set_down_handler([this, own](const caf::down_msg& down) {
      const std::lock_guard guard(listening_);
      forget(down.source);
    });
    return {[this, self, own](const std::string& frame) {
              const std::lock_guard guard(listening_);
              const auto sender = caf::actor_cast<caf::actor>(self->current_sender());
              if (sender && self_) take(enter(sender), frame);
            },
            [self](const caf::actor& peer) { self->monitor(peer); }};
  }

  void take(Peer peer, const std::string& bytes) {
    Arrival& arrival = arrivals_[peer];
    if (arrival.refused) return;
    const google::protobuf::LogSilencer silencer;
    wire::Frame frame;
    const bool readable = frame.ParseFromString(bytes);
    if (readable && frame.version() != wire::CURRENT) {
      send(peer, "");
      refuse(peer, fmt::format(
                       "it speaks version {} of the cluster protocol, and this program version {}",
                       frame.version(), static_cast<int>(wire::CURRENT)));
      return;
    }
    if (!readable || arrival.parts.size() + frame.part().size() > limits::message_bytes) {
      refuse(peer, "it sent bytes that are no message");
      return;
    }
    arrival.parts += frame.part();
    if (frame.continues()) return;
    wire::Envelope envelope;
    if (envelope.ParseFromString(std::exchange(arrival.parts, {}))) {
      listener_.receive(peer, envelope);
    } else {
      refuse(peer, "it sent bytes that are no message");
    }
  }

  void refuse(Peer peer, const std::string& cause) {
    arrivals_[peer] = {.refused = true};
    listener_.lose(peer, cause);
  }

  void forget(const caf::actor_addr& address) {
    std::unique_lock guard(mutex_);
    const auto entry = peers_.extract(address);
    if (entry.empty()) return;
    const Peer peer = entry.mapped();
    actors_.erase(peer);
    guard.unlock();
    if (!arrivals_[peer].refused) {
      listener_.lose(
          peer, fmt::format("the connection ended, or was silent for {} s", peer_timeout.count()));
    }
    arrivals_.erase(peer);
  }

  std::mutex listening_;  // held while the listener may be called
  Listener listener_;
  std::map<Peer, Arrival> arrivals_;  // only the actor uses these
  std::mutex mutex_;                  // for the next three
  std::map<caf::actor_addr, Peer> peers_;
  std::map<Peer, caf::actor> actors_;
  std::uint64_t count_ = 0;
  caf::actor self_;
};

namespace {

caf::io::middleman_actor middleman_of(caf::actor_system& system, bool secure) {
  return secure ? system.openssl_manager().actor_handle() : system.middleman().actor_handle();
}

}  // namespace

std::uint64_t random_number() {
  std::random_device source;
  return std::uniform_int_distribution<std::uint64_t>()(source);
}

PeerTransport::PeerTransport(std::size_t threads, const Credentials& credentials, Listener listener)
    : credentials_(credentials),
      copies_(copies_in_memory(credentials)),
      runtime_(std::make_shared<ActorRuntime>(
          threads, [this](auto& config) { add_validator(config, copies_); })),
      connections_(std::make_shared<Connections>(std::move(listener))) {
  connections_->open(*runtime_->system(), connections_);
}

PeerTransport::~PeerTransport() { close(); }

void PeerTransport::close() { connections_->close(); }

std::uint16_t PeerTransport::listen(const Address& address) {
  const ActorRuntime::SystemAccess system = runtime_->system();
  const caf::scoped_actor caller(*system, true);
  std::uint16_t port = 0;
  caller
      ->request(middleman_of(*system, secure_), caf::infinite, caf::publish_atom::value,
                address.port, caf::actor_cast<caf::strong_actor_ptr>(connections_->self()),
                std::set<std::string>(), address.host, true)
      .receive([&](std::uint16_t bound) { port = bound; }, [](const caf::error&) {});
  if (port == 0) throw Error("the port is taken or reserved, or the address is not this machine's");
  return port;
}

Peer PeerTransport::connect(const Address& address, const std::stop_token& stop) {
  // CAF connects to one host at a time and without a time limit, so it gets only those that answer.
  const Address reachable = address.reachable(stop);
  const ActorRuntime::SystemAccess system = runtime_->system();
  const caf::scoped_actor caller(*system, true);
  const auto began = std::chrono::steady_clock::now();
  const auto waited = [&] { return std::chrono::steady_clock::now() - began; };
  caller->send(middleman_of(*system, secure_), caf::connect_atom::value, reachable.host,
               reachable.port);
  caf::actor found;
  for (bool answered = false;
       !answered && !stop.stop_requested() && waited() < peer_timeout + std::chrono::seconds(1);) {
    caller->receive(
        [&](const caf::node_id&, const caf::strong_actor_ptr& actor, const std::set<std::string>&) {
          found = caf::actor_cast<caf::actor>(actor);
          answered = true;
        },
        [&](const caf::error&) { answered = true; },
        caf::after(std::chrono::milliseconds(50)) >> [] {});
  }
  if (found) return connections_->enter(found);
  if (waited() >= peer_timeout) {
    throw Error(
        fmt::format("it takes a connection, but says nothing for {} s", peer_timeout.count()));
  }
  throw Error(handshake_fault(reachable, stop));
}

std::string PeerTransport::handshake_fault(const Address& address,
                                           const std::stop_token& stop) const {
  if (!secure_) {
    return "it does not answer as a node; if it uses TLS, give the options certificate, key and "
           "authority";
  }
  for (const DateFinding& finding : check_dates(credentials_, copies_)) {
    if (finding.is_invalid) return "TLS fails, since " + finding.text;
  }
  if (const std::string fault = peer_date_fault(address, stop); !fault.empty())
    return "TLS fails, since " + fault;
  return "it does not answer as a node with TLS, or one side's certificate is not trusted";
}

std::vector<std::string> PeerTransport::warnings() const {
  std::vector<std::string> lines;
  for (const DateFinding& finding : check_dates(credentials_, copies_))
    lines.push_back("warning: " + finding.text);
  return lines;
}

std::size_t PeerTransport::send(Peer peer, const wire::Envelope& envelope) {
  if (envelope.ByteSizeLong() > limits::message_bytes) {
    throw LimitError(fmt::format("a message between nodes is past the limit of {} MiB",
                                 limits::message_bytes >> 20U));
  }
  const std::string bytes = envelope.SerializeAsString();
  connections_->send(peer, bytes);
  return bytes.size();
}

bool PeerTransport::knows(Peer peer) { return connections_->knows(peer); }

}  // namespace troupe::detail::cluster
