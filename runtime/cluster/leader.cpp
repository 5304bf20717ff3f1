#include "runtime/cluster/leader.hpp"

#include "runtime/cluster/codec.hpp"

namespace troupe::detail::cluster {

using namespace network;

namespace {

/// Makes a forest of the nodes in reports, and of the words, which are in the manager's memory.
class Assembly {
 public:
  Assembly(const Share& share, const Memory& words, const Offsets& offsets, Forest& forest)
      : share_(share),
        wiring_(*share.context().wiring),
        words_(words),
        offsets_(offsets),
        forest_(forest) {}

  void add_nodes(const wire::Report& report) {
    require_columns(report.makers(), report.refs(), report.starts(), report.ends(),
                    report.value_names(), report.sizes());
    const ValueReader values(report.values(), wiring_.language().grammar, share_.values());
    for (int i = 0; i < report.makers_size(); ++i) {
      require(is_maker(wiring_, report.makers(i)), "address");
      const auto maker = id_at<AgentId>(report.makers(i));
      const Symbol symbol =
          wiring_[maker].role == Role::type3 ? none<Symbol> : wiring_[maker].symbol;
      ids_[key_of(maker, id_at<Ref>(report.refs(i)))] = forest_.add_node(
          symbol, offset(report.starts(i)), offset(report.ends(i)), values[report.value_names(i)]);
    }
  }

  void add_choices(const wire::Report& report) {
    auto links = numbers(report.links());
    std::vector<Forest::Choice> choices;
    for (int i = 0; i < report.makers_size(); ++i) {
      const auto maker = id_at<AgentId>(report.makers(i));
      require(report.sizes(i) <= links.size() / 2, "forest");
      for (choices.clear(); choices.size() < report.sizes(i); links = links.subspan(2)) {
        require(wiring_[maker].role == Role::type3 ||
                    links[0] < wiring_.language().grammar.rule_count(),
                "rule");
        const BackLink back(wiring_, maker, links[0], id_at<Ref>(links[1]));
        choices.push_back({back.rule, {node(back.parts[0]), node(back.parts[1])}});
      }
      forest_.set_choices(node({maker, id_at<Ref>(report.refs(i))}), choices);
    }
  }

  NodeId node(const NodeName& name) {
    if (name.maker == none<AgentId>) return none<NodeId>;
    const auto [known, is_new] = ids_.try_emplace(key_of(name.maker, name.ref));
    if (!is_new) return known->second;
    require(name.maker == manager && words_.has_node(owner_of(name.symbol), name.ref), "ref");
    const Node::Key& key = words_.nodes[name.ref].key;
    return known->second =
               forest_.add_node(name.symbol, offset(raw(key.from)), offset(raw(key.to)));
  }

 private:
  std::uint32_t offset(std::uint32_t position) const {
    require(position < offsets_.size(), "position");
    return offsets_[id_at<Position>(position)];
  }

  const Share& share_;
  const Wiring& wiring_;
  const Memory& words_;
  const Offsets& offsets_;
  Forest& forest_;
  boost::unordered_flat_map<std::uint64_t, NodeId> ids_;
};

}  // namespace

void Leader::begin(const Context& context) {
  if (context.report) {
    local_->begin(context);
    return;
  }
  mailbox_ = std::make_shared<Mailbox>(wake_);
  tag_ = team_.begin_tag(mailbox_);
  share_.emplace(team_.office(), *local_, context, team_.office().plan().here, tag_);
}

void Leader::end() {
  if (tag_ != 0) team_.end_tag(std::exchange(tag_, 0));
  share_.reset();
  local_->end();
  positions_ = 0;
  unbalanced_.clear();
  gathering_ = false;
  held_.clear();
  gathered_.clear();
  forest_.clear();
  forest_.values.reset();
}

void Leader::post(Outbox& outbox) {
  if (!share_) {
    local_->post(outbox);
    return;
  }
  outbox.drain([&](const Message& message) {
    positions_ = std::max({positions_, raw(message.from) + 1, raw(message.to) + 1});
    held_.send(message);
  });
  if (!gathering_) share_->post(held_);
}

Progress Leader::advance() {
  if (!share_) return local_->advance();
  const Progress progress = settle();
  if (progress != Progress::done || !std::exchange(gathering_, false)) return progress;
  // An edit has made the forest that was on its way useless.
  gathered_.clear();
  share_->post(held_);
  return Progress::busy;
}

Traffic Leader::take_traffic() {
  return share_ ? std::exchange(traffic_, {}) : local_->take_traffic();
}

Progress Leader::settle() {
  for (auto& [from, parcel] : mailbox_->take()) {
    require(!gathering_ || parcel.targets().empty(), "moment");
    if (carries_work(parcel)) share_->accept(from, parcel, positions_);
    if (parcel.has_report()) take(from, std::move(*parcel.mutable_report()));
  }
  if (const Progress progress = share_->advance(); progress != Progress::done) return progress;
  take(team_.office().plan().here, share_->take_report());
  return unbalanced_.empty() ? Progress::done : Progress::waiting;
}

void Leader::take(Member from, wire::Report report) {
  if (report.has_failure()) std::rethrow_exception(read(report.failure()));
  const auto count = [&](std::uint32_t sender, std::uint32_t receiver, std::uint64_t parcels) {
    if ((unbalanced_[{sender, receiver}] += parcels) == 0) unbalanced_.erase({sender, receiver});
  };
  for (const auto& [to, parcels] : report.sent()) count(from, to, parcels);
  for (const auto& [sender, parcels] : report.received()) count(sender, from, -parcels);
  traffic_ += read(report.traffic());
  if (gathering_ && !report.makers().empty()) gathered_.push_back(std::move(report));
}

Progress Leader::gather(Symbol symbol, std::span<const Ref> roots, const Offsets& offsets) {
  const Wiring& wiring = *share_->context().wiring;
  if (!std::exchange(gathering_, true)) {
    share_->begin_gathering(++gatherings_);
    for (const Ref root : roots) share_->want(name_of_tree(wiring, symbol, root));
  }
  if (const Progress progress = settle(); progress != Progress::done) return progress;
  gathering_ = false;
  forest_.clear();
  Assembly assembly(*share_, local_->memory(manager), offsets, forest_);
  for (const wire::Report& report : gathered_) assembly.add_nodes(report);
  for (; !gathered_.empty(); gathered_.pop_back()) assembly.add_choices(gathered_.back());
  for (const Ref root : roots)
    forest_.roots.push_back(assembly.node(name_of_tree(wiring, symbol, root)));
  forest_.sort_roots();
  require_sound(forest_, wiring.language().grammar, offsets.size());
  return Progress::done;
}

}  // namespace troupe::detail::cluster
