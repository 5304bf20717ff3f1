// One sentence on the simulated machine: its input messages for the manager, and the times and the
// count of its trees. Its tag is the number that identifies it in the network.

#pragma once

#include <deque>
#include <map>
#include <memory>
#include <utility>

#include "agents/network/network_sentence.hpp"
#include "forest/queries/counter.hpp"
#include "simulation/machine/critical_path.hpp"
#include "simulation/machine/processors.hpp"

namespace troupe::detail::simulation {

class SimulatedSentence {
 public:
  /// The references must outlive this object.
  SimulatedSentence(std::uint32_t tag, const MachineLayout& layout,
                    std::deque<ProcessorModel>& partitions);
  SimulatedSentence(const SimulatedSentence&) = delete;
  SimulatedSentence& operator=(const SimulatedSentence&) = delete;
  ~SimulatedSentence() = default;

  std::uint32_t tag() const { return tag_; }
  bool is_open() const { return sentence_.context().wiring != nullptr; }
  network::NetworkSentence& sentence() { return sentence_; }

  /// Starts a sentence that is known to its end, or one that will be edited.
  void begin(const network::SentenceContext& context, std::span<const Token> tokens);
  void open(const network::SentenceContext& context);
  void end();
  bool is_edited() const { return is_edited_; }

  /// For the machine. They are also kept until `find_critical_path`.
  const std::vector<Input>& take_inputs() {
    return taken_.emplace_back(std::exchange(inputs_, {}));
  }
  /// Finds the critical path of the round that has just been timed. Different sentences may run
  /// this and their timing in parallel.
  void find_critical_path(const Setup& setup, Timing& timing);
  /// The round's handlings so far.
  Totals totals();
  /// The results of a round that has ended, for a sentence from `begin` and from `open`.
  Timing time_sentence();
  Timing time_request();

 private:
  class InputTransport;

  Symbol start() const { return sentence_.context().wiring->language().grammar.start(); }
  Timing take(std::vector<RootTree>& roots);
  ProcessorModel::SentenceState& state_of(network::Owner owner);
  std::array<network::ItemName, 2> first_parts(const network::ItemName& item);
  std::uint32_t first_height(const network::ItemName& root);
  std::string count(std::span<const network::ItemName> roots);

  std::uint32_t tag_;
  bool is_edited_ = false;
  const MachineLayout& layout_;
  std::deque<ProcessorModel>& partitions_;
  std::vector<Input> inputs_;
  std::vector<std::vector<Input>> taken_;  // each time that the machine was quiet
  std::unique_ptr<CriticalPathFinder> critical_path_;
  network::NetworkSentence sentence_;
  TreeCounter counter_{TreeCounter::Use::again};
  /// For each root of an edited sentence, its messages less its anti-messages.
  std::map<std::pair<network::Position, ValueId>, std::int64_t> root_counts_;
};

}  // namespace troupe::detail::simulation
