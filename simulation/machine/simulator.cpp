#include "simulation/machine/simulator.hpp"

#include <algorithm>

#include "simulation/kernel/kernel.hpp"
#include "simulation/kernel/parallel_loop.hpp"
#include "simulation/machine/simulated_sentence.hpp"

namespace troupe::detail::simulation {

/// The machine with its clock, which runs on from round to round, so that nothing need be reset.
class Simulator::Session {
 public:
  Session(const network::Wiring& wiring, const Setup& setup, kernel::Executor& executor)
      : setup_(setup),
        context_(context_for(wiring, setup)),
        executor_(executor),
        layout_(setup, context_, setup.schedule.partitions(executor)),
        kernel_(make_partitions(), setup.schedule, executor) {}

  Round parse(std::span<const std::vector<Token>> sentences) {
    std::vector<SimulatedSentence*> active;
    for (const std::vector<Token>& sentence : sentences) {
      active.push_back(&sentence_for(static_cast<std::uint32_t>(active.size())));
      // No message may know of a word that has not come yet.
      active.back()->begin(fresh_context(setup_.machine.word_delay > 0), sentence);
    }
    Round round = run(active);
    for (SimulatedSentence* const ended : active) ended->end();
    return round;
  }

  Round edit(std::uint32_t tag, std::span<const Edit> edits) {
    SimulatedSentence* const edited = &sentence_for(tag);
    if (!edited->is_open()) edited->open(fresh_context(true));
    for (const Edit& edit : edits) edit.apply_to(edited->sentence());
    return run({&edited, 1});
  }

  void reset(std::uint32_t tag) {
    if (sentence_for(tag).is_open()) sentence_for(tag).end();
  }

 private:
  std::vector<ProcessorModel*> make_partitions() {
    std::vector<ProcessorModel*> models(layout_.partitions());
    for (std::size_t i = 0; i < models.size(); ++i) {
      models[i] = &partitions_.emplace_back(setup_, layout_, i, context_.wiring->size(), sent_);
    }
    return models;
  }

  SimulatedSentence& sentence_for(std::uint32_t tag) {
    while (sentences_.size() <= tag) {
      sentences_.emplace_back(static_cast<std::uint32_t>(sentences_.size()), layout_, partitions_);
    }
    return sentences_[tag];
  }

  network::SentenceContext fresh_context(bool editable) const {
    network::SentenceContext context = context_.with_fresh_checker();
    context.editable = editable;
    return context;
  }

  Round run(std::span<SimulatedSentence* const> active) {
    const Time start = clock_;
    sent_ = 0;
    for (ProcessorModel& partition : partitions_) partition.begin_round(start);
    // Trees that an edit has suspended are decided about each time that the machine is quiet.
    kernel::KernelStats kernel_stats;
    for (bool busy = true; busy;) {
      feed(active);
      kernel_stats += kernel_.run();
      throw_if_failed(active);
      busy = false;
      for (SimulatedSentence* const simulated : active) {
        clock_ = std::max(clock_, start + simulated->totals().finish);
        busy |= simulated->sentence().advance() != Progress::done;
      }
    }

    Round round{.sentences = std::vector<Timing>(active.size()),
                .processors = layout_.interconnect().processors()};
    const auto conclude = [&](std::size_t index) {
      SimulatedSentence& own = *active[index];
      round.sentences[index] = own.is_edited() ? own.time_request() : own.time_sentence();
      own.find_critical_path(setup_, round.sentences[index]);
    };
    kernel::for_each_index(executor_, layout_.partitions(), active.size(), conclude);
    gather(round);
    sum_up(round, kernel_stats);
    return round;
  }

  void feed(std::span<SimulatedSentence* const> active) {
    std::uint64_t order = 0;
    for (SimulatedSentence* const simulated : active) {
      for (const auto& [word, message] : simulated->take_inputs()) {
        kernel_.inject(ProcessorModel::arrival(layout_, clock_ + word * setup_.machine.word_delay,
                                               order++, {message, simulated->tag()}));
      }
    }
  }

  void throw_if_failed(std::span<SimulatedSentence* const> active) const {
    const ProcessorModel::Failure* first = nullptr;
    for (const ProcessorModel& partition : partitions_) {
      const auto& failure = partition.failure();
      if (failure && (first == nullptr || failure->event.precedes(first->event))) first = &*failure;
    }
    if (first != nullptr) std::rethrow_exception(first->cause);
    std::uint64_t handlings = 0;
    for (SimulatedSentence* const simulated : active)
      handlings += simulated->totals().kernel_stats.committed;
    if (setup_.each_tree && handlings > setup_.most_messages) refuse_messages(setup_.most_messages);
  }

  void gather(Round& round) {
    constexpr std::size_t named = 5;
    std::vector<AgentLoad> loads;
    for (ProcessorModel& partition : partitions_) partition.end_round(round, loads);
    round.busiest.resize(std::min(named, loads.size()));
    std::partial_sort_copy(loads.begin(), loads.end(), round.busiest.begin(), round.busiest.end(),
                           [](const AgentLoad& a, const AgentLoad& b) {
                             return a.work != b.work ? a.work > b.work : a.agent < b.agent;
                           });
  }

  const Setup& setup_;
  network::SentenceContext context_;
  kernel::Executor& executor_;
  MachineLayout layout_;
  std::atomic<std::int64_t> sent_ = 0;
  std::deque<ProcessorModel> partitions_;
  kernel::Kernel<ProcessorModel> kernel_;
  std::deque<SimulatedSentence> sentences_;
  Time clock_ = 0;
};

Simulator::Simulator(const network::Wiring& wiring, Setup setup, kernel::Executor& executor)
    : wiring_(wiring), setup_(std::move(setup)), executor_(executor) {}

Simulator::~Simulator() = default;

template <class Work>
Round Simulator::guarded(Work work) {
  if (session_ == nullptr) session_ = std::make_unique<Session>(wiring_, setup_, executor_);
  try {
    return work(*session_);
  } catch (...) {
    session_.reset();
    throw;
  }
}

Round Simulator::parse(std::span<const std::vector<Token>> sentences) {
  return guarded([&](Session& session) { return session.parse(sentences); });
}

Round Simulator::edit(std::uint32_t tag, std::span<const Edit> edits) {
  return guarded([&](Session& session) { return session.edit(tag, edits); });
}

void Simulator::reset(std::uint32_t tag) {
  if (session_ != nullptr) session_->reset(tag);
}

}  // namespace troupe::detail::simulation
