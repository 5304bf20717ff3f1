#include "runtime/cluster/agent_partition.hpp"

#include "runtime/cluster/codec.hpp"

namespace troupe::detail::cluster {

using namespace network;

namespace {

bool is_right_symbol(const Agent& agent) {
  return agent.role == Role::type2 || agent.role == Role::type3;
}

}  // namespace

bool is_maker(const Wiring& wiring, std::uint32_t number) {
  const auto id = id_at<AgentId>(number);
  return number < wiring.working() && id != manager &&
         (wiring[id].role == Role::type3 || wiring.hub(wiring[id].symbol) == id);
}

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
    case Kind::doubt: return target == manager && is_maker(wiring, message.subject);
    case Kind::revive: return is_maker(wiring, raw(target));
    default: return false;
  }
}

Share::Share(PostOffice& office, Carrier& local, Context context, Member leader, std::uint64_t tag)
    : office_(office), local_(local), context_(std::move(context)), leader_(leader), tag_(tag) {
  context_.border = std::make_shared<Border>(office.plan().homes, office.plan().here, leader);
  context_.block = 1;
  local.begin(context_);
}

void Share::accept(Member from, const wire::Parcel& parcel, std::uint32_t positions) {
  const Wiring& wiring = *context_.wiring;
  ++(*report_.mutable_received())[from];
  require_columns(parcel.targets(), parcel.kinds(), parcel.starts(), parcel.ends(), parcel.aheads(),
                  parcel.value_names(), parcel.notes(), parcel.subjects());
  const ValueReader names(parcel.values(), wiring.language().grammar, values());
  Outbox outbox;
  for (int i = 0; i < parcel.targets_size(); ++i) {
    require(parcel.kinds(i) < 256, "kind");
    const Message message{id_at<AgentId>(parcel.targets(i)),
                          static_cast<Kind>(parcel.kinds(i) / 2),
                          parcel.kinds(i) % 2 == 1,
                          id_at<Position>(parcel.starts(i)),
                          id_at<Position>(parcel.ends(i)),
                          read_token(parcel.aheads(i), wiring.language().lexicon),
                          names[parcel.value_names(i)],
                          parcel.notes(i),
                          parcel.subjects(i)};
    require(is_plausible(wiring, message) && context_.border->is_here(message.target), "address");
    require(message.target != manager || raw(message.from) < positions, "position");
    outbox.send(message);
  }
  local_.post(outbox);
  items_wanted_ |= parcel.items_wanted();
}

void Share::post(Outbox& outbox) {
  Outbox own;
  outbox.drain([&](const Message& message) {
    if (!context_.border->takes(message)) own.send(message);
  });
  local_.post(own);
}

void Share::want_items() {
  items_wanted_ = true;
  for (const auto& peer : office_.plan().peers) leaving_[peer.first].set_items_wanted(true);
}

Progress Share::advance() {
  const Progress progress = local_.advance();
  if (progress == Progress::done && std::exchange(items_wanted_, false)) report_items();
  send_leaving();
  return progress;
}

wire::Parcel Share::blank() const {
  wire::Parcel parcel;
  parcel.set_leader(leader_);
  parcel.set_tag(tag_);
  parcel.set_pruned(context_.pruned);
  parcel.set_editable(context_.editable);
  parcel.set_judged(context_.judge != nullptr);
  return parcel;
}

void Share::send_leaving() {
  std::map<Member, ValueWriter> names;
  const std::vector<Message> messages = context_.border->take_leaving();
  for (const Message& message : messages) {
    const Member home = context_.border->home(message.target);
    wire::Parcel& parcel = leaving_[home];
    parcel.add_targets(raw(message.target));
    parcel.add_kinds(2 * static_cast<std::uint32_t>(message.kind) + (message.anti ? 1 : 0));
    parcel.add_starts(raw(message.from));
    parcel.add_ends(raw(message.to));
    parcel.add_aheads(raw(message.ahead));
    parcel.add_value_names(message.value == ValueId{}
                               ? 0
                               : names.try_emplace(home, values(), *parcel.mutable_values())
                                     .first->second.name(message.value));
    parcel.add_notes(message.note);
    parcel.add_subjects(message.subject);
  }
  office_.meter().crossing += messages.size();
  for (auto& [to, parcel] : leaving_) {
    parcel.MergeFrom(blank());
    ++(*report_.mutable_sent())[to];
    if (!office_.send(to, std::move(parcel)))
      throw LimitError("too many partial trees cross at once");
  }
  leaving_.clear();
}

void Share::report_items() {
  ValueWriter names(values(), *report_.mutable_values());
  const auto add_pair = [&](std::uint32_t first, std::uint32_t second) {
    report_.add_links(first);
    report_.add_links(second);
  };
  for (const Memory* const memory : local_.all_items()) {
    memory->nodes.for_each([&](const Node& node) {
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

wire::Report Share::take_report() {
  Traffic traffic = local_.take_traffic();
  if (context_.judge && leader_ != office_.plan().here)
    traffic.rejected = context_.judge->take_rejected();
  office_.meter().messages += traffic.messages + traffic.anti_messages;
  write(traffic, *report_.mutable_traffic());
  return std::exchange(report_, {});
}

}  // namespace troupe::detail::cluster
