#include "simulation/machine/critical_path.hpp"

#include "agents/network/agent_names.hpp"
#include "base/limits/budget.hpp"
#include "simulation/kernel/prefetching_loop.hpp"

namespace troupe::detail::simulation {
namespace {

constexpr std::size_t no_cause = SIZE_MAX;

/// A hub stands in its symbol's first rule, but works for whichever rule sends to it.
CriticalStep step_for(const network::Wiring& wiring, const network::Message& message) {
  const Grammar& grammar = wiring.language().grammar;
  const network::Agent& agent = wiring[message.target];
  if (message.target == network::manager) return {"manager"};
  const bool is_right_symbol =
      agent.role == network::Role::type2 || agent.role == network::Role::type3;
  if (message.kind != network::Kind::built && !is_right_symbol)
    return {"the hub of " + grammar.name(agent.symbol)};
  const RuleId rule =
      is_right_symbol ? network::rule_of(wiring, message.target) : id_at<RuleId>(message.subject);
  return {grammar.written().spell(grammar.origin(rule)), grammar.rule(rule).line};
}

}  // namespace

CriticalPathFinder::CriticalPathFinder(const Setup& setup, const MachineLayout& layout,
                                       network::SentenceContext context,
                                       std::vector<network::AgentMemory*> memories)
    : setup_(setup), layout_(layout), context_(std::move(context)), memories_(std::move(memories)) {
  memories_.resize(layout.partitions(), &own_memory_);
}

void CriticalPathFinder::run(std::span<const std::vector<Input>> inputs, Timing& timing) {
  last_ = {};
  links_.clear();
  const auto feed = [&](std::span<const Input> some) {
    if (last_.end > 0) links_.push_back(last_);
    for (const auto& [word, message] : some) {
      queue_[last_.end + word * setup_.machine.word_delay].push_back(
          {message, links_.empty() ? no_cause : links_.size() - 1});
    }
    settle();
  };
  // Which items an edit suspends may differ from the real run, so this one revives its own.
  const Input quiet{0, {network::manager, network::Kind::quiet}};
  for (const std::vector<Input>& some : inputs) {
    if (some.size() != 1 || some.front().message.kind != network::Kind::quiet) feed(some);
    while (memory_of(network::manager).has_revivals()) feed({&quiet, 1});
  }
  timing.totals.critical_path = last_.end;
  if (setup_.wants_critical_steps && last_.end > 0) timing.critical_steps = steps();
}

void CriticalPathFinder::settle() {
  while (!queue_.empty()) {
    auto due = queue_.extract(queue_.begin());
    kernel::for_each_prefetched(
        due.mapped(),
        [&](const Pending& soon, bool follow_pointers) {
          runner_.prefetch(memory_of(soon.message.target), soon.message, follow_pointers);
        },
        [&](const Pending& pending) { handle(pending, due.key()); });
    due.mapped().clear();
    if (spare_.size() < 16) spare_.push_back(std::move(due.mapped()));
  }
}

void CriticalPathFinder::handle(const Pending& pending, Time now) {
  poll_budget();
  const network::AgentId agent = pending.message.target;
  runner_.run(context_, memory_of(agent), pending.message);
  // How joins and subscriptions are spread over handlings depends on the queues, so such a
  // handling is charged for one send at most.
  const bool joins = context_.pruned || (*context_.wiring)[agent].role == network::Role::type3;
  const std::size_t sent = runner_.leaving().size();
  const Link link{pending, now,
                  now + layout_[agent].cost +
                      setup_.machine.send_cost * (joins ? std::min<std::size_t>(sent, 1) : sent)};
  if (link.end > last_.end) last_ = link;
  if (sent == 0) return;
  if (setup_.wants_critical_steps) links_.push_back(link);

  std::vector<Pending>* bucket = nullptr;
  Time bucket_time = kernel::never;
  for (const network::Message& message : runner_.leaving()) {
    const Time arrival = link.end + layout_.interconnect().least_time(
                                        layout_[agent].processor, layout_[message.target].processor,
                                        setup_.machine.message_bytes);
    if (std::exchange(bucket_time, arrival) != arrival) bucket = &queue_[arrival];
    if (bucket->capacity() == 0 && !spare_.empty()) {
      bucket->swap(spare_.back());
      spare_.pop_back();
    }
    bucket->push_back({message, links_.size() - 1});
  }
}

std::vector<CriticalStep> CriticalPathFinder::steps() const {
  std::vector<const Link*> chain{&last_};
  while (chain.back()->handled.cause != no_cause)
    chain.push_back(&links_[chain.back()->handled.cause]);
  std::ranges::reverse(chain);
  std::vector<CriticalStep> all;
  for (const Link* const link : chain) {
    const network::Message& message = link->handled.message;
    CriticalStep step = step_for(*context_.wiring, message);
    step.start = link->start;
    // A tree that comes to a right symbol begins another use of a rule.
    const bool goes_on = message.kind != network::Kind::tree && !all.empty() &&
                         all.back().label == step.label && all.back().line == step.line;
    CriticalStep& own = goes_on ? all.back() : all.emplace_back(std::move(step));
    own.from = raw(message.from);
    own.to = raw(message.to);
    own.end = link->end;
  }
  return all;
}

}  // namespace troupe::detail::simulation
