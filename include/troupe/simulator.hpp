// Timing the network on a simulated parallel machine. docs/simulation.md describes the model.

#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "troupe/agent.hpp"
#include "troupe/machine.hpp"
#include "troupe/options.hpp"
#include "troupe/session.hpp"
#include "troupe/simulation_figures.hpp"

namespace troupe {

/// How the simulation runs. The times that it finds are the same.
enum class Scheduler {
  timewarp,
  sequential,
  rollback_check,  ///< sequential, but it undoes and redoes every event
};

/// What a `Simulator` runs, and on what.
struct Simulation {
  Machine machine = {};
  Prune prune = Prune::none;
  /// Whether every tree is a message of its own, as in the paper. Otherwise they are packed.
  bool each_tree = false;
  /// Real threads, which change no result; 0 is one for each core.
  std::size_t threads = 0;
  std::optional<Runtime> runtime = {};  ///< if set, its threads are used instead
  Scheduler scheduler = Scheduler::timewarp;
  std::uint64_t window = 0;               ///< how far in time a thread may run ahead; 0 adapts
  std::size_t max_messages = 10'000'000;  ///< in one round with `each_tree`
  /// Whether `Simulator::plot` and `Simulator::trace` will be called.
  bool plot = false;
  bool trace = false;
  Limits limits = {};  ///< the timeout is for each round, in real time
  /// Whether results have `Timing::critical_steps` and `Round::loads`.
  bool explain = false;
};

/// Of one sentence, in the machine's units of time since its first word arrived.
struct Timing {
  /// As `Forest::count`.
  std::string count;
  /// Absent without a parse.
  std::optional<std::uint64_t> first_tree;
  std::optional<std::uint64_t> last_tree;
  /// With `each_tree`, the time of each.
  std::vector<std::uint64_t> tree_times;
  /// When its last message has been handled, and the time of all its handlings together.
  std::uint64_t finish = 0;
  std::uint64_t work = 0;
  std::uint64_t messages = 0;
  std::size_t length = 0;
  std::optional<std::size_t> first_tree_height = {};  ///< in rules, so `(S (A a))` has 2
  /// When it would finish if nothing had to wait for a processor or a link. A join still follows
  /// both its partners.
  std::uint64_t critical_path = 0;
  /// Handlings of the parser's own anti-messages, which take words back.
  std::uint64_t cancellations = 0;
  /// What Time Warp undid. Only these depend on the scheduler; `rollbacks` is known for a whole
  /// round.
  std::uint64_t events_rolled_back = 0;
  std::uint64_t anti_messages = 0;
  std::uint64_t rollbacks = 0;
  std::optional<ParseError> error = {};  ///< of a whole sentence without a parse
  /// The time that its messages spent in all queues together, and in those of links alone.
  std::uint64_t queue_wait = 0;
  std::uint64_t link_wait = 0;
  /// Its messages between two processors, and the links that those crossed.
  std::uint64_t remote_messages = 0;
  std::uint64_t hops = 0;
  std::vector<CriticalStep> critical_steps = {};

  /// Over one processor that does all the work without a pause.
  double speed_up() const {
    return finish == 0 ? 0 : static_cast<double>(work) / static_cast<double>(finish);
  }
  /// The share of the handled events that were not undone.
  double efficiency() const {
    return events_rolled_back == 0
               ? 1
               : static_cast<double>(messages) / static_cast<double>(messages + events_rolled_back);
  }
};

/// The machine's run from its first input until it is quiet.
struct Round {
  struct Load {
    AgentInfo agent;
    std::uint64_t messages = 0;
    std::uint64_t work = 0;
  };

  std::vector<Timing> sentences;
  Timing total;  ///< of all handlings; it has no count and no trees
  std::uint64_t processors = 0;
  std::vector<Load> busiest;              ///< the first few agents
  bool left_out_of_trace = false;         ///< because that would be past its limit
  std::vector<ProcessorLoad> loads = {};  ///< by number, without those that did nothing
};

/// Times a grammar's network on a simulated parallel machine. For one thread at a time.
class Simulator {
 public:
  /// Throws `Error` unless the grammar is context-free and the machine is within its limits.
  explicit Simulator(const Grammar& grammar, const Simulation& simulation = {},
                     Semantics semantics = {});
  Simulator(Simulator&&) noexcept;
  Simulator& operator=(Simulator&&) noexcept;
  ~Simulator();

  /// Throws `Error` if the filter throws, or a limit is reached.
  Timing time(std::string_view sentence, Tokens tokens = Tokens::declared);
  /// The same for sentences that share the machine at once.
  std::vector<Timing> overlap(std::span<const std::string> sentences,
                              Tokens tokens = Tokens::declared);
  /// The same with all figures. The plot and the trace call the round `name`.
  Round run(std::span<const Sentence> sentences, const std::string& name = "a round");
  /// Times the edits of the sentence called `tag`, which at first has no words.
  Round edit(const std::string& tag, std::span<const SessionEdit> edits,
             const std::string& name = "an edit");

  /// Of all rounds so far: a picture in SVG, and every handling in Chrome's trace event format.
  std::string plot() const;
  std::string trace() const;
  /// The picture of the last round alone.
  std::string last_plot() const;
  /// A file for `Mapping::file` that places the agents as this machine does, and names each.
  std::string mapping_text() const;

 private:
  struct Data;
  std::unique_ptr<Data> data_;
};

}  // namespace troupe
