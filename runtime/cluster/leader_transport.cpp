#include "runtime/cluster/leader_transport.hpp"

#include "base/limits/budget.hpp"
#include "runtime/cluster/codec.hpp"

namespace troupe::detail::cluster {

using namespace network;

void LeaderTransport::begin(const SentenceContext& context) {
  if (context.report) {
    local_->begin(context);
    return;
  }
  mailbox_ = std::make_shared<Mailbox>(wake_);
  tag_ = group_.begin_tag(mailbox_);
  partition_.emplace(group_.outbound(), *local_, context, group_.outbound().plan().here, tag_);
}

void LeaderTransport::end() {
  if (tag_ != 0) group_.end_tag(std::exchange(tag_, 0));
  partition_.reset();
  local_->end();
  positions_ = 0;
  unbalanced_.clear();
  gathering_ = false;
  held_.clear();
  items_.clear();
}

void LeaderTransport::post(Outbox& outbox) {
  if (!partition_) {
    local_->post(outbox);
    return;
  }
  outbox.drain([&](const Message& message) {
    positions_ = std::max({positions_, raw(message.from) + 1, raw(message.to) + 1});
    held_.send(message);
  });
  if (!gathering_) partition_->post(held_);
}

Progress LeaderTransport::advance() {
  if (!partition_) return local_->advance();
  const Progress progress = advance_until_quiet();
  if (progress != Progress::done || !std::exchange(gathering_, false)) return progress;
  // An edit has made the items that were on their way useless.
  partition_->post(held_);
  return Progress::busy;
}

MessageCounts LeaderTransport::take_message_counts() {
  return partition_ ? std::exchange(message_counts_, {}) : local_->take_message_counts();
}

Progress LeaderTransport::advance_until_quiet() {
  // The batches and reports were not metered when they were made, and must not be when they are
  // freed.
  MemoryAccount* const account = meter.account;
  const Unmetered unmetered;
  for (auto& [from, batch] : mailbox_->take()) {
    const MemoryScope scope(account);
    require(!gathering_ || batch.targets().empty(), "order of messages");
    if (carries_work(batch)) partition_->accept(from, batch, positions_);
    // Only this node has the words.
    const auto is_word = [&](std::uint32_t owner) {
      const Symbol symbol = symbol_of(id_at<Owner>(owner));
      return symbol != none<Symbol> &&
             partition_->context().wiring->language().grammar.is_word(symbol);
    };
    require(std::ranges::none_of(batch.report().owners(), is_word), "item");
    if (batch.has_report()) take(from, batch.report());
  }
  {
    const MemoryScope scope(account);
    if (const Progress progress = partition_->advance(); progress != Progress::done)
      return progress;
  }
  const wire::Report report = partition_->take_report();
  const MemoryScope scope(account);
  take(group_.outbound().plan().here, report);
  return unbalanced_.empty() ? Progress::done : Progress::waiting;
}

void LeaderTransport::take(Member from, const wire::Report& report) {
  if (report.has_failure()) std::rethrow_exception(read(report.failure()));
  const auto count = [&](std::uint32_t sender, std::uint32_t receiver, std::uint64_t batches) {
    if ((unbalanced_[{sender, receiver}] += batches) == 0) unbalanced_.erase({sender, receiver});
  };
  for (const auto& [to, batches] : report.sent()) count(from, to, batches);
  for (const auto& [sender, batches] : report.received()) count(sender, from, -batches);
  message_counts_ += read(report.message_counts());
  if (gathering_) add_items(report);
}

void LeaderTransport::add_items(const wire::Report& report) {
  const Wiring& wiring = *partition_->context().wiring;
  const Grammar& grammar = wiring.language().grammar;
  require_columns(report.owners(), report.starts(), report.ends(), report.value_names(),
                  report.sizes());
  const ValueReader values(report.values(), grammar, partition_->values());
  auto links = numbers(report.links());
  for (int i = 0; i < report.owners_size(); ++i) {
    poll_budget();
    const ItemName name{id_at<Owner>(report.owners(i)), id_at<Position>(report.starts(i)),
                        id_at<Position>(report.ends(i)), values[report.value_names(i)]};
    require(report.starts(i) < positions_ && report.ends(i) < positions_, "position");
    require(report.sizes(i) <= links.size() / 2 && items_.nodes.find(name) == none<ItemId>, "item");
    const auto own = links.first(std::size_t{2} * report.sizes(i));
    links = links.subspan(own.size());
    if (is_agent(name.owner)) {
      require(raw(name.owner) < wiring.size() &&
                  wiring[id_at<AgentId>(raw(name.owner))].role == Role::type3 && own.size() == 2 &&
                  own[0] <= own[1] && own[1] < positions_,
              "item");
      const ItemId ref = items_.add_node(name);
      for (const std::uint32_t split : own) items_.add_join(ref, id_at<Position>(split), {}, {});
      continue;
    }
    const Symbol symbol = symbol_of(name.owner);
    require(raw(symbol) < grammar.symbol_count() && wiring.hub(symbol) != none<AgentId>, "item");
    const ItemId ref = items_.add_item(name);
    for (std::size_t at = 0; at < own.size(); at += 2) {
      require(own[at] < grammar.rule_count() && grammar.rule(id_at<RuleId>(own[at])).left == symbol,
              "rule");
      items_.link(ref, own[at], raw(values[own[at + 1]]));
    }
  }
}

Progress LeaderTransport::gather() {
  if (!partition_) return Progress::done;
  if (!std::exchange(gathering_, true)) {
    items_.clear();
    partition_->want_items();
  }
  const Progress progress = advance_until_quiet();
  gathering_ = progress != Progress::done;
  return progress;
}

}  // namespace troupe::detail::cluster
