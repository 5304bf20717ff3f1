#include "agents/intersect/lcfrs_chart.hpp"

#include <algorithm>

#include "base/containers/graph.hpp"
#include "base/containers/sorted.hpp"
#include "base/limits/budget.hpp"
#include "forest/queries/ranker.hpp"

namespace troupe::detail::intersect {
namespace {

/// The scores of the sibling that an only child lacks.
constexpr double no_sibling = 0;

std::uint64_t with_state(std::uint64_t hash, std::uint32_t state) {
  hash = (hash + state + 1) * 0x9E3779B97F4A7C15U;
  return hash ^ hash >> 29U;
}

std::uint64_t hash_of_spans(std::span<const std::uint32_t> spans) {
  std::uint64_t hash = 0;
  for (const std::uint32_t state : spans) hash = with_state(hash, state);
  return hash;
}

std::uint64_t with_states(std::uint64_t hash, const std::uint32_t* own,
                          std::span<const std::uint32_t> indices) {
  for (const std::uint32_t index : indices) hash = with_state(hash, own[index]);
  return hash;
}

/// Of the boundaries that a child and its mother share, as one of the two has them.
std::uint64_t hash_of_shared(const YieldFunction& function, std::uint32_t child,
                             const std::uint32_t* own, bool is_mother) {
  std::uint64_t hash = 0;
  for (std::size_t i = 0; i < function.outer.size(); ++i) {
    if (function.outer[i].child == child)
      hash = with_state(hash, own[is_mother ? i : function.outer[i].index]);
  }
  return hash;
}

std::uint32_t state_at(const std::array<const std::uint32_t*, 2>& own,
                       YieldFunction::Boundary boundary) {
  return (boundary.child == 0 ? own[0] : own[1])[boundary.index];
}

}  // namespace

LcfrsChart::LcfrsChart(const BinaryLcfrs& rules, WordGraph graph, bool weighted)
    : rules_(rules),
      graph_(std::move(graph)),
      weighted_(weighted),
      candidates_(rules.functions.size()) {
  rank_states();
  add_words();
  for (const YieldFunction& function : rules_.functions) {
    if (function.rank > 0) continue;
    begun_.clear();
    for (const BinaryRule& rule : function.rules)
      begun_.push_back({rule.left, 0, weighted_ ? rule.log : 0});
    derive(function, {}, &no_sibling);
  }
}

void LcfrsChart::rank_states() {
  Graph<std::uint32_t>::Pairs backwards;
  for (const WordGraph::Arc& arc : graph_.arcs) backwards.emplace_back(arc.to, arc.from);
  const Components<std::uint32_t> components(Graph<std::uint32_t>(graph_.states, backwards));
  for (std::uint32_t state = 0; state < graph_.states; ++state) {
    ranks_.push_back(raw(components.of(state)));
    later_ranks_.push_back(ranks_.back() + (components.on_cycle(state) ? 0 : 1));
  }
}

std::vector<Symbol> LcfrsChart::words_between(std::uint32_t from, std::uint32_t to) const {
  std::vector<Symbol> words;
  const auto states = [](const WordGraph::Arc& arc) { return std::pair(arc.from, arc.to); };
  for (const WordGraph::Arc& arc : with_key(graph_.arcs, std::pair(from, to), states)) {
    if (arc.word != none<Symbol>) {
      words.push_back(arc.word);
      continue;
    }
    for (const Symbol word : rules_.language.grammar.words()) words.push_back(word);
  }
  sort_unique(words);
  return words;
}

void LcfrsChart::add_words() {
  const Grammar& grammar = rules_.language.grammar;
  for (const WordGraph::Arc& arc : graph_.arcs) {
    if (find(std::array{arc.from, arc.to}) != none<CellId>) continue;
    const CellId id = add_cell(std::array{arc.from, arc.to});
    std::vector<double>& own = cells_[id].scores;
    for (const Symbol word : words_between(arc.from, arc.to)) {
      poll_budget();
      if (rules_.slots[word] != none<std::uint32_t>) own[rules_.slots[word]] = 0;
      for (const RuleId rule : rules_.lexical_rules[word]) {
        double& score = own[rules_.slots[grammar.rule(rule).left]];
        score = std::max(score, weighted_ ? log_weight(grammar.rule(rule)) : 0);
      }
    }
    enqueue(id);
  }
}

/// Spans whose hash is taken have the next that is free.
CellId LcfrsChart::find(std::span<const std::uint32_t> spans) const {
  for (std::uint64_t hash = hash_of_spans(spans);; ++hash) {
    const auto found = by_spans_.find(hash);
    if (found == by_spans_.end()) return none<CellId>;
    if (std::ranges::equal(this->spans(found->second), spans)) return found->second;
  }
}

CellId LcfrsChart::add_cell(std::span<const std::uint32_t> spans) {
  const std::size_t fan_out = spans.size() / 2;
  const std::size_t slots = rules_.by_fan_out[fan_out].symbols.size();
  poll_budget(1 + slots / 64);
  const CellId id = cells_.add({.first = boundaries_.size(),
                                .fan_out = static_cast<std::uint16_t>(fan_out),
                                .scores = std::vector<double>(slots, absent)});
  boundaries_.insert(boundaries_.end(), spans.begin(), spans.end());
  for (std::uint64_t hash = hash_of_spans(spans); !by_spans_.try_emplace(hash, id).second;) ++hash;
  return id;
}

void LcfrsChart::enqueue(CellId id) {
  if (std::exchange(cells_[id].queued, true)) return;
  const auto own = spans(id);
  std::int64_t length = 0;
  for (std::size_t i = 0; i < own.size(); i += 2)
    length += std::int64_t{ranks_[own[i + 1]]} - ranks_[own[i]];
  // A rule with one child can only join spans, or keep them.
  agenda_.emplace(cells_[id].fan_out - (length * 65536), id);
}

bool LcfrsChart::run(std::uint64_t most) {
  for (const std::uint64_t before = actions_; !agenda_.empty() && actions_ - before < most;) {
    const CellId id = agenda_.top().second;
    agenda_.pop();
    take(id);
  }
  return agenda_.empty();
}

/// A cell that one of its own rules changes waits with the joins until it is taken again.
void LcfrsChart::take(CellId id) {
  cells_[id].queued = false;
  const auto& uses = rules_.by_fan_out[cells_[id].fan_out].uses;
  const bool again = std::exchange(cells_[id].taken, true);
  for (const BinaryLcfrs::Use use : uses) {
    if (cells_[id].queued && !again && rules_.functions[use.function].rank == 2) return;
    join(id, use, again);
  }
}

void LcfrsChart::join(CellId id, BinaryLcfrs::Use use, bool again) {
  const YieldFunction& function = rules_.functions[use.function];
  const std::uint32_t other = 1 - use.child;
  ++actions_;
  poll_budget(1 + function.rules.size() / 64);
  begun_.clear();
  const std::vector<double>& own_scores = cells_[id].scores;
  for (const BinaryRule& rule : function.rules) {
    const double score = own_scores[rule.children.at(use.child)];
    if (score == absent) continue;
    begun_.push_back({rule.left, function.rank == 2 ? rule.children.at(other) : 0,
                      weighted_ ? score + rule.log : 0});
  }
  if (begun_.empty()) return;

  const std::uint64_t key = with_states(0, boundaries(id), function.meetings.at(use.child));
  auto& alike = candidates_[use.function].at(use.child).by_meetings[key];
  if (!again || std::find(alike.rbegin(), alike.rend(), id) == alike.rend()) alike.push_back(id);
  std::array<const std::uint32_t*, 2> own{boundaries(id)};
  if (function.rank == 1) {
    if (fit(function, own)) derive(function, own, &no_sibling);
    return;
  }
  const Index& siblings = candidates_[use.function].at(other).by_meetings;
  const auto found = siblings.find(key);
  if (found == siblings.end()) return;
  actions_ += found->second.size();
  poll_budget(found->second.size() / 4);
  for (const CellId sibling : found->second) {
    own.at(use.child) = boundaries(id);
    own.at(other) = boundaries(sibling);
    if (fit(function, own)) derive(function, own, cells_[sibling].scores.data());
  }
}

bool LcfrsChart::fit(const YieldFunction& function,
                     const std::array<const std::uint32_t*, 2>& own) const {
  const auto is_in_order = [&](const YieldFunction::Neighbours& gap) {
    return (gap.apart ? later_ranks_ : ranks_)[state_at(own, gap.before)] <=
           ranks_[state_at(own, gap.after)];
  };
  const auto meets = [&](const YieldFunction::Neighbours& junction) {
    return state_at(own, junction.before) == state_at(own, junction.after);
  };
  return std::ranges::all_of(function.gaps, is_in_order) &&
         std::ranges::all_of(function.junctions, meets);
}

/// Applies the rules that are begun. An empty argument may lie at any state.
void LcfrsChart::derive(const YieldFunction& function,
                        const std::array<const std::uint32_t*, 2>& own, const double* sibling) {
  const auto first = std::ranges::find_if(
      begun_, [&](const BegunRule& rule) { return sibling[rule.sibling] != absent; });
  if (first == begun_.end()) return;
  made_.clear();
  for (const YieldFunction::Boundary boundary : function.outer)
    made_.push_back(boundary.child == none<std::uint32_t> ? 0 : state_at(own, boundary));
  for (bool more = true; std::exchange(more, false);) {
    CellId id = find({made_.data(), made_.size()});
    if (id == none<CellId>) id = add_cell({made_.data(), made_.size()});
    double* const scores = cells_[id].scores.data();
    bool changed = false;
    for (const BegunRule& rule : std::span(first, begun_.end())) {
      const double score = rule.score + sibling[rule.sibling];
      if (score <= scores[rule.left]) continue;
      scores[rule.left] = score;
      changed = true;
    }
    if (changed) enqueue(id);
    for (const std::size_t argument : function.empty_arguments) {
      poll_budget();
      made_[2 * argument] = made_[2 * argument + 1] = (made_[2 * argument] + 1) % graph_.states;
      more = made_[2 * argument] > 0;
      if (more) break;
    }
  }
}

std::vector<CellId> LcfrsChart::roots() const {
  std::vector<CellId> found;
  for (const std::uint32_t final : graph_.finals) {
    const CellId id = find(std::array{graph_.start, final});
    if (id != none<CellId> && scores(id)[rules_.slots[rules_.language.grammar.start()]] != absent)
      found.push_back(id);
  }
  return found;
}

const LcfrsChart::Index& LcfrsChart::by_mother(std::uint32_t function, std::uint32_t child) {
  Candidates& all = candidates_[function].at(child);
  if (!all.by_mother.empty()) return all.by_mother;
  const YieldFunction& own = rules_.functions[function];
  Index made;
  for (const auto& [key, alike] : all.by_meetings) {
    poll_budget(alike.size());
    for (const CellId id : alike) {
      const std::uint64_t hash = hash_of_shared(own, child, boundaries(id), false);
      made[child == 0 ? hash : with_states(hash, boundaries(id), own.meetings[1])].push_back(id);
    }
  }
  // In this order, trees do not depend on the order of a hash table.
  for (auto& [key, alike] : made) {
    std::sort(alike.begin(), alike.end(), [&](CellId a, CellId b) {
      return std::ranges::lexicographical_compare(spans(a), spans(b));
    });
  }
  return all.by_mother = std::move(made);
}

void LcfrsChart::for_each_split(CellId id, std::uint32_t function,
                                const std::function<void(Children)>& visit) {
  const YieldFunction& own = rules_.functions[function];
  const std::uint32_t* const mother = boundaries(id);
  const auto try_split = [&](Children children) {
    poll_budget();
    const std::array parts{boundaries(children[0]), boundaries(children[1])};
    for (std::size_t i = 0; i < own.outer.size(); ++i) {
      const bool is_empty = own.outer[i].child == none<std::uint32_t>;
      if (mother[i] != (is_empty ? mother[i ^ 1U] : state_at(parts, own.outer[i]))) return;
    }
    if (fit(own, parts)) visit(children);
  };
  const auto with_hash = [&](std::uint32_t child, std::uint64_t hash) {
    const Index& index = by_mother(function, child);
    const auto found = index.find(hash);
    return found == index.end() ? std::span<const CellId>()
                                : std::span(found->second.data(), found->second.size());
  };
  if (own.rank == 0) return try_split({none<CellId>, none<CellId>});
  const std::uint64_t shared = hash_of_shared(own, 1, mother, true);
  for (const CellId first : with_hash(0, hash_of_shared(own, 0, mother, true))) {
    if (own.rank == 1) {
      try_split({first, none<CellId>});
      continue;
    }
    for (const CellId second :
         with_hash(1, with_states(shared, boundaries(first), own.meetings[0])))
      try_split({first, second});
  }
}

}  // namespace troupe::detail::intersect
