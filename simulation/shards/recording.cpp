#include "simulation/shards/recording.hpp"

#include <boost/unordered/unordered_flat_set.hpp>
#include <chrono>
#include <deque>

#include "agents/network/chart_parser.hpp"
#include "base/limits/budget.hpp"
#include "forest/queries/counter.hpp"

namespace troupe::detail::simulation {
namespace {

using network::Shard;
using network::ShardMessage;

/// About what the cluster's protocol needs for each tree of a message.
constexpr std::size_t tree_bytes = 12;

class StepRecorder final : public network::ShardObserver {
 public:
  explicit StepRecorder(ShardRecording& made) : made_(made) {}

  void announce(std::uint32_t phase, std::size_t bytes) { add({.phase = phase, .bytes = bytes}); }

  void note_export(const ShardMessage& message) {
    exported_bytes_ = tree_bytes * message.trees.size() + message.rows.size();
  }

  void note_column(const Shard& shard, std::optional<std::uint32_t> pass, std::uint32_t column,
                   std::size_t messages) override {
    const bool announced = shard.index() > 0 && column == 0;
    ShardStep& step = add({.kind = pass ? ShardStep::Kind::evaluate : ShardStep::Kind::fill,
                           .exports = exported_bytes_.has_value(),
                           .shard = static_cast<std::uint32_t>(shard.index()),
                           .phase = pass ? *pass + 1 : 0,
                           .column = column,
                           .awaited = static_cast<std::uint32_t>(messages + (announced ? 1 : 0)),
                           .bytes = std::exchange(exported_bytes_, {}).value_or(0)});
    count_work(shard, step);
    mark_ = Clock::now();
  }

  void note_reading(std::size_t shard, const network::ItemName& item,
                    std::span<const network::ChartDerivation> derivations) override {
    if (made_.steps.back().kind != ShardStep::Kind::read || made_.steps.back().asked != shard)
      add({.kind = ShardStep::Kind::read, .asked = static_cast<std::uint32_t>(shard)});
    ShardStep& step = made_.steps.back();
    step.work.back() += std::max(raw(item.to) - raw(item.from), 1U);
    if (shard == 0) return;
    // As on a cluster, a shard answers for an item's parts too, as far as they are its own.
    answered_.resize(std::max(answered_.size(), shard + 1));
    if (answered_[shard].insert(item).second) ++step.queries;
    for (const network::ChartDerivation& derivation : derivations) {
      for (const auto& part : derivation.parts) answered_[shard].insert(part.name);
    }
  }

  void finish() { made_.steps.back().seconds += lap(); }

 private:
  using Clock = std::chrono::steady_clock;

  struct Counted {
    network::Recognizer::Work so_far;
    std::vector<WorkCounts> in_a_pass;  // by column
  };

  double lap() {
    const Clock::time_point before = std::exchange(mark_, Clock::now());
    return std::chrono::duration<double>(mark_ - before).count();
  }

  ShardStep& add(ShardStep step) {
    // The time since the last step is this one's, unless that was reading, which goes on till now.
    const bool was_reading =
        !made_.steps.empty() && made_.steps.back().kind == ShardStep::Kind::read;
    (was_reading ? made_.steps.back() : step).seconds += lap();
    return made_.steps.emplace_back(step);
  }

  void count_work(const Shard& shard, ShardStep& step) {
    counted_.resize(std::max<std::size_t>(counted_.size(), step.shard + 1));
    Counted& own = counted_[step.shard];
    if (step.kind == ShardStep::Kind::evaluate) {
      step.work = own.in_a_pass[step.column];
      return;
    }
    if (step.column == 0) own = {};
    const auto before = std::exchange(own.so_far, shard.work());
    const network::Chart& chart = shard.chart();
    const std::uint64_t messages = own.so_far.messages - before.messages;
    std::uint64_t stored = chart.items_at(step.column).size();
    for (const network::WaitingGroup& group : chart.groups_at(step.column)) stored += group.size;
    step.work = {messages, chart.imports_at(step.column).size(), stored};
    own.in_a_pass.push_back({0, 0, 0, messages, own.so_far.derivations - before.derivations,
                             own.so_far.items - before.items});
  }

  ShardRecording& made_;
  std::vector<Counted> counted_;
  std::vector<boost::unordered_flat_set<network::ItemName>> answered_;  // by each shard
  std::optional<std::size_t> exported_bytes_;
  Clock::time_point mark_ = Clock::now();
};

/// The later shards. They do all that they can whenever the first looks for its messages.
class InlineShards final : public network::ShardGroup {
 public:
  InlineShards(const network::Wiring& trie, const std::shared_ptr<const network::ShardPlan>& plan,
               StepRecorder& recorder)
      : recorder_(recorder) {
    while (later_.size() + 1 < plan->size()) {
      poll_budget(1000);
      Shard& shard = later_.emplace_back(trie, network::lanes::widths().front());
      shard.begin(plan, later_.size(), this);
    }
    recorder.announce(0, 2 * plan->tokens.size());
  }

  void send(std::size_t shard, network::SharedMessage message) override {
    if (message->kind == ShardMessage::Kind::pass) {
      if (shard == 1) recorder_.announce(message->number + 1, 0);
    } else if (shard == 0) {
      recorder_.note_export(*message);
    }
    if (shard == 0) {
      inbox_.put(std::move(message));
    } else {
      later_[shard - 1].receive(std::move(message));
    }
  }

  void deliver_to(Shard& first) override {
    for (std::size_t index = later_.size(); index-- > 0;) {
      while (later_[index].step() == Progress::busy) check_budget();
    }
    inbox_.deliver_to(first);
  }

  network::DerivationFinder& finder(std::size_t shard) override {
    return later_[shard - 1].reader();
  }

 private:
  StepRecorder& recorder_;
  std::deque<Shard> later_;
  network::ShardInbox inbox_;
};

class InlineProvider final : public network::ShardProvider {
 public:
  InlineProvider(const network::Wiring& trie, const Machine& machine, StepRecorder& recorder)
      : trie_(trie), machine_(machine), recorder_(recorder) {}

  std::size_t offer(std::size_t length, bool heavy) override {
    if (machine_.only_heavy && !heavy) return 1;
    const std::size_t most = machine_.shards != 0 ? machine_.shards : machine_.processors;
    return std::clamp<std::size_t>(length / machine_.shard_words, 1, most == 0 ? SIZE_MAX : most);
  }

  std::unique_ptr<network::ShardGroup> start(std::shared_ptr<const network::ShardPlan> plan,
                                             Waker /*wake*/) override {
    return std::make_unique<InlineShards>(trie_, plan, recorder_);
  }

 private:
  const network::Wiring& trie_;
  const Machine& machine_;
  StepRecorder& recorder_;
};

void run_chart(network::ChartParser& parser, std::span<const Token> tokens, const Demand& demand) {
  parser.parse(tokens, demand);
  while (parser.advance() != Progress::done) check_budget();
}

std::string count_of(network::ChartParser& parser) {
  const std::optional<Answers> answers = parser.take_answers();
  return answers ? answers->count : TreeCounter().count(parser.forest());
}

/// Leaves out the passes that the first shard asked for and never made, as when there is no parse.
void index_steps(ShardRecording& made) {
  std::uint32_t phases = 1;
  for (const ShardStep& step : made.steps) {
    if (step.shard == 0 && step.kind == ShardStep::Kind::evaluate) phases = step.phase + 1;
  }
  std::erase_if(made.steps, [&](const ShardStep& step) { return step.phase >= phases; });
  for (std::uint32_t index = 0; const ShardStep& step : made.steps) {
    made.by_shard.resize(std::max<std::size_t>(made.shards(), step.shard + 1));
    made.columns.resize(made.shards(), std::vector<std::vector<std::uint32_t>>(phases));
    made.by_shard[step.shard].push_back(index);
    // What the first shard has filled before it proved heavy is filled again.
    if (step.kind == ShardStep::Kind::announce && step.phase == 0) made.columns[0][0].clear();
    if (step.kind == ShardStep::Kind::fill || step.kind == ShardStep::Kind::evaluate)
      made.columns[step.shard][step.phase].push_back(index);
    ++index;
  }
}

}  // namespace

ShardRecording record_shards(const network::Wiring& wiring, std::span<const Token> tokens,
                             const Machine& machine) {
  const std::size_t best = machine.best;
  ShardRecording made{.length = tokens.size()};
  const network::SentenceContext context{.wiring = &wiring};
  {
    StepRecorder recorder(made);
    network::ChartParser parser(
        context, {.shards = std::make_shared<InlineProvider>(wiring.trie(), machine, recorder),
                  .observer = &recorder});
    run_chart(parser, tokens,
              best == 0 ? Demand::count_only() : Demand::listing(best, true, false, false));
    if (best == 0) made.count = count_of(parser);
    recorder.finish();
  }
  if (best > 0) {
    network::ChartParser parser(context, {});
    run_chart(parser, tokens, Demand::count_only());
    made.count = count_of(parser);
  }
  index_steps(made);
  return made;
}

}  // namespace troupe::detail::simulation
