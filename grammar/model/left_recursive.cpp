#include "grammar/model/left_recursive.hpp"

#include <map>

namespace troupe::detail {
namespace {

class RightCornerTransform {
 public:
  explicit RightCornerTransform(const Analysis& analysis) : grammar_(analysis.grammar()) {
    Graph<Symbol>::Pairs edges;
    for (const RuleId rule : grammar_.rules()) {
      if (!analysis.usable(rule)) continue;
      rules_.push_back(rule);
      if (last_of(rule) != none<Symbol>) edges.emplace_back(left_of(rule), last_of(rule));
    }
    cycles_ = Components<Symbol>({grammar_.nonterminal_count(), edges});
    find_entries();
  }

  std::optional<Grammar> run() && {
    for (const Symbol symbol : grammar_.nonterminals()) variants_.origins.add(number_of(symbol));
    for (const auto& [cycle, entries] : entries_) {
      for (const Symbol entry : entries) {
        for (const Symbol member : cycles_.members(cycle))
          beginnings_[{entry, member}] = variants_.origins.add(member);
      }
    }
    if (beginnings_.empty()) return std::nullopt;
    for (const RuleId rule : rules_) {
      const auto entries = entries_.find(cycles_.of(left_of(rule)));
      if (entries == entries_.end()) {
        add(rule, number_of(left_of(rule)), none<Symbol>, grammar_.right(rule));
        continue;
      }
      for (const Symbol entry : entries->second) add_left_recursive(rule, entry);
    }
    return Grammar(grammar_).with_variants(variants_);
  }

 private:
  Symbol left_of(RuleId rule) const { return grammar_.rule(rule).left; }
  /// None unless the rule ends in a nonterminal.
  Symbol last_of(RuleId rule) const {
    const auto right = grammar_.right(rule);
    return right.empty() || grammar_.is_word(right.back()) ? none<Symbol> : right.back();
  }
  bool recurses(RuleId rule) const {
    return last_of(rule) != none<Symbol> && cycles_.of(last_of(rule)) == cycles_.of(left_of(rule));
  }
  /// The start symbol changes places with the first, and the words follow the new nonterminals.
  Symbol number_of(Symbol symbol) const {
    if (grammar_.is_word(symbol)) return id_at<Symbol>(raw(symbol) + beginnings_.size());
    return symbol == grammar_.start() ? Symbol{} : symbol == Symbol{} ? grammar_.start() : symbol;
  }

  /// Finds the symbols on each cycle that are also used in other ways than to go round it.
  void find_entries() {
    Bits<Symbol> used(grammar_.symbol_count());
    used.insert(grammar_.start());
    Table<Component, std::size_t> sizes(cycles_.size());
    Table<Component, bool> ambiguous(cycles_.size());
    for (const RuleId rule : rules_) {
      const auto right = grammar_.right(rule);
      for (const Symbol symbol : right.first(right.size() - (recurses(rule) ? 1 : 0)))
        used.insert(symbol);
      const Component cycle = cycles_.of(left_of(rule));
      ++sizes[cycle];
      if (recurses(rule) && right.front() == right.back() && right.front() == left_of(rule))
        ambiguous[cycle] = true;
    }
    std::size_t room = 4 * rules_.size() + 1000;
    for (const Component cycle : cycles_.ids()) {
      if (!cycles_.cyclic(cycle) || ambiguous[cycle]) continue;
      std::vector<Symbol> entries;
      for (const Symbol member : cycles_.members(cycle)) {
        if (used.contains(member)) entries.push_back(member);
      }
      if (entries.size() * sizes[cycle] > room) continue;
      room -= entries.size() * sizes[cycle];
      entries_[cycle] = std::move(entries);
    }
  }

  /// Writing `E/A` for an `entry` E that still lacks a last A: `A -> x B` becomes `E/B -> E/A x`,
  /// and a rule `A -> x` that leaves the cycle becomes `E -> E/A x`.
  void add_left_recursive(RuleId rule, Symbol entry) {
    auto right = grammar_.right(rule);
    Symbol left = number_of(entry);
    if (recurses(rule)) {
      left = beginnings_.at({entry, right.back()});
      right = right.first(right.size() - 1);
    }
    add(rule, left, beginnings_.at({entry, left_of(rule)}), right);
    if (left_of(rule) == entry) add(rule, left, none<Symbol>, right);
  }

  void add(RuleId origin, Symbol left, Symbol first, std::span<const Symbol> rest) {
    poll_budget();
    std::vector<Symbol> right;
    if (first != none<Symbol>) right.push_back(first);
    for (const Symbol symbol : rest) right.push_back(number_of(symbol));
    variants_.rules.push_back({origin, left, std::move(right)});
  }

  const Grammar& grammar_;
  std::vector<RuleId> rules_;  // that are usable
  Components<Symbol> cycles_;
  std::map<Component, std::vector<Symbol>> entries_;  // of the cycles that are transformed
  /// For an entry and a member of its cycle: the new symbol of all that the entry has before that.
  std::map<std::pair<Symbol, Symbol>, Symbol> beginnings_;
  GrammarVariants variants_;
};

}  // namespace

std::optional<Grammar> left_recursive(const Analysis& analysis) {
  return RightCornerTransform(analysis).run();
}

}  // namespace troupe::detail
