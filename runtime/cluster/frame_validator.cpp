#include "runtime/cluster/frame_validator.hpp"

#include <openssl/err.h>
#include <sys/resource.h>
#include <sys/socket.h>

#include <caf/actor_system_config.hpp>
#include <caf/binary_deserializer.hpp>
#include <caf/binary_serializer.hpp>
#include <caf/io/basp_broker.hpp>
#include <caf/io/middleman.hpp>
#include <caf/io/network/default_multiplexer.hpp>
#include <caf/openssl/manager.hpp>
#include <span>

#include "base/sockets/address.hpp"

namespace troupe::detail::cluster {
namespace {

namespace basp = caf::io::basp;
using basp::message_type;
using Heartbeat = caf::atom_constant<caf::atom("beat")>;
using Bytes = std::vector<char>;

constexpr std::chrono::milliseconds heartbeat_interval(250);
/// A client may be suspended for a while, and loses nothing by being waited for.
constexpr std::chrono::seconds client_timeout(30);

class FrameValidator final : public caf::io::basp_broker {
 public:
  using basp_broker::basp_broker;

  caf::behavior make_behavior() override {
    own_name_ = serialised(this_node());
    message_prefix_ =
        serialised(std::vector<caf::strong_actor_ptr>(), caf::make_message(std::string()));
    message_prefix_.pop_back();  // the string's length
    plain_ = basp_broker::make_behavior();
    schedule_heartbeat();
    const caf::message_handler own{[this](caf::io::new_data_msg& data) {
                                     set_context(data.handle);
                                     if (admits(*this_context, data.buf)) {
                                       plain_(current_mailbox_element()->content());
                                     } else {
                                       disconnect(data.handle);
                                     }
                                   },
                                   [this](const caf::io::new_connection_msg& accepted) {
                                     make_room();
                                     set_context(accepted.handle);  // which starts its clock
                                     plain_(current_mailbox_element()->content());
                                   },
                                   [this](const caf::io::connection_closed_msg& /*closed*/) {
                                     ERR_clear_error();  // see `copies_in_memory`
                                     plain_(current_mailbox_element()->content());
                                   },
                                   [this](Heartbeat /*heartbeat*/) { on_heartbeat(); }};
    return own.or_else(plain_);
  }

  /// CAF would keep an actor for each node that it has ever met, to spawn actors there.
  void learned_new_node_directly(const caf::node_id& /*node*/, bool /*was_indirect*/) override {}

 private:
  template <class... Parts>
  Bytes serialised(Parts... parts) {
    Bytes bytes;
    caf::binary_serializer sink(context(), bytes);
    if (sink(parts...)) throw std::logic_error("CAF cannot write its own types");
    return bytes;
  }

  static bool is_outgoing(const basp::endpoint_context& link) { return link.remote_port != 0; }

  bool admits(basp::endpoint_context& link, const Bytes& bytes) {
    const caf::node_id peer = instance.tbl().lookup_direct(link.hdl);
    if (link.cstate == basp::await_payload) return admits_payload(link.hdr, peer, bytes);
    basp::header header{};
    caf::binary_deserializer source(context(), bytes);
    if (source(header)) return false;
    const auto within = [&](std::size_t most) {
      return header.payload_len > 0 && header.payload_len <= most;
    };
    switch (header.operation) {
      case message_type::heartbeat: return header.payload_len == 0;
      case message_type::server_handshake: return is_outgoing(link) && !peer && within(1024);
      case message_type::client_handshake: return !is_outgoing(link) && within(own_name_.size());
      case message_type::direct_message:
        return header.flags == 0 && header.source_actor != 0 &&
               header.operation_data == caf::make_message_id().integer_value() &&
               within(frame_bytes + 64);
      case message_type::monitor_message:
      case message_type::down_message: return within(1024);
      default: return false;
    }
  }

  bool admits_payload(basp::header& header, const caf::node_id& peer, const Bytes& bytes) {
    const auto begins_like = [&](const Bytes& model, std::size_t size) {
      return bytes.size() > size && std::equal(bytes.data(), bytes.data() + size, model.data());
    };
    if (header.operation == message_type::direct_message) {
      // The string's length follows, in at most three bytes of seven bits.
      const auto length = std::span(bytes).subspan(std::min(message_prefix_.size(), bytes.size()));
      const auto last = std::ranges::find_if(length, [](char byte) { return (byte & 0x80) == 0; });
      return peer && begins_like(message_prefix_, message_prefix_.size()) &&
             last - length.begin() < 3;
    }
    if (is_handshake(header)) {
      // A name begins with its kind. A client gives its name twice.
      return begins_like(own_name_, sizeof(caf::atom_value)) && bytes != own_name_ &&
             (!peer || bytes == serialised(peer));
    }
    // A peer's one actor lives as long as its process, so only the connection needs watching.
    header.operation = message_type::heartbeat;
    return true;
  }

  /// Out of descriptors, CAF would spin, or under TLS abort. So the connection that has been silent
  /// longest is closed, and first those without a handshake.
  void make_room() {
    rlimit descriptors{};
    getrlimit(RLIMIT_NOFILE, &descriptors);
    if (ctx.size() < std::min<std::size_t>(descriptors.rlim_cur / 2, 2048)) return;
    const auto rank = [&](const auto& entry) {
      return std::pair(static_cast<bool>(instance.tbl().lookup_direct(entry.first)),
                       entry.second.last_seen);
    };
    disconnect(std::ranges::min_element(ctx, {}, rank)->first);
  }

  /// The message has no sender. With `delayed_send` it would hold this broker, and one that is left
  /// in the mailbox when the system stops would keep the broker from ever being freed.
  void schedule_heartbeat() {
    clock().schedule_message(
        clock().now() + heartbeat_interval, ctrl(),
        caf::make_mailbox_element(nullptr, caf::make_message_id(), {}, Heartbeat::value));
  }

  void on_heartbeat() {
    const auto now = clock().now();
    // If this process has stood still, the silence was its own.
    const bool overslept = now - std::exchange(last_heartbeat_, now) > 8 * heartbeat_interval;
    instance.send_heartbeats(context());
    std::vector<caf::io::connection_handle> silent;
    for (auto& [handle, link] : ctx) {
      if (overslept || link.last_seen == caf::actor_clock::time_point()) link.last_seen = now;
      const bool is_client = !is_outgoing(link) && instance.tbl().lookup_direct(handle);
      if (now - link.last_seen > (is_client ? client_timeout : peer_timeout))
        silent.push_back(handle);
    }
    for (const auto& handle : silent) disconnect(handle);
    schedule_heartbeat();
  }

  void disconnect(caf::io::connection_handle handle) {
    // CAF would keep the socket until the peer closes it. A handle's id is its descriptor.
    if (valid(handle)) shutdown(static_cast<int>(handle.id()), SHUT_RDWR);
    connection_cleanup(handle, caf::sec::connection_timeout);
    close(handle);
  }

  caf::behavior plain_;
  Bytes own_name_;
  Bytes message_prefix_;  // of every message
  caf::actor_clock::time_point last_heartbeat_;
};

class Middleman final : public caf::io::middleman {
 public:
  explicit Middleman(caf::actor_system& system) : middleman(system), backend_(&system) {}

  caf::io::network::multiplexer& backend() override { return backend_; }

  /// CAF takes the broker that already has the name.
  void start() override {
    named_broker<FrameValidator>(caf::atom("BASP"));
    middleman::start();
  }

 private:
  caf::io::network::default_multiplexer backend_;
};

}  // namespace

void add_validator(caf::actor_system_config& config, const Credentials& credentials) {
  config.set("middleman.workers", 0);
  config.set("middleman.heartbeat-interval", caf::timespan());
  config.module_factories.emplace_back([](caf::actor_system& system) -> caf::actor_system::module* {
    return new Middleman(system);
  });
  if (!credentials.given()) return;
  config.load<caf::openssl::manager>();
  config.openssl_certificate = credentials.certificate;
  config.openssl_key = credentials.key;
  config.openssl_cafile = credentials.authority;
}

}  // namespace troupe::detail::cluster
