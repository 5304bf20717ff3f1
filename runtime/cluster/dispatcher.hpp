// A batch on a cluster: it deals sentences to the nodes as they finish others.
//
// A node holds a hand of sentences, which grows while it returns them quickly. If the oldest ones
// keep the output waiting, a node that has nothing to do gets them too, and the first result
// counts.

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
  void submit(std::vector<Token> sentence) override;
  /// Throws `ClusterError` once the finished results are taken and no node is left.
  std::vector<ParseResult> take(std::chrono::milliseconds patience) override;

  /// These two are for the membership, with its mutex held.
  void receive(std::size_t node, const wire::Results& results);
  void change();

 private:
  static constexpr unsigned index_bits = 36;

  using Clock = std::chrono::steady_clock;

  struct PendingSentence {
    std::vector<Token> sentence;
    std::optional<ParseResult> result;
    int holders = 0;
    Clock::time_point dispatched;
  };

  struct NodeQueue {
    std::map<std::uint64_t, Clock::time_point> held;  // with when each was dealt
    std::size_t extra = 0;                            // room beyond twice the node's lanes
    std::uint32_t epoch = 0;
  };

  PendingSentence* open_pending(std::uint64_t id);
  void dispatch();
  static bool is_due(const PendingSentence& pending, bool again);
  void fill(std::size_t node, std::size_t most, bool again);

  Membership& membership_;
  const Grammar& grammar_;
  const Demand demand_;
  All& all_;
  std::uint64_t number_ = 0;
  std::size_t submitted_ = 0;  // and not yet taken; with the next, for the batch's own thread
  std::size_t submitted_words_ = 0;

  std::deque<PendingSentence> sentences_;
  std::uint64_t first_id_ = 0;
  std::uint64_t first_undispatched_ = 0;  // none before it waits to be dealt
  std::size_t undispatched_ = 0;
  std::size_t held_weight_ = 0;
  std::vector<NodeQueue> queues_;
};

}  // namespace troupe::detail::cluster
