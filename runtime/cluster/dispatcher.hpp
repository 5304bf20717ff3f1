// Parses a batch on a cluster: the client dispatches sentences to the nodes as they finish others.
//
// The client keeps a few sentences queued at each node, and more while the node returns them
// quickly. If the oldest sentences keep the output waiting, an idle node gets them too, and the
// first result counts.

#pragma once

#include <deque>
#include <map>
#include <set>

#include "runtime/cluster/membership.hpp"

namespace troupe::detail::cluster {

class Dispatcher final : public Batch {
 public:
  /// The batches of one client, under the membership's mutex.
  struct All {
    std::set<Dispatcher*> open;
    std::uint64_t made = 0;
  };

  /// The high bits of a sentence's id are its batch's number.
  static std::uint64_t batch_of(std::uint64_t id) { return id >> index_bits; }

  /// It is among `all` for as long as it lives.
  Dispatcher(Membership& membership, const Grammar& grammar, const Demand& demand, All& all);
  ~Dispatcher() override;

  bool full() const override;
  bool empty() const override { return submitted_ == 0; }
  void submit(ParseInput input) override;
  /// Throws `ClusterError` once the finished results are taken and no node is left.
  std::vector<ParseResult> take(std::chrono::milliseconds patience) override;

  /// The membership calls these two, with its mutex held.
  void receive(std::size_t node, const wire::Results& results);
  void change();

 private:
  static constexpr unsigned index_bits = 36;

  using Clock = std::chrono::steady_clock;

  struct PendingSentence {
    std::vector<Token> sentence;
    std::optional<ParseResult> result;
    int holders = 0;  // how many nodes are working on it
    Clock::time_point dispatched;
  };

  struct NodeQueue {
    std::map<std::uint64_t, Clock::time_point> held;  // with when each was dispatched
    std::size_t extra = 0;                            // beyond twice what it parses at once
    std::uint32_t epoch = 0;
  };

  PendingSentence* find_unfinished(std::uint64_t id);
  void dispatch();
  static bool is_due(const PendingSentence& pending, bool again);
  void fill_queue(std::size_t node, std::size_t most, bool again);

  Membership& membership_;
  const Grammar& grammar_;
  const Demand demand_;
  All& all_;
  std::uint64_t number_ = 0;
  std::size_t submitted_ = 0;  // and not yet taken; with the next, for the batch's own thread
  std::size_t submitted_words_ = 0;

  std::deque<PendingSentence> sentences_;
  std::uint64_t first_id_ = 0;
  std::uint64_t first_undispatched_ = 0;  // none before it waits to be dispatched
  std::size_t undispatched_ = 0;
  std::size_t results_size_ = 0;
  std::vector<NodeQueue> queues_;
};

}  // namespace troupe::detail::cluster
