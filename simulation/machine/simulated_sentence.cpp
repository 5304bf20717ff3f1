#include "simulation/machine/simulated_sentence.hpp"

#include <algorithm>

#include "base/limits/budget.hpp"

namespace troupe::detail::simulation {
namespace {

using network::ForestBuilder;
using network::ItemName;
using network::Kind;
using network::MemoryReader;
using network::Message;

}  // namespace

/// Keeps what the sentence posts for the simulator, which does the delivering.
class SimulatedSentence::InputTransport final : public network::Transport {
 public:
  explicit InputTransport(SimulatedSentence& owner) : owner_(owner) {}

  void begin(const network::SentenceContext& context) override {
    for (ProcessorModel& partition : owner_.partitions_) partition.open(owner_.tag_, context);
  }

  void end() override {
    for (ProcessorModel& partition : owner_.partitions_) partition.close(owner_.tag_);
  }

  void post(network::Outbox& outbox) override {
    outbox.drain([&](const Message& message) {
      // Roots are seen where they are made, so the manager subscribes only to start predictions.
      if (message.kind == Kind::subscribe && !owner_.sentence_.context().pruned) return;
      owner_.inputs_.push_back({0, message});
    });
  }

  Progress advance() override { return Progress::done; }

  network::AgentMemory& memory(network::AgentId agent) override {
    return owner_.partitions_[owner_.layout_[agent].partition].sentence_state(owner_.tag_).memory;
  }

  bool takes_blocks() const override { return false; }

  std::vector<const network::AgentMemory*> all_items() override {
    std::vector<const network::AgentMemory*> all;
    for (ProcessorModel& partition : owner_.partitions_)
      all.push_back(&partition.sentence_state(owner_.tag_).memory);
    return all;
  }

  MessageCounts take_message_counts() override { return {}; }

 private:
  SimulatedSentence& owner_;
};

SimulatedSentence::SimulatedSentence(std::uint32_t tag, const MachineLayout& layout,
                                     std::deque<ProcessorModel>& partitions)
    : tag_(tag),
      layout_(layout),
      partitions_(partitions),
      sentence_(std::make_unique<InputTransport>(*this)) {}

void SimulatedSentence::begin(const network::SentenceContext& context,
                              std::span<const Token> tokens) {
  is_edited_ = false;
  sentence_.begin(context, tokens);
  for (ProcessorModel& partition : partitions_)
    partition.sentence_state(tag_).end = sentence_.last_position();
  for (auto& [word, message] : inputs_) {
    word = sentence_.offset(message.from);
    if (message.kind == Kind::position && word > 0) --word;
  }
  for (std::size_t at = 0; at < tokens.size(); ++at) {
    if (!is_word(tokens[at])) inputs_.push_back({at, {network::manager, Kind::stray}});
  }
  std::ranges::stable_sort(inputs_, {}, &Input::word);
}

void SimulatedSentence::open(const network::SentenceContext& context) {
  is_edited_ = true;
  sentence_.begin(context, std::span<const Token>());
}

void SimulatedSentence::end() {
  sentence_.end();
  root_counts_.clear();
  critical_path_.reset();
}

void SimulatedSentence::find_critical_path(const Setup& setup, Timing& timing) {
  const auto inputs = std::exchange(taken_, {});
  if (!setup.wants_critical_path) return;
  if (!is_edited_) {
    // The real run's items are no longer needed, so the second run takes their room.
    std::vector<network::AgentMemory*> memories;
    for (ProcessorModel& partition : partitions_)
      memories.emplace_back(&partition.sentence_state(tag_).memory)->clear();
    return CriticalPathFinder(setup, layout_, sentence_.context(), memories).run(inputs, timing);
  }
  if (!critical_path_)
    critical_path_ = std::make_unique<CriticalPathFinder>(setup, layout_, sentence_.context());
  critical_path_->run(inputs, timing);
  // An edited sentence's positions are names, and no offsets.
  for (CriticalStep& step : timing.critical_steps) step.from = step.to = 0;
}

Totals SimulatedSentence::totals() {
  Totals sum;
  for (ProcessorModel& partition : partitions_) sum += partition.sentence_state(tag_).totals;
  return sum;
}

Timing SimulatedSentence::take(std::vector<RootTree>& roots) {
  Timing timing{.length = sentence_.tokens().size(), .totals = totals()};
  for (ProcessorModel& partition : partitions_) {
    ProcessorModel::SentenceState& state = partition.sentence_state(tag_);
    roots.insert(roots.end(), state.roots.begin(), state.roots.end());
    state.roots.clear();
    state.totals = {};
  }
  return timing;
}

ProcessorModel::SentenceState& SimulatedSentence::state_of(network::Owner owner) {
  const network::AgentId maker = MemoryReader::maker_of(*sentence_.context().wiring, owner);
  return partitions_[layout_[maker].partition].sentence_state(tag_);
}

/// Of the derivation with which a nonterminal's tree or a rule's prefix was first made.
std::array<ItemName, 2> SimulatedSentence::first_parts(const ItemName& item) {
  const network::Wiring& wiring = *sentence_.context().wiring;
  const ProcessorModel::SentenceState& state = state_of(item.owner);
  const network::ItemId ref = state.memory.nodes.find(item);
  if (is_agent(item.owner)) {
    const network::Agent& agent = wiring[id_at<network::AgentId>(raw(item.owner))];
    const auto [split, before, own] = state.histories[ref].first;
    const auto at = id_at<network::Position>(split);
    return {MemoryReader::passed_by(wiring, agent.previous, item.from, at, id_at<ValueId>(before)),
            {network::owner_of(agent.symbol), at, item.to, id_at<ValueId>(own)}};
  }
  network::Link oldest{};
  state.memory.for_each_link(state.memory.nodes[ref],
                             [&](const network::Link& link) { oldest = link; });
  const network::AgentId last = wiring.last(id_at<RuleId>(oldest.first));
  if (last == none<network::AgentId>) return {};
  return {MemoryReader::passed_by(wiring, last, item.from, item.to, id_at<ValueId>(oldest.second)),
          {}};
}

/// In rules, of the tree that has those derivations throughout.
std::uint32_t SimulatedSentence::first_height(const ItemName& root) {
  const Grammar& grammar = sentence_.context().wiring->language().grammar;
  boost::unordered_flat_map<ItemName, std::uint32_t> heights{{ItemName(), 0}};
  for (std::vector<ItemName> todo{root}; !todo.empty();) {
    poll_budget();
    const ItemName item = todo.back();
    const Symbol symbol = symbol_of(item.owner);
    const bool is_leaf = symbol != none<Symbol> && grammar.is_word(symbol);
    const auto parts = is_leaf ? std::array<ItemName, 2>() : first_parts(item);
    const auto open =
        std::ranges::find_if(parts, [&](const ItemName& part) { return !heights.contains(part); });
    if (open != parts.end()) {
      todo.push_back(*open);
      continue;
    }
    const std::uint32_t below = std::max(heights.at(parts[0]), heights.at(parts[1]));
    heights.emplace(item, is_leaf || symbol == none<Symbol> ? below : below + 1);
    todo.pop_back();
  }
  return heights.at(root);
}

std::string SimulatedSentence::count(std::span<const ItemName> roots) {
  sentence_.collect(roots, ForestBuilder::usual_spare);
  return counter_.count(sentence_.forest(), sentence_.forest().take_unchanged());
}

Timing SimulatedSentence::time_sentence() {
  std::vector<RootTree> roots;
  Timing timing = take(roots);
  if (roots.empty()) return timing;
  std::ranges::sort(roots, {},
                    [](const RootTree& root) { return std::pair(root.time, root.tree.note); });
  timing.first_tree = roots.front().time;
  if (sentence_.context().each_tree) {
    for (const RootTree& root : roots) timing.tree_times.push_back(root.time);
    timing.count = std::to_string(roots.size());
    timing.last_tree = roots.back().time;
    timing.first_height = roots.front().tree.note;
    return timing;
  }

  std::vector<ItemName> names;
  names.reserve(roots.size());
  for (const auto& [time, tree] : roots)
    names.push_back({network::owner_of(start()), tree.from, tree.to, tree.value});
  timing.count = count(names);
  // Counting has met every node that the roots reach.
  Time last = 0;
  for (const NodeId id : sentence_.forest().ids()) {
    const ItemName& name = sentence_.builder().name(id);
    const ProcessorModel::SentenceState& state = state_of(name.owner);
    last = std::max(last, state.histories[state.memory.nodes.find(name)].last);
  }
  timing.last_tree = last;
  timing.first_height = first_height(names.front());
  return timing;
}

Timing SimulatedSentence::time_request() {
  std::vector<RootTree> roots;
  Timing timing = take(roots);
  for (const auto& [time, tree] : roots) {
    const auto root = root_counts_.try_emplace({tree.to, tree.value}).first;
    if ((root->second += tree.anti ? -1 : 1) == 0) root_counts_.erase(root);
  }
  std::vector<ItemName> names;
  std::int64_t trees = 0;
  for (auto root = root_counts_.lower_bound({sentence_.last_position(), {}});
       root != root_counts_.end() && root->first.first == sentence_.last_position(); ++root) {
    names.push_back({network::owner_of(start()), {}, root->first.first, root->first.second});
    trees += root->second;
  }
  timing.count = sentence_.context().each_tree ? std::to_string(trees) : count(names);
  return timing;
}

}  // namespace troupe::detail::simulation
