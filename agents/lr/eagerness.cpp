#include "agents/lr/eagerness.hpp"

#include <algorithm>

#include "base/limits/budget.hpp"

namespace troupe::detail::lr {
namespace {

/// A graph that takes only the edges that close no cycle.
class LoopGuard {
 public:
  explicit LoopGuard(std::size_t size) : edges_(size), seen_(size) {}

  void force(Symbol from, Symbol to) { edges_[from].push_back(to); }

  /// Once the searches have taken long, it refuses every edge, which is safe.
  bool offer(Symbol from, Symbol to) {
    ++search_;
    for (std::vector<Symbol> todo{to}; !todo.empty();) {
      poll_budget();
      const Symbol symbol = todo.back();
      todo.pop_back();
      if (symbol == from || work_ > most_work) return false;
      if (std::exchange(seen_[symbol], search_) == search_) continue;
      todo.insert(todo.end(), edges_[symbol].begin(), edges_[symbol].end());
      work_ += edges_[symbol].size();
    }
    force(from, to);
    return true;
  }

 private:
  static constexpr std::size_t most_work = 20'000'000;

  Table<Symbol, std::vector<Symbol>> edges_;
  Table<Symbol, std::size_t> seen_;
  std::size_t search_ = 0;
  std::size_t work_ = 0;
};

/// The components of the graph from each rule's left side to its head, for the rules that pass.
Components<Symbol> head_loops(const Analysis& analysis, auto passes) {
  const Grammar& grammar = analysis.grammar();
  Graph<Symbol>::Pairs edges;
  for (const RuleId id : grammar.rules()) {
    const Rule& rule = grammar.rule(id);
    if (rule.length > 0 && analysis.usable(id) && passes(id)) {
      edges.emplace_back(rule.left, grammar.right(id)[rule.head]);
    }
  }
  return Components<Symbol>({grammar.symbol_count(), edges});
}

bool in_loop(const Grammar& grammar, const Components<Symbol>& loops, RuleId id) {
  return loops.of(grammar.rule(id).left) == loops.of(grammar.right(id)[grammar.rule(id).head]);
}

}  // namespace

EagerReductionPoints::EagerReductionPoints(const Items& items)
    : items_(&items),
      limits_(items.grammar().rule_count(), EagernessLimit::free),
      summaries_(items.size()),
      past_head_(items.size()) {
  find_ordinary();
  break_loops();
  summarise();
}

void EagerReductionPoints::find_ordinary() {
  const Analysis& analysis = items_->analysis();
  const Grammar& grammar = analysis.grammar();
  const auto opens = [&](RuleId id) { return grammar.rule(id).head < analysis.opening(id).size(); };
  const auto fills = [&](RuleId id) {
    return opens(id) &&
           grammar.rule(id).length - grammar.rule(id).head <= analysis.closing(id).size();
  };
  const Components<Symbol> left_loops = head_loops(analysis, opens);
  const Components<Symbol> cycles = head_loops(analysis, fills);
  for (const RuleId id : grammar.rules()) {
    const Rule& rule = grammar.rule(id);
    if (rule.length == 0 || !analysis.usable(id)) continue;
    if (fills(id) && in_loop(grammar, cycles, id)) {
      limits_[id] = EagernessLimit::cycle;
    } else if (analysis.nullable(grammar.right(id)[rule.head])) {
      limits_[id] = EagernessLimit::empty_head;
    } else if (rule.head > 0 && opens(id) && in_loop(grammar, left_loops, id)) {
      limits_[id] = EagernessLimit::hidden_loop;
    }
  }
}

/// A rule of one symbol cannot wait. Of the others, each that closes a loop does, in file order.
void EagerReductionPoints::break_loops() {
  const Grammar& grammar = items_->grammar();
  const auto leads = [&](RuleId id) { return grammar.rule(id).head == 0 && !ordinary(id); };
  const Components<Symbol> loops = head_loops(items_->analysis(), leads);
  LoopGuard guard(grammar.nonterminal_count());
  std::vector<RuleId> longer;
  for (const RuleId id : grammar.rules()) {
    const Rule& rule = grammar.rule(id);
    if (rule.length == 0 || !items_->analysis().usable(id) || !leads(id)) continue;
    if (!in_loop(grammar, loops, id)) continue;
    if (rule.length == 1) guard.force(rule.left, grammar.right(id).front());
    if (rule.length > 1) longer.push_back(id);
  }
  for (const RuleId id : longer) {
    if (!guard.offer(grammar.rule(id).left, grammar.right(id).front())) {
      limits_[id] = EagernessLimit::delayed;
    }
  }
}

void EagerReductionPoints::summarise() {
  const Grammar& grammar = items_->grammar();
  Graph<Symbol>::Pairs corners;
  for (const Item item : items_->ids()) {
    const Items::Entry& entry = (*items_)[item];
    if (entry.depth == 0) continue;
    for (const RuleId id : items_->rules(item)) {
      const Rule& rule = grammar.rule(id);
      if (rule.head < entry.depth) past_head_.insert(item);
      for (const bool attaches : {false, true}) {
        Summary& summary = summaries_[item][attaches ? 1 : 0];
        if (point(id, attaches) <= entry.depth && entry.depth < rule.length)
          summary.unfinished = id;
        if (cascades(id, entry.depth, attaches)) summary.cascading = id;
      }
    }
    if (entry.depth == 1 && past_head(item) && !grammar.is_word(entry.symbol)) {
      corners.emplace_back(entry.left, entry.symbol);
    }
  }
  // A root is unified with the start category, so even a sentence's first phrase attaches.
  if (grammar.features() != nullptr) past_head_.insert(items_->accept());
  head_corners_ = {grammar.nonterminal_count(), corners};
}

std::uint32_t EagerReductionPoints::point(RuleId rule, bool attaches) const {
  if (ordinary(rule)) return none<std::uint32_t>;
  const std::uint32_t head = items_->grammar().rule(rule).head;
  if (head > 0) return head + 1;
  return attaches && limits_[rule] == EagernessLimit::free ? 1 : 2;
}

/// The thesis's tables have more in the EAG column than its rules of section 3.5 put there: every
/// later symbol of a rule that is under way, and the last symbol of any rule. This follows the
/// tables.
bool EagerReductionPoints::cascades(RuleId rule, std::uint32_t depth, bool attaches) const {
  const Grammar& grammar = items_->grammar();
  if (ordinary(rule) || grammar.is_word(grammar.right(rule)[depth - 1])) return false;
  return depth >= point(rule, attaches) || depth == grammar.rule(rule).length;
}

}  // namespace troupe::detail::lr
