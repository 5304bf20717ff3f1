#include "simulation/shards/shard_timing.hpp"

#include <fmt/format.h>

#include <cmath>
#include <deque>

#include "simulation/kernel/kernel.hpp"
#include "simulation/kernel/parallel_loop.hpp"
#include "simulation/machine/links.hpp"
#include "simulation/machine/round_recorder.hpp"

namespace troupe::detail::simulation {
namespace {

constexpr auto no_step = none<std::uint32_t>;

const char* phase_of(const ShardStep& step) {
  constexpr std::array names{"announcement", "recognition", "pass", "reading"};
  return names.at(raw(step.kind));
}

/// A sentence on the machine. Each partition writes only the entries of its own shards.
struct PlacedShards {
  struct Progress {
    std::uint32_t next = 0;
    bool is_working = true;  ///< until an event tells it that it may go on
  };

  PlacedShards(const ShardRecording& given, const Interconnect& links,
               std::uint64_t first_processor)
      : recording(given), interconnect(links), first(first_processor), shards(given.shards()) {
    for (const ShardStep& step : given.steps) missing.push_back(step.awaited);
  }

  std::uint32_t processor_of(std::uint32_t shard) const {
    return static_cast<std::uint32_t>((first + shard) % interconnect.processors());
  }
  /// All words must be there before the first step.
  Time start() const {
    return (std::max<std::size_t>(recording.length, 1) - 1) * interconnect.machine().word_delay;
  }

  std::uint64_t bytes_of(const ShardStep& step) const {
    return interconnect.machine().message_bytes + step.bytes;
  }

  Time cost_of(const ShardStep& step) const {
    const Machine& machine = interconnect.machine();
    double time = 0;
    for (std::size_t kind = 0; kind < cost_of_work.size(); ++kind) {
      time += static_cast<double>(step.work.at(kind)) *
              static_cast<double>(machine.shard_costs.*cost_of_work.at(kind));
    }
    if (recording.shards() > 1) time *= machine.slowdown;
    std::uint64_t sent = 0;
    recording.for_each_receiver(step, [&](std::uint32_t /*receiver*/) { ++sent; });
    const auto own = static_cast<Time>(std::min(std::round(time), 0x1p63));
    const std::uint64_t queries = processor_of(step.asked) == processor_of(0) ? 0 : step.queries;
    return std::max<Time>(own + machine.send_cost * sent + machine.shard_costs.query * queries, 1);
  }

  const ShardRecording& recording;
  const Interconnect& interconnect;
  std::uint64_t first;
  std::vector<Progress> shards;
  std::vector<std::int64_t> missing;  ///< this and the next are by step
  std::vector<Time> starts = std::vector<Time>(recording.steps.size());
};

/// One partition's processors. Processor p is process p / partitions of partition p % partitions.
class ShardModel {
 public:
  struct Payload {
    std::uint32_t sentence = 0;
    std::uint32_t shard = 0;
    std::uint32_t step = no_step;  ///< that waits for this message; none if the shard may go on
    std::uint32_t router = no_router;
    std::uint64_t bytes = 0;
    Time sent = 0;

    bool operator==(const Payload&) const = default;
  };

  using Event = kernel::Event<Payload>;

  struct Trace {
    Links::Crossing crossing{};
    std::uint32_t step = no_step;  ///< that the event has begun
    std::uint64_t was_sent = 0;
    Time was_free = 0;
    Time end = 0;
  };

  struct Place {
    std::uint32_t processor;
    std::uint32_t process;
    std::uint16_t partition;
  };

  ShardModel(const Setup& setup, const Interconnect& interconnect,
             std::span<PlacedShards> sentences, std::span<const std::uint32_t> processes,
             std::size_t partition)
      : sentences_(sentences),
        partitions_(processes.size()),
        processes_(processes[partition]),
        links_(interconnect, processes, partition),
        recorder_(setup),
        wants_flows_(setup.wants_handlings),
        totals_(sentences.size()) {}

  std::size_t processes() const { return processes_.size() + links_.routers(); }

  Place place_of(const Payload& payload) const {
    const std::uint32_t processor = sentences_[payload.sentence].processor_of(payload.shard);
    return {processor, static_cast<std::uint32_t>(processor / partitions_),
            static_cast<std::uint16_t>(processor % partitions_)};
  }

  template <class Send>
  void forward(const Event& event, Trace& trace, Send send) {
    const Payload& given = event.payload;
    const Place here = place_of(given);
    if (given.router != no_router)
      return send(links_.cross(event, here, given.bytes, trace.crossing));
    PlacedShards& own = sentences_[given.sentence];
    PlacedShards::Progress& progress = own.shards[given.shard];
    const std::vector<std::uint32_t>& order = own.recording.by_shard[given.shard];
    trace.step = no_step;
    if (given.step == no_step) {
      progress.is_working = false;
    } else {
      --own.missing[given.step];
    }
    if (progress.is_working || progress.next == order.size() ||
        own.missing[order[progress.next]] > 0)
      return;

    progress.is_working = true;
    const ShardStep& step = own.recording.steps[trace.step = order[progress.next++]];
    Process& process = processes_[event.process];
    trace.was_sent = process.sent;
    trace.was_free = process.free;
    trace.end = process.free = std::max(process.free, event.time) + own.cost_of(step);
    check_time(trace.end);
    const std::uint64_t sender = rank_of(here.processor);
    own.recording.for_each_receiver(step, [&](std::uint32_t receiver) {
      const Payload payload{given.sentence,     own.recording.steps[receiver].shard,
                            receiver,           no_router,
                            own.bytes_of(step), trace.end};
      send(links_.depart(
          Event{.time = trace.end, .rank = sender | process.sent++, .payload = payload},
          here.processor, place_of(payload)));
    });
    send(Event{trace.end,
               sender | process.sent++,
               here.process,
               here.partition,
               false,
               {given.sentence, given.shard}});
  }

  void reverse(const Event& event, const Trace& trace) {
    const Payload& given = event.payload;
    if (given.router != no_router) return links_.undo(trace.crossing);
    PlacedShards& own = sentences_[given.sentence];
    PlacedShards::Progress& progress = own.shards[given.shard];
    ++totals_[given.sentence].kernel_stats.rolled_back;
    if (trace.step != no_step) {
      Process& process = processes_[event.process];
      totals_[given.sentence].kernel_stats.anti_messages += process.sent - trace.was_sent;
      process = {trace.was_free, trace.was_sent};
      progress = {progress.next - 1, false};
    }
    if (given.step == no_step) {
      progress.is_working = true;
    } else {
      ++own.missing[given.step];
    }
  }

  bool commit(const Event& event, const Trace& trace) {
    const Payload& given = event.payload;
    Totals& totals = totals_[given.sentence];
    if (given.router != no_router) {
      recorder_.note_link(totals, given.router, trace.crossing.wait);
      return true;
    }
    PlacedShards& own = sentences_[given.sentence];
    const std::uint32_t here = own.processor_of(given.shard);
    const auto note_remote = [&](std::uint32_t from, std::uint32_t to, std::uint64_t messages) {
      if (from != to)
        recorder_.note_remote(totals, to, messages, messages * own.interconnect.hops(from, to));
    };
    if (given.step != no_step) {
      note_remote(sender_of(event.rank).value_or(here), here, 1);
      if (wants_flows_ && arrivals_.size() <= limits::traced_events) arrivals_.push_back(event);
    }
    if (trace.step == no_step) return true;
    const ShardStep& step = own.recording.steps[trace.step];
    const Time start = own.starts[trace.step] = std::max(trace.was_free, event.time);
    recorder_.note_handling(totals, event.time,
                            {start,
                             trace.end,
                             here,
                             given.sentence,
                             {.to = id_at<network::Position>(step.column)},
                             phase_of(step),
                             step.shard});
    if (step.queries > 0) {
      note_remote(here, own.processor_of(step.asked), step.queries);
      note_remote(own.processor_of(step.asked), here, step.queries);
    }
    return true;
  }

  void move_to(Round& round) {
    for (const Event& event : arrivals_) {
      const Payload& given = event.payload;
      recorder_.note_flow({given.sent, sentences_[given.sentence].starts[given.step],
                           sender_of(event.rank).value_or(0), place_of(given).processor});
    }
    recorder_.move_to(round);
    for (std::size_t i = 0; i < totals_.size(); ++i) round.sentences[i].totals += totals_[i];
  }

 private:
  struct Process {
    Time free = 0;
    std::uint64_t sent = 0;
  };

  alignas(64) std::span<PlacedShards> sentences_;
  std::size_t partitions_;
  std::vector<Process> processes_;
  Links links_;
  RoundRecorder recorder_;
  bool wants_flows_;
  std::vector<Totals> totals_;
  std::vector<Event> arrivals_;  // a flow ends where its step starts, which is known only later
};

/// The steps are in the order of their dependence, so one pass finds the longest chain.
void find_critical_steps(const PlacedShards& own, bool wants_steps, Timing& timing) {
  const std::vector<ShardStep>& steps = own.recording.steps;
  std::vector<Time> starts(steps.size(), own.start());
  std::vector<std::uint32_t> causes(steps.size(), no_step);
  std::vector<std::size_t> taken(own.recording.shards());
  std::uint32_t last = 0;
  for (std::uint32_t index = 0; index < steps.size(); ++index) {
    const ShardStep& step = steps[index];
    const Time end = starts[index] + own.cost_of(step);
    const auto precede = [&](std::uint32_t later, Time time) {
      poll_budget();
      if (time <= starts[later]) return;
      starts[later] = time;
      causes[later] = index;
    };
    const std::vector<std::uint32_t>& order = own.recording.by_shard[step.shard];
    if (++taken[step.shard] < order.size()) precede(order[taken[step.shard]], end);
    own.recording.for_each_receiver(step, [&](std::uint32_t later) {
      precede(later, end + own.interconnect.least_time(own.processor_of(step.shard),
                                                       own.processor_of(steps[later].shard),
                                                       own.bytes_of(step)));
    });
    if (end <= timing.totals.critical_path) continue;
    timing.totals.critical_path = end;
    last = index;
  }
  std::vector<CriticalStep>& chain = timing.critical_steps;
  for (std::uint32_t index = last; wants_steps && index != no_step; index = causes[index]) {
    const ShardStep& step = steps[index];
    std::string label = fmt::format("shard {}: {}", step.shard, phase_of(step));
    if (step.kind == ShardStep::Kind::evaluate) label += fmt::format(" {}", step.phase);
    if (chain.empty() || chain.back().label != label)
      chain.push_back(
          {.label = label, .to = step.column, .end = starts[index] + own.cost_of(step)});
    chain.back().from = step.column;
    chain.back().start = starts[index];
  }
  std::ranges::reverse(chain);
}

}  // namespace

Round time_shards(std::span<const ShardRecording> sentences, const Setup& setup,
                  kernel::Executor& executor) {
  std::uint64_t shards = 0;
  for (const ShardRecording& recording : sentences) shards += recording.shards();
  const Interconnect interconnect(
      setup.machine, setup.machine.processors == 0 ? shards : setup.machine.processors);
  Round round{.processors = interconnect.processors()};
  std::vector<PlacedShards> placed;
  for (std::uint64_t first = 0; const ShardRecording& recording : sentences) {
    placed.emplace_back(recording, interconnect, std::exchange(first, first + recording.shards()));
    round.sentences.push_back({.length = recording.length, .count = recording.count});
    round.most_shards = std::max(round.most_shards, recording.shards());
  }

  const std::size_t used = std::min(shards, round.processors);
  const std::size_t partitions = std::min(setup.schedule.partitions(executor), used);
  const std::vector<std::uint32_t> processes(
      partitions, static_cast<std::uint32_t>((used + partitions - 1) / partitions));
  std::deque<ShardModel> models;
  std::vector<ShardModel*> pointers;
  while (models.size() < partitions)
    pointers.push_back(&models.emplace_back(setup, interconnect, placed, processes, models.size()));
  kernel::Kernel<ShardModel> kernel(pointers, setup.schedule, executor);
  std::uint64_t order = 0;
  for (std::uint32_t sentence = 0; sentence < placed.size(); ++sentence) {
    for (std::uint32_t shard = 0; shard < placed[sentence].shards.size(); ++shard) {
      const ShardModel::Place place = models.front().place_of({sentence, shard});
      kernel.inject({placed[sentence].start(),
                     order++,
                     place.process,
                     place.partition,
                     false,
                     {sentence, shard}});
    }
  }
  const kernel::KernelStats kernel_stats = kernel.run();

  for (ShardModel& model : models) model.move_to(round);
  for (std::size_t i = 0; i < placed.size(); ++i) {
    Timing& timing = round.sentences[i];
    if (timing.count != "0") timing.first_tree = timing.last_tree = timing.totals.finish;
    if (setup.wants_critical_path)
      find_critical_steps(placed[i], setup.wants_critical_steps, timing);
  }
  sum_up(round, kernel_stats);
  return round;
}

Round parse_in_shards(const network::Wiring& wiring, std::span<const std::vector<Token>> sentences,
                      const Setup& setup, kernel::Executor& executor) {
  std::vector<ShardRecording> recordings(sentences.size());
  kernel::for_each_index(
      executor, setup.schedule.partitions(executor), sentences.size(),
      [&](std::size_t i) { recordings[i] = record_shards(wiring, sentences[i], setup.machine); });
  return time_shards(recordings, setup, executor);
}

}  // namespace troupe::detail::simulation
