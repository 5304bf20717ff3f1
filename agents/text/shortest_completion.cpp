#include "agents/text/shortest_completion.hpp"

#include <fmt/format.h>

#include "base/containers/least_first.hpp"

namespace troupe::detail::text {
namespace {

constexpr std::uint64_t too_long = ShortestTrees::too_long;

}  // namespace

ShortestCompletions::ShortestCompletions(const lr::Items& items)
    : items_(&items),
      shortest_(items.grammar()),
      rests_(items.size(), UINT64_MAX),
      children_(items.size(), none<lr::Item>) {
  for (std::size_t i = items.size(); i-- > 0;) {
    const auto item = id_at<lr::Item>(i);
    const lr::Items::Entry& entry = items[item];
    if (entry.rule != none<RuleId> || !items.has_children(item)) {
      rests_[item] = 0;
      children_[item] = none<lr::Item>;
    }
    if (entry.depth == 0) continue;
    const std::uint64_t rest = std::min(shortest_.lengths[entry.symbol] + rests_[item], too_long);
    if (rest > rests_[entry.parent]) continue;
    rests_[entry.parent] = rest;
    children_[entry.parent] = item;
  }
}

std::vector<Symbol> ShortestCompletions::of(const PrefixRecognizer& recognizer, Prefix prefix,
                                            std::size_t most) const {
  const lr::Items& items = *items_;
  // The dot of `item` is at `vertex`, and the rest of its rule has been paid for.
  struct Step {
    Prefix vertex;
    lr::Item item;
    lr::Item finished;  // whose rest this step has added, if any
    std::size_t before;
  };
  std::vector<Step> steps;
  LeastFirst<std::pair<std::uint64_t, std::size_t>> queue;
  const auto offer = [&](std::uint64_t length, const Step& step) {
    queue.emplace(length + (step.finished == none<lr::Item> ? 0 : rests_[step.finished]),
                  steps.size());
    steps.push_back(step);
  };
  recognizer.each_top(prefix, [&](Prefix top) {
    for (const lr::KernelItem dot : recognizer.state(top)->kernel)
      offer(0, {top, dot.item(), dot.item(), SIZE_MAX});
  });
  boost::unordered_flat_set<std::uint64_t> done;
  while (steps[queue.top().second].item != items.start()) {
    const std::uint64_t length = queue.top().first;
    const std::size_t index = queue.top().second;
    queue.pop();
    poll_budget();
    const Step step = steps[index];
    if (!done.insert(pair_key(step.vertex, step.item)).second) continue;
    const lr::Items::Entry& entry = items[step.item];
    if (entry.depth > 0) {
      recognizer.each_below(step.vertex, [&](Prefix below) {
        offer(length, {below, entry.parent, none<lr::Item>, index});
      });
      continue;
    }
    for (const lr::KernelItem dot :
         recognizer.states().go(*recognizer.state(step.vertex), entry.left)->kernel)
      offer(length, {step.vertex, items[dot.item()].parent, dot.item(), index});
  }
  if (std::min<std::uint64_t>(queue.top().first, most) >= too_long) {
    throw LimitError(
        fmt::format("completing the sentence is past the limit of {} words", limits::words));
  }
  std::vector<lr::Item> finished;
  for (std::size_t index = queue.top().second; index != SIZE_MAX; index = steps[index].before) {
    if (steps[index].finished != none<lr::Item>) finished.push_back(steps[index].finished);
  }
  std::vector<Symbol> words;
  std::ranges::reverse(finished);
  for (const lr::Item item : finished) spell_rest(item, most, words);
  return words;
}

void ShortestCompletions::spell_rest(lr::Item item, std::size_t most,
                                     std::vector<Symbol>& words) const {
  const Grammar& grammar = items_->grammar();
  for (item = children_[item]; item != none<lr::Item>; item = children_[item]) {
    for (std::vector<Symbol> todo{(*items_)[item].symbol}; !todo.empty() && words.size() < most;) {
      const Symbol symbol = todo.back();
      todo.pop_back();
      poll_budget();
      if (grammar.is_word(symbol)) {
        words.push_back(symbol);
      } else if (shortest_.lengths[symbol] > 0) {
        const auto right = grammar.right(shortest_.rules[symbol]);
        todo.insert(todo.end(), right.rbegin(), right.rend());
      }
    }
  }
}

}  // namespace troupe::detail::text
