// The simulation model of the parser: one partition's processors, which run `network::receive`.
//
// An event is a message that arrives at a processor. It is handled once the processor is free, so a
// processor's whole state is that time, a count of what it has sent, and its agents' memories. To
// undo an event, the memories' journal is played backwards. Where links have a bandwidth, a message
// is first an event at each router on its way.

#pragma once

#include <atomic>
#include <exception>
#include <memory>
#include <optional>
#include <vector>

#include "agents/network/memory.hpp"
#include "simulation/kernel/ring_log.hpp"
#include "simulation/machine/agent_runner.hpp"
#include "simulation/machine/links.hpp"
#include "simulation/machine/round_recorder.hpp"
#include "simulation/machine/setup.hpp"

namespace troupe::detail::simulation {

/// A tree of the start symbol from the first position, or its anti-message.
struct RootTree {
  Time time;
  network::Message tree;
};

/// Throws the `LimitError` for a round with more than `most` messages.
[[noreturn]] void refuse_messages(std::size_t most);

class ProcessorModel {
 public:
  struct Payload {
    network::Message message;
    std::uint32_t tag = 0;
    std::uint32_t router = no_router;  ///< the processor whose link it needs next
    Time sent = 0;

    bool operator==(const Payload&) const = default;
  };

  using Event = kernel::Event<Payload>;

  struct Handling {
    Time was_free;
    Time end;
    std::uint64_t changes_end;
    std::uint64_t roots_end;
    std::uint32_t changes;
    std::uint32_t roots;
    std::uint32_t sent;
    std::uint32_t failure;  // from 1
    std::uint32_t processor;
  };

  /// The event's `router` tells which it is.
  union Trace {
    Handling handling;
    Links::Crossing crossing;
  };

  /// How an item of a sentence without edits came about.
  struct History {
    Time last = 0;  ///< when its last derivation was made
    /// For a Type-3 agent's: the split of the first, and the values of its parts.
    std::array<std::uint32_t, 3> first{};
  };

  /// What this partition has of one sentence.
  struct SentenceState {
    network::SentenceContext context;
    std::optional<network::Position> end;  ///< if known, only roots that end there are kept
    network::AgentMemory memory;
    Table<network::ItemId, History> histories;
    Totals totals;
    std::vector<RootTree> roots;
  };

  struct Failure {
    Event event;
    std::exception_ptr cause;
  };

  /// `sent` counts for all partitions. The references must outlive this.
  ProcessorModel(const Setup& setup, const MachineLayout& layout, std::size_t partition,
                 std::size_t agents, std::atomic<std::int64_t>& sent);
  ProcessorModel(const ProcessorModel&) = delete;
  ProcessorModel& operator=(const ProcessorModel&) = delete;
  ~ProcessorModel() = default;

  /// A message from outside. Those that come together are handled by `order`.
  static Event arrival(const MachineLayout& layout, Time time, std::uint64_t order,
                       Payload payload);

  void open(std::uint32_t tag, const network::SentenceContext& context);
  void close(std::uint32_t tag);
  SentenceState& sentence_state(std::uint32_t tag) { return *states_[tag]; }

  /// Results count their time from `start`.
  void begin_round(Time start);
  /// Moves what was committed since then into `round`, but for the results in each `SentenceState`.
  void end_round(Round& round, std::vector<AgentLoad>& loads);
  /// The earliest committed event whose agent threw.
  const std::optional<Failure>& failure() const { return failure_; }

  std::size_t processes() const { return processes_.size() + links_.routers(); }

  template <class Send>
  void forward(const Event& event, Trace& trace, Send send) {
    const MachineLayout::AgentPlace& here = layout_[event.payload.message.target];
    if (event.payload.router != no_router) [[unlikely]] {
      return send(links_.cross(event, here, setup_.machine.message_bytes, trace.crossing));
    }
    handle(event, trace.handling);
    const Time end = trace.handling.end;
    const std::uint64_t sender = rank_of(raw(event.payload.message.target));
    std::uint64_t& order = processes_[event.process].sent;
    for (const network::Message& message : runner_.leaving()) {
      const Payload payload{message, event.payload.tag, no_router, end};
      send(links_.depart(Event{.time = end, .rank = sender | order++, .payload = payload},
                         here.processor, layout_[message.target]));
    }
  }

  void prefetch(const Event& event, bool follow_pointers) const {
    const SentenceState& own = *states_[event.payload.tag];
    runner_.prefetch(own.memory, event.payload.message, follow_pointers);
    if (follow_pointers || event.payload.router != no_router) return;
    prefetch_object(processes_[event.process]);
    prefetch_object((*own.context.wiring)[event.payload.message.target]);
    prefetch_object(loads_[event.payload.message.target]);
  }

  void reverse(const Event& event, const Trace& either);
  bool commit(const Event& event, const Trace& trace);

 private:
  struct Process {
    Time free = 0;
    std::uint64_t sent = 0;
  };

  void handle(const Event& event, Handling& trace);
  bool commit_handling(const Event& event, const Handling& trace);
  void note_tree(const SentenceState& state, Symbol symbol, const network::Message& tree);
  static void note_derivation(SentenceState& state, const network::MemoryChange& change, Time time);
  void count_sent(std::int64_t messages);

  alignas(64) const Setup& setup_;
  const MachineLayout& layout_;
  std::vector<Process> processes_;
  std::vector<std::unique_ptr<SentenceState>> states_;
  network::UndoJournal journal_;
  AgentRunner runner_{layout_};
  Links links_;

  kernel::RingLog<network::MemoryChange> changes_;
  kernel::RingLog<network::Message> roots_;
  std::vector<std::exception_ptr> failures_;
  std::atomic<std::int64_t>& all_sent_;
  std::int64_t uncounted_ = 0;

  Time start_ = 0;
  // Kept up by `forward` and `reverse`, since by its commit an agent's entry has left the cache.
  Table<network::AgentId, AgentLoad> loads_;
  std::vector<network::AgentId> loaded_;
  RoundRecorder recorder_{setup_};
  std::optional<Failure> failure_;
};

}  // namespace troupe::detail::simulation
