#include "runtime/cluster/share.hpp"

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
  return number < wiring.size() && id != manager &&
         (wiring[id].role == Role::type3 || wiring.hub(wiring[id].symbol) == id);
}

bool is_plausible(const Wiring& wiring, const Message& message) {
  const Grammar& grammar = wiring.language().grammar;
  const AgentId target = message.target;
  if (raw(target) >= wiring.size()) return false;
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
  local.begin(context_);
}

void Share::accept(Member from, const wire::Parcel& parcel, std::uint32_t positions) {
  const Wiring& wiring = *context_.wiring;
  ++(*report_.mutable_received())[from];
  require_columns(parcel.targets(), parcel.kinds(), parcel.starts(), parcel.ends(), parcel.aheads(),
                  parcel.value_names(), parcel.refs(), parcel.subjects());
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
                          minus_one<Ref>(parcel.refs(i)),
                          parcel.subjects(i)};
    require(is_plausible(wiring, message) && context_.border->is_here(message.target), "address");
    require(message.target != manager || raw(message.from) < positions, "position");
    outbox.send(message);
  }
  local_.post(outbox);
  begin_gathering(parcel.gathering());

  require_columns(parcel.wanted_makers(), parcel.wanted_refs());
  for (int i = 0; i < parcel.wanted_makers_size(); ++i) {
    const auto maker = id_at<AgentId>(parcel.wanted_makers(i));
    require(is_maker(wiring, raw(maker)) && context_.border->is_here(maker), "address");
    want({maker, id_at<Ref>(parcel.wanted_refs(i))});
  }
}

void Share::post(Outbox& outbox) {
  Outbox own;
  outbox.drain([&](const Message& message) {
    if (!context_.border->takes(message)) own.send(message);
  });
  local_.post(own);
}

void Share::begin_gathering(std::uint64_t number) {
  if (number <= gathering_) return;
  gathering_ = number;
  seen_.clear();
}

void Share::want(const NodeName& name) {
  if (name.maker != none<AgentId> && name.maker != manager) wanted_.push_back(name);
}

Progress Share::advance() {
  const Progress progress = local_.advance();
  if (progress == Progress::done && !wanted_.empty()) walk();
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
  parcel.set_gathering(gathering_);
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
    parcel.add_refs(plus_one(message.ref));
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

void Share::walk() {
  const Wiring& wiring = *context_.wiring;
  ValueWriter names(values(), *report_.mutable_values());
  while (!wanted_.empty()) {
    const NodeName name = wanted_.back();
    wanted_.pop_back();
    if (!seen_.insert(key_of(name.maker, name.ref)).second) continue;
    if (!context_.border->is_here(name.maker)) {
      wire::Parcel& parcel = leaving_[context_.border->home(name.maker)];
      parcel.add_wanted_makers(raw(name.maker));
      parcel.add_wanted_refs(raw(name.ref));
      continue;
    }
    const Agent& agent = wiring[name.maker];
    const Memory& memory = local_.memory(name.maker);
    require(
        memory.has_node(agent.role == Role::type3 ? owner_of(name.maker) : owner_of(agent.symbol),
                        name.ref),
        "ref");
    std::uint32_t size = 0;
    memory.for_each_link(name.ref, [&](const Link& link) {
      ++size;
      report_.add_links(link.first);
      report_.add_links(raw(link.second));
      for (const NodeName& part : BackLink(wiring, name.maker, link.first, link.second).parts)
        want(part);
    });
    const Node::Key& key = memory.nodes[name.ref].key;
    report_.add_makers(raw(name.maker));
    report_.add_refs(raw(name.ref));
    report_.add_starts(raw(key.from));
    report_.add_ends(raw(key.to));
    report_.add_value_names(names.name(key.value));
    report_.add_sizes(size);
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
