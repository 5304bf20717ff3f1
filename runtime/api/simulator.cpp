// The public `Simulator`.

#include "simulation/machine/simulator.hpp"

#include <fmt/format.h>

#include <unordered_map>

#include "agents/network/agent_names.hpp"
#include "agents/network/network_parser.hpp"
#include "agents/network/queue_transport.hpp"
#include "runtime/actors/actor_executor.hpp"
#include "runtime/api/diagnosis.hpp"
#include "runtime/api/simulated_network.hpp"
#include "simulation/machine/mapping_file.hpp"
#include "simulation/render/chrome_trace.hpp"
#include "simulation/render/plot.hpp"
#include "simulation/shards/shard_timing.hpp"

namespace troupe {
namespace {

Timing timing_of(const detail::simulation::Totals& totals) {
  return {.finish = totals.finish,
          .work = totals.work,
          .messages = totals.kernel_stats.committed,
          .critical_path = totals.critical_path,
          .cancellations = totals.cancellations,
          .events_rolled_back = totals.kernel_stats.rolled_back,
          .anti_messages = totals.kernel_stats.anti_messages,
          .rollbacks = totals.kernel_stats.rollbacks,
          .queue_wait = totals.queue_wait,
          .link_wait = totals.link_wait,
          .remote_messages = totals.remote_messages,
          .hops = totals.hops};
}

}  // namespace

struct Simulator::Data : detail::SimulatedNetwork {
  struct EditedSentence {
    std::uint32_t number;
    std::vector<detail::Edit> edits;    // that the machine has not had yet
    std::vector<detail::Token> tokens;  // before those
    std::size_t generation;             // as of its last round
    std::optional<detail::EditBuffer> buffer;
  };

  Data(const Grammar& given, const Simulation& simulation, Semantics semantics)
      : SimulatedNetwork(given, simulation.limits, std::move(semantics)),
        options(simulation),
        setup(setup_for(simulation.machine, simulation)),
        runtime(simulation.runtime ? *simulation.runtime : Runtime(simulation.threads)) {}

  bool has_shards() const { return setup.machine.mapping == Mapping::position; }

  /// The machine's memory stays in one account from round to round. A failure empties the machine.
  auto within_limits(const auto& work) {
    const detail::Budget budget(limits);
    account->resume();
    const detail::Budget::Scope scope(budget, account.get());
    return work();
  }

  std::string svg_of(const detail::simulation::Plot& some) const {
    if (!options.plot) throw Error("the simulator was made without the option plot");
    return some.svg();
  }

  Round record(const detail::simulation::Round& found, const std::string& name, bool of_edits) {
    if (options.plot) {
      plot.add(name, found, of_edits);
      last_plot = detail::simulation::Plot(options.machine);
      last_plot.add(name, found, false);
    }
    const bool left_out = options.trace && !trace.add(name, found);
    const detail::Unmetered callers_own;
    Round round{.total = timing_of(found.totals),
                .processors = found.processors,
                .left_out_of_trace = left_out};
    for (const detail::simulation::Timing& each : found.sentences) {
      Timing& timing = round.sentences.emplace_back(timing_of(each.totals));
      timing.count = each.count;
      timing.first_tree = each.first_tree;
      timing.last_tree = each.last_tree;
      timing.tree_times = each.tree_times;
      timing.length = each.length;
      timing.first_tree_height = each.first_height;
      timing.critical_steps = each.critical_steps;
    }
    if (options.explain) round.loads = found.loads;
    for (const detail::simulation::AgentLoad& load : found.busiest)
      round.busiest.push_back({describe_agent(wiring, load.agent), load.messages, load.work});
    return round;
  }

  /// Only predictions tell where a sentence goes wrong, so the network runs again, off the clock.
  detail::ViablePrefix viable_prefix(std::span<const detail::Token> tokens) const {
    const auto parser =
        detail::network::make_parser({.wiring = &wiring}, detail::network::make_queue_transport);
    parser->parse(tokens);
    run_to_end(*parser);
    return parser->viable_prefix();
  }

  EditedSentence& sentence_of(const std::string& tag) {
    if (const auto known = edited.find(tag); known != edited.end()) return known->second;
    if (edited.size() >= detail::limits::tags)
      throw LimitError(fmt::format("{} tags are open, which is the limit", detail::limits::tags));
    const auto number = static_cast<std::uint32_t>(edited.size());
    EditedSentence& sentence = edited[tag];
    sentence.number = number;
    clear(sentence);
    return sentence;
  }

  void clear(EditedSentence& sentence) {
    simulator.reset(sentence.number);
    sentence.edits.clear();
    sentence.tokens.clear();
    sentence.generation = generation;
    sentence.buffer.emplace(*grammar->language, [&sentence](const detail::Edit& edit) {
      sentence.edits.push_back(edit);
    });
  }

  /// A limit takes all sentences from the machine. Each gets its words again, off the clock, with
  /// its next edits. If those words were the cause, what the edits leave of them is parsed afresh.
  detail::simulation::Round time_edits(EditedSentence& sentence) {
    const bool gone = sentence.generation != generation;
    const auto restoring =
        gone ? detail::Edit::making(sentence.tokens) : std::vector<detail::Edit>();
    const std::vector<detail::Edit> edits = std::exchange(sentence.edits, {});
    for (const detail::Edit& edit : edits) edit.apply_to(sentence.tokens);
    const auto run = [&](const std::vector<detail::Edit>& some) {
      ++generation;
      detail::simulation::Round round = simulator.edit(sentence.number, some);
      sentence.generation = --generation;
      return round;
    };
    try {
      if (gone) run(restoring);
    } catch (const Error&) {
      account->resume();
      return run(detail::Edit::making(sentence.tokens));
    }
    return run(edits);
  }

  /// Whole sentences need the machine to themselves, so the edited ones leave it.
  void suspend_edited() {
    if (edited.empty()) return;
    for (const auto& entry : edited) simulator.reset(entry.second.number);
    ++generation;
  }

  Simulation options;
  detail::simulation::Setup setup;
  std::shared_ptr<detail::MemoryAccount> account =
      detail::MemoryAccount::under(limits.memory, detail::MemoryAccount::Kind::work);
  Runtime runtime;
  detail::ActorExecutor executor{*detail::Access::data(runtime)};
  detail::simulation::Simulator simulator{wiring, setup, executor};
  std::unordered_map<std::string, EditedSentence> edited;
  std::size_t generation = 0;  // rises whenever the machine loses its edited sentences
  detail::simulation::Plot plot{options.machine};
  detail::simulation::Plot last_plot{options.machine};
  detail::simulation::ChromeTrace trace{wiring};
};

Simulator::Simulator(const Grammar& grammar, const Simulation& simulation, Semantics semantics)
    : data_(std::make_unique<Data>(grammar, simulation, std::move(semantics))) {}

Simulator::Simulator(Simulator&&) noexcept = default;
Simulator& Simulator::operator=(Simulator&&) noexcept = default;
Simulator::~Simulator() = default;

Timing Simulator::time(std::string_view sentence, Tokens tokens) {
  const std::string text(sentence);
  return overlap({&text, 1}, tokens).front();
}

std::vector<Timing> Simulator::overlap(std::span<const std::string> sentences, Tokens tokens) {
  std::vector<Sentence> inputs;
  for (const std::string& sentence : sentences) inputs.push_back({sentence, tokens});
  return run(inputs).sentences;
}

Round Simulator::run(std::span<const Sentence> sentences, const std::string& name) {
  if (sentences.empty()) return {};
  detail::require_own_thread();
  return data_->within_limits([&] {
    std::deque<detail::ParsedInput> inputs;
    std::vector<std::vector<detail::Token>> tokens;
    tokens.reserve(sentences.size());
    for (const Sentence& sentence : sentences)
      tokens.push_back(simulated_tokens(inputs.emplace_back(data_->grammar, sentence)));
    data_->suspend_edited();
    Round round = data_->record(
        data_->has_shards() ? parse_in_shards(data_->wiring, tokens, data_->setup, data_->executor)
                            : data_->simulator.parse(tokens),
        name, false);
    for (std::size_t i = 0; i < sentences.size(); ++i) {
      if (round.sentences[i].count != "0") continue;
      const detail::ViablePrefix prefix = data_->viable_prefix(tokens[i]);
      const detail::Unmetered callers_own;
      round.sentences[i].error = diagnose(inputs[i], prefix);
    }
    return round;
  });
}

Round Simulator::edit(const std::string& tag, std::span<const SessionEdit> edits,
                      const std::string& name) {
  detail::require_own_thread();
  if (data_->has_shards())
    throw Error("mapping = position simulates shards, which take no edits; choose another mapping");
  return data_->within_limits([&] {
    Data::EditedSentence& sentence = data_->sentence_of(tag);
    for (const SessionEdit& each : edits) {
      if (each.kind == SessionEdit::Kind::reset) data_->clear(sentence);
      detail::apply(each, *sentence.buffer);
    }
    return data_->record(data_->time_edits(sentence), name, true);
  });
}

std::string Simulator::plot() const { return data_->svg_of(data_->plot); }
std::string Simulator::last_plot() const { return data_->svg_of(data_->last_plot); }

std::string Simulator::mapping_text() const {
  if (data_->has_shards()) throw Error("under mapping = position, each processor has all agents");
  const detail::simulation::MachineLayout layout(data_->setup,
                                                 context_for(data_->wiring, data_->setup), 1);
  return detail::simulation::mapping_text(layout, data_->wiring);
}

std::string Simulator::trace() const {
  if (!data_->options.trace) throw Error("the simulator was made without the option trace");
  return data_->trace.json();
}

}  // namespace troupe
