#include "simulation/machine/processors.hpp"

#include <fmt/format.h>

#include "troupe/error.hpp"

namespace troupe::detail::simulation {

using network::MemoryChange;
using network::Message;

void refuse_messages(std::size_t most) {
  throw LimitError(
      fmt::format("with a message for each tree, the run is past the limit of {} messages; turn "
                  "the option each_tree off, "
                  "or raise the option max_messages",
                  most));
}

ProcessorModel::ProcessorModel(const Setup& setup, const MachineLayout& layout,
                               std::size_t partition, std::size_t agents,
                               std::atomic<std::int64_t>& sent)
    : setup_(setup),
      layout_(layout),
      processes_(layout.processes()[partition]),
      journal_{.reversible = setup.schedule.scheduler != kernel::Scheduler::sequential},
      links_(layout.interconnect(), layout.processes(), partition),
      all_sent_(sent),
      loads_(agents) {}

ProcessorModel::Event ProcessorModel::arrival(const MachineLayout& layout, Time time,
                                              std::uint64_t order, Payload payload) {
  const MachineLayout::AgentPlace& place = layout[payload.message.target];
  return {time, order, place.process, place.partition, false, payload};
}

void ProcessorModel::open(std::uint32_t tag, const network::SentenceContext& context) {
  while (states_.size() <= tag) states_.push_back(std::make_unique<SentenceState>());
  SentenceState& own = sentence_state(tag);
  own.context = context;
  own.context.report = [this, &own](Symbol symbol, const Message& tree) {
    note_tree(own, symbol, tree);
  };
  own.end.reset();
  own.histories.clear();
  own.memory.keep(journal_);
}

void ProcessorModel::close(std::uint32_t tag) {
  sentence_state(tag).memory.clear();
  sentence_state(tag).context = {};
}

void ProcessorModel::begin_round(Time start) {
  start_ = start;
  uncounted_ = 0;
}

void ProcessorModel::end_round(Round& round, std::vector<AgentLoad>& loads) {
  for (const network::AgentId agent : loaded_) {
    if (loads_[agent].messages > 0) loads.push_back(std::exchange(loads_[agent], {}));
  }
  loaded_.clear();
  recorder_.move_to(round);
}

/// Leaves what is sent in the runner.
void ProcessorModel::handle(const Event& event, Handling& trace) {
  SentenceState& own = sentence_state(event.payload.tag);
  const std::uint64_t roots_before = roots_.next();
  trace.failure = 0;
  try {
    runner_.run(own.context, own.memory, event.payload.message);
  } catch (const Error&) {
    failures_.push_back(std::current_exception());
    trace.failure = static_cast<std::uint32_t>(failures_.size());
    runner_.clear();
  }
  trace.sent = runner_.leaving().size();
  trace.roots = static_cast<std::uint32_t>(roots_.next() - roots_before);
  trace.roots_end = roots_.next();

  const network::AgentId agent = event.payload.message.target;
  trace.processor = layout_[agent].processor;
  const Time busy = layout_[agent].cost + setup_.machine.send_cost * trace.sent;
  AgentLoad& load = loads_[agent];
  if (load.messages++ == 0) loaded_.push_back(load.agent = agent);
  load.work += busy;
  Time& free = processes_[event.process].free;
  trace.was_free = free;
  trace.end = free = std::max(free, event.time) + busy;
  check_time(free);

  for (const MemoryChange& change : journal_.changes) {
    if (journal_.reversible) {
      changes_.extend() = change;
    } else {
      note_derivation(own, change, trace.end - start_);
    }
  }
  trace.changes = journal_.reversible ? journal_.changes.size() : 0;
  trace.changes_end = changes_.next();
  journal_.changes.clear();
  if (setup_.each_tree) count_sent(trace.sent);
}

void ProcessorModel::note_derivation(SentenceState& state, const MemoryChange& change, Time time) {
  if (change.kind != MemoryChange::Kind::linked && change.kind != MemoryChange::Kind::joined)
    return;
  const std::uint32_t item = change.kind == MemoryChange::Kind::linked ? change.old[0] : change.id;
  if (item >= state.histories.size()) state.histories.resize(item + item / 4 + 16);
  History& history = state.histories[id_at<network::ItemId>(item)];
  if (history.last == 0) history.first = change.old;
  history.last = time;
}

void ProcessorModel::note_tree(const SentenceState& state, Symbol symbol, const Message& tree) {
  const Language& language = state.context.wiring->language();
  // Only a filter can stop a cycle that has begun.
  if (setup_.each_tree && language.analysis.cyclic(symbol) &&
      (!state.context.checker || tree.note > limits::cyclic_height)) {
    throw LimitError(fmt::format(
        "{} ({}:{}) derives itself, so a message for each tree is past any limit; turn the option "
        "each_tree off",
        language.grammar.name(symbol), language.grammar.source(), language.grammar.line(symbol)));
  }
  if (symbol == language.grammar.start() && tree.from == network::Position{} &&
      tree.to == state.end.value_or(tree.to) && state.context.may_be_root(tree.value)) {
    roots_.extend() = tree;
  }
}

/// Stops an explosion before it is committed. The margin is for messages that will be cancelled.
void ProcessorModel::count_sent(std::int64_t messages) {
  uncounted_ += messages;
  if (uncounted_ < 4096) return;
  const std::size_t margin = std::max<std::size_t>(setup_.most_messages / 4, 1 << 20);
  const std::int64_t all = all_sent_ += std::exchange(uncounted_, 0);
  if (std::cmp_greater(all, setup_.most_messages + margin)) refuse_messages(setup_.most_messages);
}

void ProcessorModel::reverse(const Event& event, const Trace& either) {
  if (event.payload.router != no_router) return links_.undo(either.crossing);
  const Handling& trace = either.handling;
  SentenceState& own = sentence_state(event.payload.tag);
  for (std::uint32_t i = 1; i <= trace.changes; ++i)
    own.memory.undo(changes_[trace.changes_end - i]);
  processes_[event.process].free = trace.was_free;
  processes_[event.process].sent -= trace.sent;
  AgentLoad& load = loads_[event.payload.message.target];
  --load.messages;
  load.work -= trace.end - std::max(trace.was_free, event.time);
  own.totals.kernel_stats += {.rolled_back = 1, .anti_messages = trace.sent};
  if (setup_.each_tree) count_sent(-std::int64_t{trace.sent});
}

bool ProcessorModel::commit(const Event& event, const Trace& trace) {
  if (event.payload.router == no_router) return commit_handling(event, trace.handling);
  recorder_.note_link(sentence_state(event.payload.tag).totals, event.payload.router,
                      trace.crossing.wait);
  return true;
}

bool ProcessorModel::commit_handling(const Event& event, const Handling& trace) {
  const Message& message = event.payload.message;
  SentenceState& own = sentence_state(event.payload.tag);
  for (auto i = trace.changes_end - trace.changes; i < trace.changes_end; ++i) {
    // Only anti-messages and what follows from them remove anything.
    if (own.context.editable) own.memory.commit(changes_[i]);
    note_derivation(own, changes_[i], trace.end - start_);
  }
  changes_.drop_before(trace.changes_end);
  const Time start = std::max(trace.was_free, event.time) - start_;
  const Time end = trace.end - start_;
  for (auto i = trace.roots_end - trace.roots; i < trace.roots_end; ++i) {
    own.roots.push_back({end, roots_[i]});
  }
  roots_.drop_before(trace.roots_end);

  const std::uint32_t here = trace.processor;
  own.totals.cancellations += message.anti ? 1 : 0;
  recorder_.note_handling(own.totals, event.time - start_,
                          {start, end, here, event.payload.tag, message});
  if (const std::optional<std::uint32_t> sender = sender_of(event.rank)) {
    const std::uint32_t from = layout_[id_at<network::AgentId>(*sender)].processor;
    if (from != here)
      recorder_.note_remote(own.totals, here, 1, layout_.interconnect().hops(from, here));
    recorder_.note_flow({event.payload.sent - start_, start, from, here});
  }

  if (trace.failure == 0) return true;
  if (!failure_ || event.precedes(failure_->event))
    failure_ = {event, failures_[trace.failure - 1]};
  return false;
}

}  // namespace troupe::detail::simulation
