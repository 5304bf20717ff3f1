#include "agents/intersect/prefix_weights.hpp"

#include <map>

#include "base/limits/budget.hpp"
#include "grammar/model/reachable.hpp"
#include "troupe/error.hpp"

namespace troupe::detail::intersect {
namespace {

[[noreturn]] void refuse_infinite_sum(const Grammar& grammar) {
  throw Error(grammar.source() +
              ": the weights of all trees have no finite sum, so there are no probabilities; give "
              "each nonterminal's rules weights that sum to 1");
}

/// The rules of a weight above 0 that the start symbol leads to.
std::vector<RuleId> rules_in_trees(const Analysis& analysis) {
  std::vector<RuleId> rules;
  reachable_nonterminals(analysis, [&](RuleId id) {
    const bool has_weight = analysis.grammar().rule(id).weight != 0;
    if (has_weight) rules.push_back(id);
    return has_weight;
  });
  return rules;
}

/// Newton's method needs products of two, so each longer beginning of a rule is an unknown too.
std::vector<double> sums_by_newton(const Grammar& grammar, std::span<const RuleId> rules,
                                   double word) {
  std::size_t size = grammar.nonterminal_count();
  for (const RuleId id : rules) size += std::max<std::size_t>(grammar.right(id).size(), 2) - 2;
  QuadraticEquations equations(size);
  std::size_t unused = grammar.nonterminal_count();
  for (const RuleId id : rules) {
    QuadraticEquations::Term term{grammar.rule(id).weight, {size, size}};
    for (const Symbol child : grammar.right(id)) {
      if (grammar.is_word(child)) {
        term.factor *= word;
        continue;
      }
      if (term.unknowns[0] != size && term.unknowns[1] != size) {
        equations.add(unused, {1, term.unknowns});
        term.unknowns = {unused++, size};
      }
      term.unknowns.at(term.unknowns[0] == size ? 0 : 1) = raw(child);
    }
    if (term.factor > 0) equations.add(raw(grammar.rule(id).left), term);
  }
  std::optional<std::vector<double>> sums = equations.solve();
  if (!sums) refuse_infinite_sum(grammar);
  sums->resize(grammar.nonterminal_count());
  sums->resize(grammar.symbol_count(), word);
  return std::move(*sums);
}

/// For each symbol, the total weight of its trees if each word has the weight `word`. Plain
/// iteration suits a large grammar, but takes too long near the point where a sum becomes infinite.
std::vector<double> tree_sums(const Grammar& grammar, std::span<const RuleId> rules, double word) {
  constexpr int most_rounds = 5000;
  std::vector<double> sums(grammar.nonterminal_count());
  sums.resize(grammar.symbol_count(), word);
  for (int round = 0; round < most_rounds; ++round) {
    poll_budget(rules.size());
    std::vector<double> next(grammar.nonterminal_count());
    next.resize(sums.size(), word);
    for (const RuleId id : rules) {
      double product = grammar.rule(id).weight;
      for (const Symbol child : grammar.right(id)) product *= sums[raw(child)];
      if (!std::isfinite(next[raw(grammar.rule(id).left)] += product)) refuse_infinite_sum(grammar);
    }
    if (next == sums) return sums;
    sums = std::move(next);
  }
  return sums_by_newton(grammar, rules, word);
}

}  // namespace

class PrefixWeights::Pass {
 public:
  explicit Pass(const PrefixWeights& owner)
      : owner_(owner),
        grammar_(owner.language_.grammar),
        dots_(owner.dots_),
        sums_(dots_.size()),
        sentence_(owner.empty_sentence_) {
    std::vector<ScaledFloat> contexts(grammar_.nonterminal_count());
    contexts[raw(grammar_.start())] = ScaledFloat::one();
    owner_.left_corners_.solve(contexts);
    columns_.push_back({.contexts = std::move(contexts)});
  }

  /// Returns the weight of the sentences that begin with all words so far.
  ScaledFloat read(Token token) {
    const ScaledFloat prefix = scan(token);
    sentence_ = {};
    Column column{.contexts = std::vector<ScaledFloat>(grammar_.nonterminal_count())};
    while (!advanced_.empty()) {
      const auto latest = advanced_.extract(advanced_.begin());
      complete(latest.key(), latest.mapped());
      column.groups.emplace_back(latest.key(), take_sums());
    }
    for (const auto& [origin, items] : column.groups) {
      for (const auto& [dot, weight] : items) {
        if (grammar_.is_word(dots_[dot].next)) continue;
        ScaledFloat& context = column.contexts[raw(dots_[dot].next)];
        context = context + in_context(origin, dot, weight);
      }
    }
    owner_.left_corners_.solve(column.contexts);
    columns_.push_back(std::move(column));
    return prefix;
  }

  /// Of the words so far, as a whole sentence.
  ScaledFloat sentence() const { return sentence_; }

 private:
  /// Dots, each with the weight of its rule and of the words before it.
  using Items = std::vector<std::pair<std::uint32_t, ScaledFloat>>;

  struct Column {
    /// The items that end here and have words, by where they begin.
    std::vector<std::pair<std::size_t, Items>> groups;
    /// For each nonterminal, the weight of all that can stand around it if it begins here.
    std::vector<ScaledFloat> contexts;
  };

  ScaledFloat context_of(std::size_t origin, std::uint32_t dot) const {
    return columns_[origin].contexts[raw(dots_[dot].left)];
  }
  ScaledFloat in_context(std::size_t origin, std::uint32_t dot, ScaledFloat weight) const {
    return context_of(origin, dot) * weight * dots_[dot].rest;
  }

  ScaledFloat scan(Token token) {
    ScaledFloat prefix;
    const auto take = [&](std::size_t origin, std::uint32_t dot, ScaledFloat weight) {
      if (context_of(origin, dot).is_zero()) return;
      prefix = prefix + in_context(origin, dot, weight);
      advanced_[origin].emplace_back(dot, weight);
    };
    for (const Symbol word : owner_.language_.lexicon.words_of(token)) {
      for (const std::uint32_t dot : owner_.openings_[word])
        take(columns_.size() - 1, dot, dots_[dot].lead);
      for (const auto& [origin, items] : columns_.back().groups) {
        for (const auto& [dot, weight] : items) {
          if (dots_[dot].next == word) take(origin, dot, weight);
        }
      }
    }
    return prefix;
  }

  /// Adds the items after `dot`. Returns the weight with which the rule ends there.
  ScaledFloat advance(std::uint32_t dot, ScaledFloat weight) {
    for (++dot; dots_[dot].next != none<Symbol> && !weight.is_zero(); ++dot) {
      if (sums_[dot].is_zero()) touched_.push_back(dot);
      sums_[dot] = sums_[dot] + weight;
      weight = weight * dots_[dot].empty;
    }
    return weight;
  }

  /// Finishes the span from `origin` to here, whose `items` have just got a symbol that is shorter.
  void complete(std::size_t origin, const Items& items) {
    std::vector<ScaledFloat> inside(grammar_.nonterminal_count());
    poll_budget(1 + items.size() + inside.size());
    for (const auto& [dot, weight] : items) {
      ScaledFloat& own = inside[raw(dots_[dot].left)];
      own = own + advance(dot, weight);
    }
    owner_.only_children_.solve(inside);
    if (origin == 0) sentence_ = inside[raw(grammar_.start())];
    for (const Symbol symbol : grammar_.nonterminals()) {
      if (inside[raw(symbol)].is_zero()) continue;
      for (const std::uint32_t dot : owner_.openings_[symbol]) {
        if (!context_of(origin, dot).is_zero()) advance(dot, dots_[dot].lead * inside[raw(symbol)]);
      }
    }
    for (const auto& [earlier, waiting] : columns_[origin].groups) {
      poll_budget(1 + waiting.size() / 8);
      Items* longer = nullptr;
      for (const auto& [dot, weight] : waiting) {
        const Symbol next = dots_[dot].next;
        if (grammar_.is_word(next) || inside[raw(next)].is_zero()) continue;
        if (longer == nullptr) longer = &advanced_[earlier];
        longer->emplace_back(dot, weight * inside[raw(next)]);
      }
    }
  }

  Items take_sums() {
    Items items;
    items.reserve(touched_.size());
    for (const std::uint32_t dot : touched_) items.emplace_back(dot, std::exchange(sums_[dot], {}));
    touched_.clear();
    return items;
  }

  const PrefixWeights& owner_;
  const Grammar& grammar_;
  const std::vector<Dot>& dots_;
  std::vector<Column> columns_;
  std::map<std::size_t, Items, std::greater<>> advanced_;  // past their dots, by where they begin
  std::vector<ScaledFloat> sums_;                          // by dot, for one span
  std::vector<std::uint32_t> touched_;
  ScaledFloat sentence_;
};

PrefixWeights::PrefixWeights(const Language& language)
    : language_(language),
      left_corners_(language.grammar.nonterminal_count()),
      only_children_(language.grammar.nonterminal_count()) {
  const Grammar& grammar = language.grammar;
  const std::vector<RuleId> rules = rules_in_trees(language.analysis);
  const std::vector<double> totals = tree_sums(grammar, rules, 1);
  const std::vector<double> empties = tree_sums(grammar, rules, 0);
  total_ = ScaledFloat::of(totals[raw(grammar.start())]);
  empty_sentence_ = ScaledFloat::of(empties[raw(grammar.start())]);
  if (total_.is_zero()) throw Error(grammar.source() + ": no sentence has a weight above 0");
  for (const RuleId id : rules) {
    if (std::ranges::all_of(grammar.right(id),
                            [&](Symbol child) { return totals[raw(child)] > 0; }))
      add_rule(id, totals, empties);
  }
  Lists<Symbol, std::uint32_t>::Pairs pairs;
  for (std::uint32_t dot = 0; dot < dots_.size(); ++dot) {
    if (!dots_[dot].lead.is_zero()) pairs.emplace_back(dots_[dot].next, dot);
  }
  openings_ = {grammar.symbol_count(), pairs};
  if (!left_corners_.eliminate() || !only_children_.eliminate()) refuse_infinite_sum(grammar);
}

void PrefixWeights::add_rule(RuleId id, std::span<const double> totals,
                             std::span<const double> empties) {
  const Grammar& grammar = language_.grammar;
  const Symbol left = grammar.rule(id).left;
  const std::size_t first = dots_.size();
  ScaledFloat lead = ScaledFloat::of(grammar.rule(id).weight);
  for (const Symbol child : grammar.right(id)) {
    dots_.push_back({left, child, lead, {}, ScaledFloat::of(empties[raw(child)])});
    lead = lead * dots_.back().empty;
  }
  ScaledFloat rest = ScaledFloat::one();
  ScaledFloat empty_rest = rest;
  for (std::size_t at = dots_.size(); at-- > first;) {
    Dot& dot = dots_[at];
    dot.rest = rest;
    if (!dot.lead.is_zero() && !grammar.is_word(dot.next)) {
      left_corners_.add(raw(dot.next), raw(left), dot.lead * rest);
      if (!empty_rest.is_zero())
        only_children_.add(raw(left), raw(dot.next), dot.lead * empty_rest);
    }
    rest = rest * ScaledFloat::of(totals[raw(dot.next)]);
    empty_rest = empty_rest * dot.empty;
  }
  dots_.push_back({left, none<Symbol>});
}

std::vector<double> PrefixWeights::logs_of(std::span<const Token> sentence) const {
  Pass pass(*this);
  std::vector<double> logs;
  for (const Token token : sentence) logs.push_back((pass.read(token) / total_).log());
  logs.push_back((pass.sentence() / total_).log());
  return logs;
}

}  // namespace troupe::detail::intersect
