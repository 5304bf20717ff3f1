#include "agents/network/shard.hpp"

#include <chrono>

#include "troupe/error.hpp"

namespace troupe::detail::network {
namespace {

constexpr auto no_pass = none<std::uint32_t>;
constexpr std::size_t kept_row_bytes = std::size_t{32} << 20U;

void require_of_shard(bool holds) {
  if (!holds) throw Error("a message from another shard does not fit the sentence");
}

}  // namespace

void Shard::begin(std::shared_ptr<const ShardPlan> plan, std::size_t index,
                  ShardTransport* transport) {
  end();
  plan_ = std::move(plan);
  index_ = index;
  transport_ = transport;
  foreign_messages_ = 0;
  recognizer_.begin(plan_->tokens, plan_->starts(index), plan_->pruned, plan_->blocks());
}

void Shard::end() {
  reader_.use_bounds(nullptr);
  evaluator_.reset();
  costs_.reset();
  rows_.reset(kept_row_bytes);
  cost_rows_.reset(kept_row_bytes);
  inbox_.clear();
  taken_.clear();
  cost_messages_.clear();
  passes_.clear();
  results_.clear();
}

void Shard::receive(SharedMessage message) {
  using enum ShardMessage::Kind;
  if (message->kind == failure) std::rethrow_exception(message->failure);
  if (message->kind == pass) {
    passes_.emplace(message->number, message->pass);
    return;
  }
  check(*message);
  foreign_messages_ += message->messages;
  const Key key(message->kind == trees ? no_pass : message->number, message->column,
                message->sender);
  inbox_.emplace(key, std::move(message));
}

void Shard::check(const ShardMessage& message) const {
  const Wiring& wiring = *chart().wiring;
  require_of_shard(message.sender > index_ && message.sender < plan_->size() &&
                   message.column <= chart().length());
  const BlockItem* before = nullptr;
  for (const BlockItem& tree : message.trees) {
    require_of_shard(raw(tree.agent) < wiring.working() && wiring.is_hub(tree.agent) &&
                     tree.starts != 0 && (before == nullptr || before->order() < tree.order()));
    const Range starts =
        chart().starts_in(tree.block, plan_->starts(message.sender), message.column);
    const auto has = [&](std::uint32_t lane) {
      return starts.contains(chart().blocks.start_of(tree.block, lane));
    };
    require_of_shard(tree.block <= chart().block_of(chart().length()) &&
                     has(lowest_bit(tree.starts)) &&
                     has(static_cast<std::uint32_t>(std::bit_width(tree.starts) - 1)));
    before = &tree;
  }
}

/// Returns false, and takes nothing, unless all later shards that reach the column have sent it.
bool Shard::take_column(std::uint32_t pass, std::uint32_t column) {
  taken_.clear();
  if (column <= chart().own.last) return true;
  const auto first = inbox_.lower_bound({pass, column, 0});
  const auto last = inbox_.lower_bound({pass, column + 1, 0});
  if (std::cmp_less(std::distance(first, last), plan_->shard_of(column - 1) - index_)) return false;
  for (auto at = last; at != first;) taken_.push_back(std::move((--at)->second));
  inbox_.erase(first, last);
  return true;
}

void Shard::send_back(ShardMessage message) {
  message.sender = static_cast<std::uint32_t>(index_);
  const auto shared = std::make_shared<const ShardMessage>(std::move(message));
  for (std::size_t shard = index_; shard-- > 0;) transport_->send(shard, shared);
}

bool Shard::fill_column() {
  const std::uint32_t column = chart().filled();
  if (!take_column(no_pass, column)) return false;
  imports_.clear();
  for (const SharedMessage& message : taken_)
    imports_.insert(imports_.end(), message->trees.begin(), message->trees.end());
  if (taken_.size() > 1) merge_items(imports_);
  recognizer_.fill_column(imports_);
  if (index_ == 0 || column <= chart().own.first) return true;
  ShardMessage trees{.column = column, .messages = is_full() ? recognizer_.work().messages : 0};
  for (const BlockItem& item : chart().items_at(column)) {
    const Agent& agent = (*chart().wiring)[item.agent];
    if (chart().wiring->is_hub(item.agent) && chart().wiring->is_joined(agent.symbol))
      trees.trees.push_back(item);
  }
  send_back(std::move(trees));
  return true;
}

bool Shard::evaluate_column() {
  const auto number = static_cast<std::uint32_t>(results_.size());
  const SemiringPass pass = passes_.at(number);
  const bool kept = pass.kind == SemiringPass::Kind::costs;
  if (evaluator_ == nullptr) {
    RowArena& arena = kept ? cost_rows_ : rows_;
    if (kept) reader_.use_bounds(nullptr);
    arena.reset(SIZE_MAX);
    evaluator_ = std::make_unique<SemiringEvaluator>(chart(), pass, width_, arena);
  }
  const std::uint32_t column = evaluator_->evaluated();
  if (!take_column(number, column)) return false;
  std::vector<TreeValues> imports;
  for (const SharedMessage& message : taken_) {
    const Range starts = plan_->starts(message->sender);
    std::size_t bytes = 0;
    for (const BlockItem& tree : message->trees)
      bytes += evaluator_->row_bytes(tree, starts, column);
    require_of_shard(bytes == message->rows.size());
    imports.push_back({starts, message->trees, message->rows.data()});
    if (kept) cost_messages_.push_back(message);
  }
  evaluator_->evaluate_column(imports);
  ShardMessage values{.kind = ShardMessage::Kind::values, .column = column, .number = number};
  const bool exports = index_ > 0 && column > chart().own.first;
  if (exports) evaluator_->export_column(values.trees, values.rows);
  // The first shard may read this one as soon as it has the last column.
  if (column == chart().length()) finish_pass();
  if (exports) send_back(std::move(values));
  return true;
}

void Shard::finish_pass() {
  const Wiring& wiring = *chart().wiring;
  const BlockItem* const root =
      index_ > 0 ? nullptr
                 : chart().item(wiring.hub(wiring.language().grammar.start()), 0, chart().length());
  const bool kept = passes_.at(results_.size()).kind == SemiringPass::Kind::costs;
  results_.push_back(root == nullptr ? Planes() : evaluator_->value(*root, 0));
  if (kept) {
    costs_ = std::move(evaluator_);
    reader_.use_bounds(costs_.get());
  }
  evaluator_.reset();
}

Progress Shard::step() {
  std::optional<std::uint32_t> pass;
  if (is_full()) pass = results_.size();
  if (pass && !passes_.contains(*pass)) return Progress::done;
  const std::uint32_t evaluated = evaluator_ ? evaluator_->evaluated() : 0;
  const std::uint32_t column = pass ? evaluated : chart().filled();
  if (!(pass ? evaluate_column() : fill_column())) return Progress::waiting;
  if (plan_->observer != nullptr) plan_->observer->note_column(*this, pass, column, taken_.size());
  return Progress::busy;
}

Progress Shard::advance() {
  const auto until = std::chrono::steady_clock::now() + time_slice;
  Progress progress = step();
  while (progress == Progress::busy && std::chrono::steady_clock::now() < until) progress = step();
  return progress;
}

std::size_t Shard::request(SemiringPass pass) {
  const auto number = static_cast<std::uint32_t>(passes_.size());
  passes_.emplace(number, pass);
  const auto message = std::make_shared<const ShardMessage>(
      ShardMessage{.kind = ShardMessage::Kind::pass, .number = number, .pass = pass});
  for (std::size_t shard = plan_->size(); shard-- > 1;) transport_->send(shard, message);
  return number;
}

}  // namespace troupe::detail::network
