#include "grammar/model/grammar.hpp"

#include <algorithm>

#include "base/containers/sorted.hpp"

namespace troupe::detail {

std::uint32_t Grammar::line(Symbol symbol) const {
  const auto own = rules_of(symbol);
  return own.empty() ? first_use_[symbol] : rules_[own.front()].line;
}

std::optional<Symbol> Grammar::find_word(std::string_view text) const {
  const auto first = names_.begin() + static_cast<std::ptrdiff_t>(nonterminal_count_);
  for (auto found = std::lower_bound(first, names_.end(), text);
       found != names_.end() && *found == text; ++found) {
    const auto word = id_at<Symbol>(static_cast<std::size_t>(found - names_.begin()));
    if (!is_pattern(word)) return word;
  }
  return std::nullopt;
}

std::optional<Symbol> Grammar::find_nonterminal(std::string_view name) const {
  const std::vector<Symbol> all = nonterminals_named(name);
  return all.empty() ? std::nullopt : std::optional(all.front());
}

std::vector<Symbol> Grammar::nonterminals_named(std::string_view name) const {
  std::vector<Symbol> all;
  const std::size_t hash = std::hash<std::string_view>()(name);
  for (const auto& entry : with_key(by_name_, hash, &std::pair<std::size_t, Symbol>::first)) {
    if (names_[entry.second] == name) all.push_back(entry.second);
  }
  return all;
}

std::vector<Variable> Grammar::yield(RuleId id) const {
  if (kind_ == GrammarKind::lcfrs) return yields_[id];
  std::vector<Variable> all(rules_[id].length + 1, {none<std::uint32_t>});
  for (std::uint32_t i = 0; i < rules_[id].length; ++i) all[i].child = i;
  return all;
}

Grammar Grammar::renamed(const Table<Symbol, std::string>& names) const {
  Grammar copy = *this;
  std::ranges::copy(names, copy.names_.begin());
  return copy;
}

Grammar Grammar::reweighted(const Table<RuleId, double>& weights) const {
  Grammar copy = *this;
  for (const RuleId id : rules()) copy.rules_[id].weight = weights[id];
  return copy;
}

const WordTraits& Grammar::traits(Symbol word) const {
  static const WordTraits* const usual = new WordTraits();  // it must outlast other statics
  const auto found = declarations_.traits.find(word);
  return found == declarations_.traits.end() ? *usual : found->second;
}

void Grammar::index() {
  Lists<Symbol, RuleId>::Pairs owners;
  owners.reserve(rule_count());
  for (const RuleId id : rules()) owners.emplace_back(rule(id).left, id);
  rules_of_ = {symbol_count(), owners};
  for (const Symbol symbol : nonterminals())
    by_name_.emplace_back(std::hash<std::string_view>()(name(symbol)), symbol);
  std::ranges::sort(by_name_);
}

Grammar Grammar::with_variants(const GrammarVariants& variants) && {
  Grammar made;
  const Grammar& old = *(made.written_ = std::make_shared<const Grammar>(std::move(*this)));
  made.source_ = old.source_;
  made.has_helpers_ = old.has_helpers_;
  made.has_patterns_ = old.has_patterns_;
  made.start_origin_ = old.start_origin_;
  made.shapes_ = old.shapes_;
  made.declarations_ = {old.declarations_.tokens, old.declarations_.skips};
  made.nonterminal_count_ = variants.origins.size();
  made.symbol_origins_ = variants.origins;
  for (const Symbol word : old.words()) {
    const Symbol own = made.symbol_origins_.add(word);
    if (old.declarations_.traits.contains(word)) made.declarations_.traits[own] = old.traits(word);
  }
  Table<Symbol, std::uint32_t> counts(old.symbol_count());
  for (const Symbol origin : made.symbol_origins_) {
    made.names_.add(old.names_[origin]);
    made.first_use_.add(old.first_use_[origin]);
    made.helper_or_pattern_.add(old.helper_or_pattern_[origin]);
    made.variant_numbers_.add(++counts[origin]);
  }
  for (const Symbol symbol : made.names_.ids()) {
    if (counts[made.origin(symbol)] == 1) made.variant_numbers_[symbol] = 0;
  }
  for (const auto& [origin, left, right] : variants.rules) {
    Rule& rule = made.rules_.emplace_back(old.rule(origin));
    rule.left = left;
    rule.first = static_cast<std::uint32_t>(made.right_sides_.size());
    rule.length = static_cast<std::uint32_t>(right.size());
    if (rule.head >= rule.length) rule.head = 0;
    rule.precedence = 0;
    made.right_sides_.insert(made.right_sides_.end(), right.begin(), right.end());
    made.rule_origins_.add(origin);
    if (old.has_shapes()) made.shape_of_.add(old.shape_of_[origin]);
  }
  made.index();
  return made;
}

Grammar Grammar::with_rules(const ReplacementRules& other) const {
  Grammar made;
  made.source_ = source_;
  made.kind_ = kind_;
  made.has_helpers_ = true;
  made.has_patterns_ = has_patterns_;
  made.has_activities_ = has_activities_;
  made.nonterminal_count_ = other.nonterminals.size();
  for (const auto& [own_name, is_helper] : other.nonterminals) {
    made.names_.add(own_name);
    made.helper_or_pattern_.add(is_helper);
  }
  for (const Symbol word : words()) {
    const Symbol own = made.names_.add(names_[word]);
    made.helper_or_pattern_.add(helper_or_pattern_[word]);
    if (declarations_.traits.contains(word)) made.declarations_.traits[own] = traits(word);
  }
  made.first_use_.resize(made.symbol_count());
  for (const auto& [left, right, weight, shuffle, order] : other.rules) {
    const RuleId id = made.rules_.add({.left = left,
                                       .first = id_at<std::uint32_t>(made.right_sides_.size()),
                                       .length = id_at<std::uint32_t>(right.size()),
                                       .shuffle = shuffle,
                                       .weight = weight});
    if (!order.empty()) made.orders_[id] = order;
    for (const auto& [symbol, is_word] : right) {
      made.right_sides_.push_back(
          is_word ? id_at<Symbol>(raw(symbol) - nonterminal_count_ + made.nonterminal_count_)
                  : symbol);
    }
  }
  made.index();
  return made;
}

std::vector<std::string> names_of(const Grammar& grammar, std::span<const Symbol> symbols) {
  std::vector<std::string> names;
  names.reserve(symbols.size());
  for (const Symbol symbol : symbols) names.push_back(grammar.name(symbol));
  return names;
}

std::vector<std::string_view> defined_names(const Grammar& grammar) {
  std::vector<std::string_view> names;
  for (const Symbol symbol : grammar.nonterminals()) {
    if (!grammar.rules_of(symbol).empty() && !grammar.is_helper(symbol))
      names.emplace_back(grammar.name(symbol));
  }
  return names;
}

}  // namespace troupe::detail
