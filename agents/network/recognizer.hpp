// The recognizer that fills a chart by running the agents from left to right. It is the agents'
// context (see agents.hpp) in the packed placement of a complete sentence.
//
// All messages that end at one position are delivered before any that end later, and within a
// column those of later blocks first. So only one block's items can change at a time, and each
// agent finds its mask by index. A message is a call, a Type-3 agent's left parts are stored with
// its subscription, and predictions are a mask for each nonterminal. Tested in
// tests/agents/network/chart_test.cpp.

#pragma once

#include <span>
#include <vector>

#include "agents/engine/sentence_parser.hpp"
#include "agents/network/agents.hpp"
#include "agents/network/chart.hpp"
#include "agents/network/left_store.hpp"

namespace troupe::detail::network {

class Recognizer {
 public:
  /// What has been done so far.
  struct Work {
    std::uint64_t messages = 0;
    std::uint64_t derivations = 0;
    std::uint64_t items = 0;  ///< each start counted
  };

  /// `trie` must outlive it.
  explicit Recognizer(const Wiring& trie);

  /// Starts on the items of `tokens` that begin in `own`. The tokens must last until the next call.
  void begin(std::span<const Token> tokens, Range own, bool pruned, StartBlocks blocks);

  /// Before the next `begin`.
  void free_chart();

  /// Fills the next column. `imports` are the trees of later shards that end there, in order.
  void fill_column(std::span<const BlockItem> imports = {});
  /// Fills it with the trees and Type-3 items that agents under a transport have made, with the
  /// later blocks first.
  void load_column(std::span<const BlockItem> items);

  const Chart& chart() const { return chart_; }
  const Work& work() const { return work_; }
  /// For a pruned chart with all starts: whether no rule took the last word.
  bool is_dead() const { return !word_taken_; }
  /// For such a chart that is dead or full. It spoils the chart.
  ViablePrefix find_viable_prefix();

  // The agents' context; see agents.hpp.

  /// Messages are calls here, so every new start is queued; otherwise the agents would recurse.
  static constexpr bool always_postpones = true;

  const Wiring& wiring;
  const Lookahead& lookahead;

  const LookaheadSet& lookahead_set(Token /*ahead*/) const { return *lookahead_set_; }
  void send_built(const Message& whole);
  void send_left(Symbol awaited, const Message& part);
  bool record_first(AgentId id, Message& tree) { return add_starts(id, tree); }
  bool record_join(AgentId id, Message& part, const Message& /*left*/, const Message& /*tree*/) {
    return add_starts(id, part);
  }
  DerivationEffect record_tree(AgentId id, Symbol /*symbol*/, Message& tree,
                               const Message& /*derivation*/) {
    return add_starts(id, tree) ? DerivationEffect::fresh : DerivationEffect::known;
  }
  bool postpone_left(AgentId id, const Message& part);
  bool postpone_tree(AgentId id, Symbol symbol, const Message& tree);
  Symbol keep_left(const Message& left);
  /// The only tree that can start at the current column is an empty one.
  template <class Visit>
  void for_each_tree(Symbol awaited, const Message& /*left*/, Visit visit) {
    if (joins_empties_ && wiring.language().analysis.nullable(awaited)) visit(message(0));
  }
  void publish(AgentId id, Symbol symbol, const Message& tree);

 private:
  /// An agent's item in the current block and column.
  struct Masks {
    Starts starts = 0;
    Starts unsent = 0;
  };

  struct Left {
    Starts starts;
    AgentId agent;
    Symbol awaited;
  };

  /// A join for an earlier block, in a list for that block.
  struct Delivery {
    Starts starts;
    AgentId agent;
    std::uint32_t next;
  };

  Message message(Starts starts) const { return {.ahead = ahead_, .starts = starts}; }
  bool add_starts(AgentId id, Message& item);
  void fill(Token ahead, std::span<const BlockItem> imports);
  void visit_block(std::uint32_t block);
  void schedule_block(std::uint32_t block);
  void deliver(const LeftStore::Joined& joined);
  void deliver_word();
  void join(AgentId id, Starts starts);
  void load_block();
  void settle();
  void store_items();
  void store_waiting();
  void close_column();
  void predict_at(std::uint32_t position);
  void truncate(std::uint32_t columns);

  Chart chart_;
  Work work_;
  bool pruned_ = true;
  bool word_taken_ = true;
  bool storing_ = true;  // whether a later column will join what waits
  bool loading_ = false;
  bool joins_empties_ = false;
  std::span<const BlockItem> loaded_;

  Token ahead_ = Token::any;
  const LookaheadSet* lookahead_set_ = nullptr;
  std::uint32_t block_ = 0;  // none between two
  const Starts* predicted_here_ = nullptr;
  /// For each own block, where each nonterminal is predicted.
  Buffer<Starts> predicted_;
  std::vector<std::uint64_t> predicted_now_;  // at the last position, a bit each
  std::vector<Symbol> todo_;

  Table<AgentId, Masks> masks_;
  // The agents that have masks, a bit each, and a bit for each 64 of those.
  std::vector<std::uint64_t> touched_;
  std::vector<std::uint64_t> touched_blocks_;
  Buffer<AgentId> unsent_trees_;
  Buffer<AgentId> unsent_lefts_;

  LeftStore store_;
  Symbol awaited_{};
  Buffer<Left> lefts_;
  Table<Symbol, std::uint32_t> group_of_;  // in the current block; else none

  std::vector<std::uint32_t> blocks_;          // a heap of those that have work
  std::vector<std::uint32_t> first_delivery_;  // by block
  Buffer<Delivery> deliveries_;
};

}  // namespace troupe::detail::network
