#include "runtime/cluster/agent_partition.hpp"

#include "runtime/cluster/codec.hpp"

namespace troupe::detail::cluster {

using namespace network;

namespace {

bool is_right_symbol(const Agent& agent) {
  return agent.role == Role::type2 || agent.role == Role::type3;
}

/// Whether `number` is an agent that makes chart nodes, other than the manager.
bool makes_chart_nodes(const Wiring& wiring, std::uint32_t number) {
  const auto id = id_at<AgentId>(number);
  return number < wiring.working() && id != manager &&
         (wiring[id].role == Role::type3 || wiring.hub(wiring[id].symbol) == id);
}

/// Whether some agent could have sent `message` to another node. Positions and notes are only
/// names.
bool is_plausible(const Wiring& wiring, const Message& message) {
  const Grammar& grammar = wiring.language().grammar;
  const AgentId target = message.target;
  if (raw(target) >= wiring.working()) return false;
  switch (message.kind) {
    case Kind::tree: return target == manager || is_right_symbol(wiring[target]);
    case Kind::left: return wiring[target].role == Role::type3;
    case Kind::built: {
      const auto rule = id_at<RuleId>(message.subject);
      return message.subject < grammar.rule_count() && wiring.builder(rule) != none<AgentId> &&
             (target == wiring.builder(rule) || target == wiring.hub(grammar.rule(rule).left));
    }
    case Kind::subscribe: {
      const auto subscriber = id_at<AgentId>(message.subject);
      if (subscriber == manager) return target == wiring.hub(grammar.start());
      return message.subject < wiring.size() && is_right_symbol(wiring[subscriber]) &&
             target == wiring.hub(wiring[subscriber].symbol);
    }
    case Kind::want: return target == manager && message.subject < grammar.symbol_count();
    case Kind::suspended: return target == manager && makes_chart_nodes(wiring, message.subject);
    case Kind::revive: return makes_chart_nodes(wiring, raw(target));
    default: return false;
  }
}

}  // namespace

AgentPartition::AgentPartition(OutboundQueue& outbound, Transport& local, SentenceContext context,
                               Member leader, std::uint64_t tag)
    : outbound_(outbound), local_(local), context_(std::move(context)), leader_(leader), tag_(tag) {
  context_.remote_outbox =
      std::make_shared<RemoteOutbox>(outbound.plan().homes, outbound.plan().here, leader);
  context_.block = 1;
  local.begin(context_);
}

void AgentPartition::accept(Member from, const wire::MessageBatch& batch, std::uint32_t positions) {
  const Wiring& wiring = *context_.wiring;
  {
    const Unmetered unmetered;
    ++(*report_.mutable_received())[from];
  }
  require_columns(batch.targets(), batch.kinds(), batch.starts(), batch.ends(), batch.lookaheads(),
                  batch.value_names(), batch.notes(), batch.subjects());
  const ValueReader names(batch.values(), wiring.language().grammar, values());
  Outbox outbox;
  for (int i = 0; i < batch.targets_size(); ++i) {
    require(batch.kinds(i) < 256, "kind");
    const Message message{id_at<AgentId>(batch.targets(i)),
                          static_cast<Kind>(batch.kinds(i) / 2),
                          batch.kinds(i) % 2 == 1,
                          id_at<Position>(batch.starts(i)),
                          id_at<Position>(batch.ends(i)),
                          read_token(batch.lookaheads(i), wiring.language().lexicon),
                          names[batch.value_names(i)],
                          batch.notes(i),
                          batch.subjects(i)};
    require(is_plausible(wiring, message) && context_.remote_outbox->is_here(message.target),
            "address");
    require(message.target != manager || raw(message.from) < positions, "position");
    outbox.send(message);
  }
  local_.post(outbox);
  items_wanted_ |= batch.items_wanted();
}

void AgentPartition::post(Outbox& outbox) {
  Outbox own;
  outbox.drain([&](const Message& message) {
    if (!context_.remote_outbox->takes(message)) own.send(message);
  });
  local_.post(own);
}

void AgentPartition::want_items() {
  items_wanted_ = true;
  const Unmetered unmetered;
  for (const auto& peer : outbound_.plan().peers) outgoing_[peer.first].set_items_wanted(true);
}

Progress AgentPartition::advance() {
  const Progress progress = local_.advance();
  if (progress == Progress::done && std::exchange(items_wanted_, false)) report_items();
  send_outgoing();
  return progress;
}

wire::MessageBatch AgentPartition::empty_batch() const {
  wire::MessageBatch batch = batch_for(leader_, tag_);
  batch.set_pruned(context_.pruned);
  batch.set_editable(context_.editable);
  batch.set_filtered(context_.checker != nullptr);
  return batch;
}

void AgentPartition::send_outgoing() {
  const std::vector<Message> messages = context_.remote_outbox->take_leaving();
  const Unmetered unmetered;
  std::map<Member, ValueWriter> names;
  for (const Message& message : messages) {
    const Member home = context_.remote_outbox->home(message.target);
    wire::MessageBatch& batch = outgoing_[home];
    batch.add_targets(raw(message.target));
    batch.add_kinds(2 * static_cast<std::uint32_t>(message.kind) + (message.anti ? 1 : 0));
    batch.add_starts(raw(message.from));
    batch.add_ends(raw(message.to));
    batch.add_lookaheads(raw(message.ahead));
    batch.add_value_names(message.value == ValueId{}
                              ? 0
                              : names.try_emplace(home, values(), *batch.mutable_values())
                                    .first->second.name(message.value));
    batch.add_notes(message.note);
    batch.add_subjects(message.subject);
  }
  outbound_.counters().crossing += messages.size();
  for (auto& [to, batch] : outgoing_) {
    batch.MergeFrom(empty_batch());
    ++(*report_.mutable_sent())[to];
    outbound_.send_or_throw(to, std::move(batch));
  }
  outgoing_.clear();
}

void AgentPartition::report_items() {
  const Unmetered unmetered;
  ValueWriter names(values(), *report_.mutable_values());
  const auto add_pair = [&](std::uint32_t first, std::uint32_t second) {
    report_.add_links(first);
    report_.add_links(second);
  };
  for (const AgentMemory* const memory : local_.all_items()) {
    memory->nodes.for_each([&](const ItemRecord& node) {
      const auto [owner, from, to, value] = node.key;
      const Symbol symbol = symbol_of(owner);
      if (value == none<ValueId> || (!is_agent(owner) && symbol == none<Symbol>)) return;
      const int before = report_.links_size();
      if (is_agent(owner)) {
        add_pair(node.lowest_split, node.highest_split);
      } else if (!context_.wiring->language().grammar.is_word(symbol)) {
        memory->for_each_link(node, [&](const Link& link) {
          add_pair(link.first, names.name(id_at<ValueId>(link.second)));
        });
      }
      report_.add_owners(raw(owner));
      report_.add_starts(raw(from));
      report_.add_ends(raw(to));
      report_.add_value_names(names.name(value));
      report_.add_sizes(static_cast<std::uint32_t>(report_.links_size() - before) / 2);
    });
  }
}

wire::Report AgentPartition::take_report() {
  const Unmetered unmetered;
  MessageCounts message_counts = local_.take_message_counts();
  if (context_.checker && leader_ != outbound_.plan().here)
    message_counts.rejected = context_.checker->take_rejected();
  outbound_.counters().messages += message_counts.messages + message_counts.anti_messages;
  write(message_counts, *report_.mutable_message_counts());
  return std::exchange(report_, {});
}

}  // namespace troupe::detail::cluster
