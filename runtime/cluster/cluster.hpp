// Parsing on other machines, over CAF's distribution. docs/cluster.md tells how it works.
//
// The client ships its grammar to the nodes, and deals them sentences. Each node parses its own
// alone, or they form a team that splits the network's agents or each sentence's positions.
// Whatever a lost node was doing is done again by the others. Tested in
// tests/runtime/cluster/cluster_test.cpp.

#pragma once

#include <functional>
#include <string>
#include <vector>

#include "grammar/formats/source.hpp"
#include "runtime/tasks/backend.hpp"
#include "base/sockets/address.hpp"
#include "runtime/cluster/credentials.hpp"
#include "runtime/actors/runtime.hpp"
#include "troupe/options.hpp"

namespace troupe::detail::cluster {

/// What is divided among the nodes.
enum class Split { sentences, agents, positions };

struct NodeUsage {
  /// As in `wire::Usage`; all 0 for a node that is lost.
  struct Told {
    std::uint64_t messages = 0;
    std::uint64_t crossing = 0;
    std::uint64_t posts = 0;
    std::uint64_t bytes = 0;
    std::uint64_t actors = 0;
    std::uint64_t peak_bytes = 0;
    std::uint32_t clients = 0;
  };

  std::string address;
  bool lost = false;
  bool cached = false;
  std::size_t agents = 0;  ///< without the manager
  std::size_t sentences = 0;
  Told told;
};

/// It must last as long as the process, and makes one batch at most.
class Cluster final : public Backend {
 public:
  struct File {
    std::string name;
    std::string text;
  };

  struct Plan {
    std::vector<Address> nodes;
    Credentials credentials;
    Split split = Split::sentences;
    bool random_partition = false;
    Options options;
    Source grammar;
    File filter;  ///< without a name if there is none
    /// Called on any thread, one call at a time.
    std::function<void(const std::string&)> warn;
    bool with_steps = false;
  };

  /// `language` and `semantics` are those of the plan's files.
  Cluster(Plan plan, std::shared_ptr<const Language> language, Semantics semantics);
  ~Cluster() override;

  /// Connects. Throws `Exhausted` if no node can be used.
  void start();
  /// The same, but it is the drivers' answers that tell if no node can be used.
  void connect();
  bool exhausted();
  const Language& language() const override;
  std::unique_ptr<Batch> make_batch(const Demand& demand) override;
  std::unique_ptr<Driver> make_driver() override;
  /// For any thread, even while it connects. `answered` is called when a question's future is
  /// ready.
  std::unique_ptr<Driver> make_driver(Waker answered);

  Runtime& runtime();
  /// Asks the nodes, and waits.
  std::vector<NodeUsage> usage();

 private:
  struct Parts;

  std::unique_ptr<Parts> parts_;
};

}  // namespace troupe::detail::cluster
