// The connections between clients and nodes. Each process has one remote CAF actor, which sends and
// receives envelopes and monitors its peers.

#pragma once

#include <functional>
#include <memory>
#include <string>

#include "base/sockets/address.hpp"
#include "cluster.pb.h"
#include "runtime/actors/runtime.hpp"
#include "runtime/cluster/credentials.hpp"

namespace troupe::detail::cluster {

/// Identifies a connection, and is never used again for another.
enum class Peer : std::uint64_t {};

/// A number that no other process will pick, or guess.
std::uint64_t random_number();

/// Safe to share between threads. It must not be dropped on a worker thread.
class PeerTransport {
 public:
  /// Called on the runtime's threads, one call at a time. They must not throw.
  struct Listener {
    std::function<void(Peer, wire::Envelope&)> receive;
    /// Nothing more comes from that peer.
    std::function<void(Peer, const std::string& cause)> lose;
  };

  /// Starts a runtime with CAF's I/O modules. Throws `Error` for bad credentials.
  PeerTransport(std::size_t threads, const Credentials& credentials, Listener listener);
  PeerTransport(const PeerTransport&) = delete;
  PeerTransport& operator=(const PeerTransport&) = delete;
  ~PeerTransport();

  const std::shared_ptr<ActorRuntime>& runtime() const { return runtime_; }

  /// Returns the port. These two wait, so not on a worker thread, and throw `Error` with the cause.
  std::uint16_t listen(const Address& address);
  Peer connect(const Address& address, const std::stop_token& stop = {});
  /// A line for each of its certificates that has expired, or soon will.
  std::vector<std::string> warnings() const;

  /// Returns the bytes. A peer gets its envelopes in order, unless it is lost. Throws `LimitError`
  /// past `limits::message_bytes`.
  std::size_t send(Peer peer, const wire::Envelope& envelope);
  bool knows(Peer peer);
  /// Waits for a call of the listener that is under way. No other will follow.
  void close();

 private:
  class Connections;

  std::string handshake_fault(const Address& address, const std::stop_token& stop) const;

  const Credentials credentials_;
  const Credentials copies_;
  bool secure_ = credentials_.given();
  std::shared_ptr<ActorRuntime> runtime_;
  std::shared_ptr<Connections> connections_;
};

}  // namespace troupe::detail::cluster
