// Parsing on other machines: the options of a client, and the node that serves it. docs/cluster.md
// has the details.

#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <vector>

namespace troupe {

/// What is divided among the nodes. The last two need the network.
enum class Split { sentences, agents, positions };

/// The paths of PEM files for mutual TLS; all are empty without it.
struct Credentials {
  bool given() const { return !certificate.empty() || !key.empty() || !authority.empty(); }

  std::string certificate = {};
  std::string key = {};
  std::string authority = {};  ///< that signed the other sides' certificates
};

struct ClusterOptions {
  /// Each is HOST:PORT. Without any, this process does the parsing.
  std::vector<std::string> nodes = {};
  Split split = Split::sentences;
  bool random_partition = false;  ///< of the agents, to compare with the least cut
  Credentials credentials = {};
  /// Is told of each node that is lost or comes back, on any thread, one call at a time. It must
  /// not use the parser.
  std::function<void(const std::string&)> on_warning = {};
  /// If not, the parser's constructor returns at once, and its first sentences wait instead.
  bool wait_for_nodes = true;
  /// Lost nodes are dialled again for as long as the parser lives. While none is left, work waits
  /// so many seconds for one before it fails with `ClusterError`: at the start, and after a loss.
  double start_wait = 0;
  double loss_wait = 0;
};

/// What a node has done for a parser.
struct NodeUsage {
  /// As the node reports it; all 0 for one that is lost.
  struct Load {
    std::uint64_t messages = 0;  ///< that its agents handled
    std::uint64_t crossing = 0;  ///< that they sent to other nodes
    std::uint64_t posts = 0;     ///< in so many batches
    std::uint64_t bytes = 0;     ///< of this size together
    std::uint64_t actors = 0;    ///< this and the next two are of the whole node
    std::uint64_t peak_bytes = 0;
    std::uint32_t clients = 0;
  };

  std::string address;
  bool lost = false;
  bool cached = false;     ///< whether it had the grammar compiled already
  std::size_t agents = 0;  ///< without the manager
  std::size_t sentences = 0;
  Load load;
  bool ready = false;      ///< whether it takes work
  std::size_t losses = 0;  ///< how often it was lost
};

struct NodeOptions {
  std::string listen = "127.0.0.1:7001";  ///< port 0 picks a free one
  std::size_t threads = 0;                ///< 0 is one for each core
  std::size_t cached_grammars = 8;
  Credentials credentials = {};
  bool insecure = false;  ///< whether it may listen beyond loopback without TLS
};

/// Parses for clients on threads of its own, for as long as it lives.
class Node {
 public:
  /// Throws `Error` if it cannot listen.
  explicit Node(const NodeOptions& options);
  Node(Node&&) noexcept;
  Node& operator=(Node&&) noexcept;
  ~Node();

  /// HOST:PORT, with the actual port.
  const std::string& address() const;
  /// A line for each of its certificates that has expired, or soon will.
  const std::vector<std::string>& warnings() const;

 private:
  struct Data;

  std::unique_ptr<Data> data_;
};

}  // namespace troupe
