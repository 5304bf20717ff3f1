// A shard of one sentence's parse: all agents for a range of start positions, with their chart.
//
// Left parts, joins and packing stay inside a shard. Only finished trees cross, a column at a time,
// and then their values in each pass. Messages may arrive in any order. The same shards run on
// threads and on nodes. Tested in tests/agents/network/chart_test.cpp.

#pragma once

#include <exception>
#include <map>
#include <memory>
#include <optional>
#include <tuple>

#include "agents/network/chart_reader.hpp"
#include "agents/network/recognizer.hpp"
#include "agents/network/shard_plan.hpp"

namespace troupe::detail::network {

struct ShardMessage {
  enum class Kind : std::uint8_t {
    trees,    ///< to each earlier shard: the trees that end at `column`
    values,   ///< the same with their `rows` in the pass `number`
    pass,     ///< from the first shard: the pass `number` is `pass`
    failure,  ///< to the first shard
  };

  Kind kind = Kind::trees;
  std::uint32_t sender = 0;
  std::uint32_t column = 0;
  std::uint32_t number = 0;
  SemiringPass pass;
  std::vector<BlockItem> trees;
  std::vector<std::byte> rows;
  std::uint64_t messages =
      0;  ///< with the last column's trees: all that the sender's agents handled
  std::exception_ptr failure;
};

using SharedMessage = std::shared_ptr<const ShardMessage>;

inline SharedMessage failure_message(std::exception_ptr cause) {
  return std::make_shared<const ShardMessage>(
      ShardMessage{.kind = ShardMessage::Kind::failure, .failure = std::move(cause)});
}

class ShardTransport {
 public:
  ShardTransport() = default;
  ShardTransport(const ShardTransport&) = delete;
  ShardTransport& operator=(const ShardTransport&) = delete;
  virtual ~ShardTransport() = default;

  virtual void send(std::size_t shard, SharedMessage message) = 0;
};

class Shard;

/// Is told what the shards of a sentence do, so that a simulator can time that.
class ShardObserver {
 public:
  ShardObserver() = default;
  ShardObserver(const ShardObserver&) = delete;
  ShardObserver& operator=(const ShardObserver&) = delete;
  virtual ~ShardObserver() = default;

  /// The shard has filled a column, or evaluated it in a `pass`, with so many shards' messages.
  virtual void note_column(const Shard& shard, std::optional<std::uint32_t> pass,
                           std::uint32_t column, std::size_t messages) = 0;
  /// The first shard has got an item's derivations from that one.
  virtual void note_reading(std::size_t shard, const ItemName& item,
                            std::span<const ChartDerivation> derivations) = 0;
};

/// For one thread at a time. After an exception it is of no further use.
class Shard {
 public:
  /// Both must outlive it.
  Shard(const Wiring& trie, const lanes::VectorWidth& width) : recognizer_(trie), width_(width) {}

  /// `transport` must last until `end`; it may be null if the plan has one shard.
  void begin(std::shared_ptr<const ShardPlan> plan, std::size_t index, ShardTransport* transport);
  /// Frees the passes' memory, but for some that the next sentence can use.
  void end();

  /// Throws what another shard threw, or `Error` if no shard can have sent the message.
  void receive(SharedMessage message);
  /// Fills or evaluates one column, and says `busy`; or `waiting` if that needs a message; or
  /// `done` if the chart is full and all passes that it knows of are made.
  Progress step();
  /// Steps for a short time.
  Progress advance();

  /// For the first shard: has all shards make a pass after the earlier ones. Returns its number.
  std::size_t request(SemiringPass pass);
  std::size_t finished_passes() const { return results_.size(); }
  /// For the first shard of a sentence that has trees: their value in a finished pass.
  const Planes& result(std::size_t pass) const { return results_[pass]; }

  std::size_t index() const { return index_; }
  Recognizer& recognizer() { return recognizer_; }
  const Recognizer::Work& work() const { return recognizer_.work(); }
  bool is_full() const { return chart().filled() > chart().length(); }
  /// Those of its own agents, and for the first shard those of the others.
  std::uint64_t messages() const { return recognizer_.work().messages + foreign_messages_; }
  const Chart& chart() const { return recognizer_.chart(); }
  /// Once the chart is full. It has the bounds of the last pass over costs.
  ChartReader& reader() { return reader_; }

 private:
  /// A pass's number, or none for the trees; then the column and the sender.
  using Key = std::tuple<std::uint32_t, std::uint32_t, std::uint32_t>;

  void check(const ShardMessage& message) const;
  bool take_column(std::uint32_t pass, std::uint32_t column);
  bool fill_column();
  bool evaluate_column();
  void finish_pass();
  void send_back(ShardMessage message);

  Recognizer recognizer_;
  ChartReader reader_{recognizer_.chart()};
  const lanes::VectorWidth& width_;
  std::shared_ptr<const ShardPlan> plan_;
  std::size_t index_ = 0;
  ShardTransport* transport_ = nullptr;
  std::uint64_t foreign_messages_ = 0;

  std::map<Key, SharedMessage> inbox_;
  std::vector<SharedMessage> taken_;  // for the current column, from the last shard to the next
  std::vector<BlockItem> imports_;
  std::map<std::size_t, SemiringPass> passes_;
  std::vector<Planes> results_;

  RowArena rows_;
  std::unique_ptr<SemiringEvaluator> evaluator_;
  // The pass over costs is kept, with the messages that it points into.
  RowArena cost_rows_;
  std::unique_ptr<SemiringEvaluator> costs_;
  std::vector<SharedMessage> cost_messages_;
};

}  // namespace troupe::detail::network
