#include "grammar/model/operand_order.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "base/containers/graph.hpp"
#include "base/containers/sorted.hpp"

namespace troupe::detail {

OperandOrder::OperandOrder(std::size_t size, std::vector<Pair> pairs) : pairs_(std::move(pairs)) {
  if (pairs_.empty()) return;
  sort_unique(pairs_);
  Graph<std::uint32_t>::Pairs backwards;
  for (const auto& [first, second] : pairs_) backwards.emplace_back(second, first);
  const Graph<std::uint32_t> graph(size, backwards);
  successors_.resize(size);
  for (std::uint32_t operand = 0; operand < size; ++operand) {
    flood(graph, graph[operand], precedes_.emplace_back(size));
    for (const std::uint32_t before : predecessors_.emplace_back(precedes_.back().members()))
      successors_[before].push_back(operand);
  }
}

OperandOrder::Operands OperandOrder::cycle_in(std::size_t size, const std::vector<Pair>& pairs) {
  const Graph<std::uint32_t> graph(size, pairs);
  const Components<std::uint32_t> components(graph);
  const auto on_cycle = std::ranges::find_if(
      pairs, [&](const Pair& pair) { return components.on_cycle(pair.first); });
  if (on_cycle == pairs.end()) return {};
  Operands path;
  std::uint32_t at = on_cycle->first;
  while (std::ranges::count(path, at) == 0) {
    path.push_back(at);
    at = *std::ranges::find(graph[at], components.of(at),
                            [&](std::uint32_t next) { return components.of(next); });
  }
  return {std::ranges::find(path, at), path.end()};
}

OperandOrder::Operands OperandOrder::sorted(std::size_t size) const {
  Operands all(size);
  std::iota(all.begin(), all.end(), 0);
  std::ranges::stable_sort(all, {}, [&](std::uint32_t own) { return predecessors(own).size(); });
  return all;
}

OperandOrder::Split OperandOrder::split(const Operands& operands) const {
  const auto cut_at = [&](Split::Kind kind, std::size_t at) {
    const auto middle = operands.begin() + static_cast<std::ptrdiff_t>(at);
    return Split{kind, {operands.begin(), middle}, {middle, operands.end()}};
  };
  const std::size_t size = operands.size();
  if (empty()) return cut_at(Split::Kind::parallel, size / 2);
  poll_budget(size * size / 16);
  const auto imbalance = [&](std::size_t at) { return std::max(at, size - at); };
  std::size_t best = 0;
  // `reach` is the last operand that one of those before the cut does not precede.
  for (std::size_t cut = 1, reach = 0; cut < size; ++cut) {
    for (std::size_t later = cut; later < size; ++later) {
      if (!precedes(operands[cut - 1], operands[later])) reach = std::max(reach, later);
    }
    if (reach < cut && imbalance(cut) < imbalance(best)) best = cut;
  }
  return best > 0 ? cut_at(Split::Kind::series, best) : split_in_parallel(operands);
}

/// Each connected part of the order goes to the group that is smaller so far.
OperandOrder::Split OperandOrder::split_in_parallel(const Operands& operands) const {
  std::vector<int> groups(operands.size(), -1);
  std::array<std::size_t, 2> sizes{};
  for (std::size_t seed = 0; seed < operands.size(); ++seed) {
    if (groups[seed] >= 0) continue;
    const int group = groups[seed] = sizes[1] < sizes[0] ? 1 : 0;
    for (std::vector todo{seed}; !todo.empty(); ++sizes.at(static_cast<std::size_t>(group))) {
      const std::uint32_t own = operands[todo.back()];
      todo.pop_back();
      for (std::size_t i = 0; i < operands.size(); ++i) {
        if (groups[i] >= 0 || !(precedes(own, operands[i]) || precedes(operands[i], own))) continue;
        groups[i] = group;
        todo.push_back(i);
      }
    }
  }
  Split split{sizes[1] == 0 ? Split::Kind::prime : Split::Kind::parallel};
  for (std::size_t i = 0; i < operands.size(); ++i)
    (groups[i] == 0 ? split.first : split.second).push_back(operands[i]);
  return split;
}

OperandOrder OperandOrder::among(const Operands& operands) const {
  std::vector<Pair> pairs;
  for (std::uint32_t i = 0; !empty() && i < operands.size(); ++i) {
    for (std::uint32_t j = 0; j < operands.size(); ++j) {
      if (precedes(operands[i], operands[j])) pairs.emplace_back(i, j);
    }
  }
  return {operands.size(), std::move(pairs)};
}

std::string OperandOrder::spell() const {
  std::string text;
  for (const auto& [first, second] : pairs_)
    text += fmt::format("{}{}<{}", text.empty() ? " {" : ", ", first + 1, second + 1);
  return empty() ? text : text + '}';
}

}  // namespace troupe::detail
