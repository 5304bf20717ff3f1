#include "simulation/track.hpp"

#include <algorithm>

namespace troupe::detail::simulation {
namespace {

using network::Kind;
using network::Message;
using network::Ref;

/// Of a forest with one root and one choice for each node.
std::uint32_t height_of(const Forest& forest) {
  const Components<NodeId> order(forest.graph());
  Table<NodeId, std::uint32_t> heights(forest.size());
  for (const Component component : order.ids()) {
    const NodeId id = order.members(component).front();
    if (forest.node(id).is_word()) continue;
    for (const NodeId part : forest.choices(id).front().parts) {
      if (part != none<NodeId>) heights[id] = std::max(heights[id], heights[part]);
    }
    if (!forest.node(id).is_run()) ++heights[id];
  }
  return heights[forest.roots.front()];
}

}  // namespace

/// Keeps what the sentence posts for the simulator, which does the delivering.
class Track::Feed final : public network::Carrier {
 public:
  explicit Feed(Track& track) : track_(track) {}

  void begin(const network::Context& context) override {
    for (Processors& partition : track_.partitions_) partition.open(track_.tag_, context);
  }

  void end() override {
    for (Processors& partition : track_.partitions_) partition.close(track_.tag_);
  }

  void post(network::Outbox& outbox) override {
    outbox.drain([&](const Message& message) {
      // Roots are seen where they are made, so the manager subscribes only to start predictions.
      if (message.kind == Kind::subscribe && !track_.sentence_.context().pruned) return;
      track_.inputs_.push_back({0, message});
    });
  }

  Progress advance() override { return Progress::done; }

  network::Memory& memory(network::AgentId agent) override {
    return track_.partitions_[track_.layout_[agent].partition].share(track_.tag_).memory;
  }

  Traffic take_traffic() override { return {}; }

 private:
  Track& track_;
};

Track::Track(std::uint32_t tag, const Layout& layout, std::deque<Processors>& partitions)
    : tag_(tag),
      layout_(layout),
      partitions_(partitions),
      sentence_(std::make_unique<Feed>(*this)) {}

void Track::begin(const network::Context& context, std::span<const Token> tokens) {
  sentence_.begin(context, tokens);
  for (Processors& partition : partitions_) partition.share(tag_).end = sentence_.last_position();
  for (auto& [word, message] : inputs_) {
    word = sentence_.offset(message.from);
    if (message.kind == Kind::position && word > 0) --word;
  }
  for (std::size_t at = 0; at < tokens.size(); ++at) {
    if (!is_word(tokens[at])) inputs_.push_back({at, {network::manager, Kind::stray}});
  }
  std::ranges::stable_sort(inputs_, {}, &Input::word);
}

void Track::open(const network::Context& context) {
  sentence_.begin(context, std::span<const Token>());
}

void Track::end() {
  sentence_.end();
  standing_.clear();
}

Tally Track::tally() {
  Tally sum;
  for (Processors& partition : partitions_) sum += partition.share(tag_).tally;
  return sum;
}

Timing Track::take(std::vector<Root>& roots) {
  Timing timing{.length = sentence_.tokens().size(), .tally = tally()};
  for (Processors& partition : partitions_) {
    Processors::Share& share = partition.share(tag_);
    roots.insert(roots.end(), share.roots.begin(), share.roots.end());
    share.roots.clear();
    share.tally = {};
  }
  return timing;
}

Timing Track::time_sentence() {
  std::vector<Root> roots;
  Timing timing = take(roots);
  if (roots.empty()) return timing;
  std::ranges::sort(roots, {},
                    [](const Root& root) { return std::pair(root.time, root.tree.ref); });
  timing.first_tree = roots.front().time;
  if (sentence_.context().apart) {
    for (const Root& root : roots) timing.tree_times.push_back(root.time);
    timing.count = std::to_string(roots.size());
    timing.last_tree = roots.back().time;
    timing.first_height = raw(roots.front().tree.ref);
    return timing;
  }

  std::vector<Ref> refs(roots.size());
  std::ranges::transform(roots, refs.begin(), [](const Root& root) { return root.tree.ref; });
  sentence_.collect(start(), refs);
  timing.count = counter_.count(sentence_.forest(), sentence_.forest().take_unchanged());
  Time last = 0;
  for (const network::Collector::Source& source : sentence_.collector().sources()) {
    const Processors::Share& share = partitions_[layout_[source.agent].partition].share(tag_);
    last = std::max(last, share.link_times[share.memory.nodes[source.ref].links]);
  }
  timing.last_tree = last;
  timing.first_height = height_of(sentence_.first_derivation(start(), refs.front()));
  return timing;
}

Timing Track::time_request() {
  std::vector<Root> roots;
  Timing timing = take(roots);
  for (const auto& [time, tree] : roots) {
    const auto root = standing_.try_emplace({tree.to, tree.value, tree.ref}).first;
    if ((root->second += tree.anti ? -1 : 1) == 0) standing_.erase(root);
  }
  std::vector<Ref> refs;
  std::int64_t trees = 0;
  for (auto root = standing_.lower_bound({sentence_.last_position(), {}, {}});
       root != standing_.end() && std::get<0>(root->first) == sentence_.last_position(); ++root) {
    refs.push_back(std::get<Ref>(root->first));
    trees += root->second;
  }
  if (sentence_.context().apart) {
    timing.count = std::to_string(trees);
  } else {
    sentence_.collect(start(), refs);
    timing.count = counter_.count(sentence_.forest(), sentence_.forest().take_unchanged());
  }
  return timing;
}

}  // namespace troupe::detail::simulation
