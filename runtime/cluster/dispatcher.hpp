// A batch on a cluster: it deals sentences to the nodes as they finish others.
//
// A node holds a hand of sentences, which grows while it returns them quickly. If the oldest ones
// keep the output waiting, a node that has nothing to do gets them too, and the first result
// counts.

#pragma once

#include <deque>
#include <map>

#include "runtime/cluster/membership.hpp"

namespace troupe::detail::cluster {

class Dealer final : public Batch {
 public:
  /// Puts itself into `slot` for as long as it lives.
  Dealer(Roll& roll, const Grammar& grammar, const Demand& demand, Dealer*& slot);
  ~Dealer() override;

  bool full() const override;
  bool empty() const override { return submitted_ == 0; }
  void submit(std::vector<Token> sentence) override;
  /// Throws `Exhausted` once the finished outcomes are taken and no node is left.
  std::vector<Outcome> take(std::chrono::milliseconds patience) override;

  /// These two are for the roll, with its mutex held.
  void receive(std::size_t node, const wire::Results& results);
  void change();

 private:
  using Clock = std::chrono::steady_clock;

  struct Card {
    std::vector<Token> sentence;
    std::optional<Outcome> outcome;
    int holders = 0;
    Clock::time_point dealt;
  };

  struct Hand {
    std::map<std::uint64_t, Clock::time_point> held;  // with when each was dealt
    std::size_t extra = 0;                            // room beyond twice the node's lanes
    std::uint32_t epoch = 0;
  };

  Card* open_card(std::uint64_t id);
  void deal();
  static bool is_due(const Card& card, bool again);
  void fill(std::size_t node, std::size_t most, bool again);

  Roll& roll_;
  const Grammar& grammar_;
  const Demand demand_;
  Dealer*& slot_;
  std::size_t submitted_ = 0;  // and not yet taken; with the next, for the batch's own thread
  std::size_t submitted_words_ = 0;

  std::deque<Card> cards_;
  std::uint64_t first_id_ = 0;
  std::uint64_t first_undealt_ = 0;  // none before it waits to be dealt
  std::size_t undealt_ = 0;
  std::size_t held_weight_ = 0;
  std::vector<Hand> hands_;
};

}  // namespace troupe::detail::cluster
