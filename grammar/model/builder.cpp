#include "grammar/model/builder.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "base/limits/budget.hpp"
#include "base/limits/limits.hpp"
#include "base/text/spelling.hpp"
#include "base/text/unicode.hpp"
#include "grammar/model/analysis.hpp"
#include "troupe/error.hpp"

namespace troupe::detail {

namespace {

/// Nonterminals with this many uses are numbered first, so that sets of them take few blocks of
/// bits.
constexpr std::size_t much_used = 48;

}  // namespace

GrammarBuilder::GrammarBuilder(std::string source, bool tagged) : tagged_(tagged) {
  grammar_.source_ = std::move(source);
}

void GrammarBuilder::expect(std::size_t rules) {
  by_hash_.reserve(rules);
  grammar_.rules_.reserve(rules);
}

Symbol GrammarBuilder::nonterminal(std::string_view name, std::uint32_t line) {
  return intern(nonterminals_, name, line);
}

Symbol GrammarBuilder::word(std::string_view text, std::uint32_t line) {
  return intern(words_, text, line);
}

Symbol GrammarBuilder::intern(Names& names, std::string_view name, std::uint32_t line) {
  if (const auto found = names.find(name); found != names.end()) return found->second;
  poll_budget(1 + name.size() / 64);
  const Symbol symbol = grammar_.first_use_.add(line);
  grammar_.helper_or_pattern_.add(&names == &patterns_);
  names.emplace(names_.emplace_back(name), symbol);
  return symbol;
}

Symbol GrammarBuilder::pattern(std::string_view written, std::uint32_t line) {
  grammar_.has_patterns_ = true;
  const Symbol symbol = intern(patterns_, written, line);
  if (patterns_.size() <= limits::patterns) return symbol;
  throw LimitError(fmt::format("{}:{}: the grammar is past the limit of {} regular expressions",
                               grammar_.source_, line, limits::patterns));
}

std::vector<Skip>& GrammarBuilder::skips() {
  auto& list = grammar_.declarations_.skips;
  return list ? *list : list.emplace();
}

void GrammarBuilder::add_level(Associativity associativity, std::uint32_t line) {
  if (grammar_.declarations_.levels.size() == limits::operators) {
    throw LimitError(fmt::format("{}:{}: the grammar is past the limit of {} levels of precedence",
                                 grammar_.source_, line, limits::operators));
  }
  grammar_.declarations_.levels.push_back(associativity);
}

std::uint32_t GrammarBuilder::add_operator(const std::string& spelling, std::uint32_t line) {
  const std::size_t number = precedence_of(spelling, line);
  Operator& known = grammar_.declarations_.operators[number - 1];
  if (known.level > 0) return known.line;
  known = {spelling, static_cast<std::uint32_t>(grammar_.declarations_.levels.size()), line};
  return 0;
}

std::uint16_t GrammarBuilder::precedence_of(const std::string& spelling, std::uint32_t line) {
  if (const auto known = operators_.find(spelling); known != operators_.end()) return known->second;
  if (operators_.size() == limits::operators) {
    throw LimitError(fmt::format("{}:{}: the grammar is past the limit of {} operators",
                                 grammar_.source_, line, limits::operators));
  }
  grammar_.declarations_.operators.push_back({spelling, 0, line});
  return operators_[spelling] = static_cast<std::uint16_t>(grammar_.declarations_.operators.size());
}

bool GrammarBuilder::has_level(const std::string& spelling) const {
  const auto known = operators_.find(spelling);
  return known != operators_.end() &&
         grammar_.declarations_.operators[known->second - 1U].level > 0;
}

void GrammarBuilder::check_operators() const {
  for (const auto& [spelling, level, line] : grammar_.declarations_.operators) {
    if (level == 0 && spelling != no_operator) {
      throw Error(fmt::format("{0}:{1}: {2} has no precedence; declare it, as in %precedence {2}",
                              grammar_.source_, line, visible(spelling)));
    }
    if (grammar_.kind_ != GrammarKind::cfg || atoms_) {
      throw Error(fmt::format("{}:{}: precedence is for context-free grammars, and this one has {}",
                              grammar_.source_, line,
                              atoms_ ? "features" : "shuffles or arguments"));
    }
  }
}

std::uint32_t GrammarBuilder::number_of(const RuleShape& shape) {
  if (shape == grammar_.shapes_.front()) return 0;
  const auto [entry, fresh] = shapes_.try_emplace(shape, grammar_.shapes_.size());
  if (fresh) grammar_.shapes_.push_back(shape);
  return entry->second;
}

void GrammarBuilder::add(const RuleSpec& spec) {
  if (tagged_ && is_lexical(spec)) return add_tag(spec);
  add_rule(spec);
}

bool GrammarBuilder::is_lexical(const RuleSpec& spec) const {
  if (spec.right.size() != 1 || grammar_.helper_or_pattern_[spec.left]) return false;
  return std::ranges::any_of(std::array{&words_, &patterns_}, [&](const Names* names) {
    const auto found = names->find(names_[raw(spec.right[0])]);
    return found != names->end() && found->second == spec.right[0];
  });
}

void GrammarBuilder::add_tag(RuleSpec spec) {
  if (!tags_.insert(spec.left).second) return;
  spec.right = {word('/' + names_[raw(spec.left)], spec.line)};
  spec.weight.reset();
  add_rule(spec);
}

void GrammarBuilder::add_undefined_tags() {
  if (atoms_) {
    throw Error(grammar_.source_ +
                ": the option tagged takes no feature grammar, since a tag has no features");
  }
  if (grammar_.kind_ == GrammarKind::lcfrs) return;
  std::set<Symbol> undefined;
  for (const auto& [name, symbol] : nonterminals_) undefined.insert(symbol);
  for (const Rule& rule : grammar_.rules_) undefined.erase(rule.left);
  for (const Symbol tag : undefined) add_tag({.left = tag, .line = grammar_.first_use_[tag]});
}

void GrammarBuilder::add_rule(const RuleSpec& spec) {
  poll_budget(1 + spec.right.size());
  if (grammar_.occurrence_count() + spec.right.size() >= limits::occurrences) {
    throw LimitError(fmt::format("{}:{}: the grammar is past the limit of {} symbol occurrences",
                                 grammar_.source_, spec.line, limits::occurrences));
  }
  const auto length = static_cast<std::uint32_t>(spec.right.size());
  const Rule rule{spec.left,
                  static_cast<std::uint32_t>(grammar_.right_sides_.size()),
                  length,
                  spec.head.value_or(std::max(length, 1U) - 1),
                  spec.line,
                  spec.weight.has_value(),
                  spec.shuffle,
                  spec.precedence,
                  spec.weight.value_or(1)};
  if (repeats(spec, rule)) return;
  const RuleId id = grammar_.rules_.add(rule);
  if (const std::uint32_t shape = number_of(spec.shape); shape > 0) {
    grammar_.shape_of_.resize(grammar_.rule_count());
    grammar_.shape_of_[id] = shape;
  }
  grammar_.right_sides_.insert(grammar_.right_sides_.end(), spec.right.begin(), spec.right.end());
  if (!spec.categories.term.empty()) {
    terms_.add(spec.categories.term);
    texts_.add(spec.categories.text);
    if (!spec.head) without_head_.push_back(id);
  }
  if (!spec.order.empty()) grammar_.orders_[id] = spec.order;
  if (spec.shuffle) grammar_.kind_ = GrammarKind::shuffle;
  if (spec.yield.empty()) return;
  grammar_.kind_ = GrammarKind::lcfrs;
  grammar_.yields_.add(spec.yield);
}

bool GrammarBuilder::repeats(const RuleSpec& spec, const Rule& rule) {
  std::size_t hash = 0;
  boost::hash_combine(hash, spec.left);
  boost::hash_range(hash, spec.right.begin(), spec.right.end());
  for (const Variable& variable : spec.yield) boost::hash_combine(hash, variable.child);
  const features::Term& term = spec.categories.term;
  if (!term.empty()) boost::hash_combine(hash, hash_of(term));
  // After a collision of hashes, the next key is tried (linear probing).
  for (;; ++hash) {
    const auto [slot, fresh] = by_hash_.try_emplace(hash, id_at<RuleId>(grammar_.rule_count()));
    if (fresh) return false;
    const Rule& known = grammar_.rule(slot->second);
    if (known.left == rule.left && known.shuffle == rule.shuffle &&
        std::ranges::equal(grammar_.right(slot->second), spec.right) &&
        (!rule.shuffle || spec.order == grammar_.order(slot->second)) &&
        (term.empty() || term == terms_[slot->second]) &&
        (spec.yield.empty() || spec.yield == grammar_.yields_[slot->second])) {
      grammar_.repeats_.push_back({slot->second, spec.line,
                                   known.weight != rule.weight || known.head != rule.head ||
                                       known.precedence != rule.precedence});
      return true;
    }
  }
}

void GrammarBuilder::declare_start(std::string_view name, std::uint32_t line) {
  declared_start_ = name;
  start_line_ = line;
}

Grammar GrammarBuilder::finish(std::string_view start) && {
  if (grammar_.rules_.empty()) {
    throw Error(grammar_.source_ + ": the grammar has no rules; a rule looks like S -> NP 'ran'");
  }
  if (tagged_) add_undefined_tags();
  renumber();
  check_operators();
  if (grammar_.has_shapes()) grammar_.shape_of_.resize(grammar_.rule_count());
  grammar_.index();
  if (grammar_.has_patterns() || grammar_.declarations_.skips) label_words();
  choose_start(respelled_start_.empty() ? start : respelled_start_);
  if (grammar_.kind_ == GrammarKind::lcfrs) find_fan_outs();
  if (atoms_) add_features();
  return std::move(grammar_);
}

/// L* unifies from a rule's head on, so an unmarked head is the first symbol that always has words.
void GrammarBuilder::add_features() {
  const Analysis analysis(grammar_);
  for (const RuleId id : without_head_) {
    const auto right = grammar_.right(id);
    const auto head = std::ranges::find_if(right, [&](Symbol s) { return !analysis.nullable(s); });
    if (head != right.end())
      grammar_.rules_[id].head = static_cast<std::uint32_t>(head - right.begin());
  }
  grammar_.features_ =
      std::make_shared<features::FeatureRules>(grammar_, std::move(*atoms_), std::move(terms_),
                                               std::move(texts_), std::move(start_category_));
  const features::RuleIndex& index = grammar_.features_->index;
  for (const RuleId id : grammar_.rules())
    grammar_.backbones_.add(index.first_ending(index.node({id, grammar_.rule(id).length})));
}

/// Labels unreadable words for messages: in `NUM -> ~'[0-9]+'` the expression is called NUM. Left
/// sides that have only such one-word rules are preferred.
void GrammarBuilder::label_words() {
  const auto is_legible = [&](Symbol word) {
    return !grammar_.is_pattern(word) && visible(grammar_.name(word)) == grammar_.name(word);
  };
  const auto is_one_word = [&](RuleId id) {
    return grammar_.right(id).size() == 1 && grammar_.is_word(grammar_.right(id)[0]);
  };
  for (const bool only_words : {true, false}) {
    for (const Symbol left : grammar_.nonterminals()) {
      const auto rules = grammar_.rules_of(left);
      if (grammar_.is_helper(left) || std::ranges::all_of(rules, is_one_word) != only_words)
        continue;
      for (const RuleId id : rules) {
        if (!is_one_word(id) || is_legible(grammar_.right(id)[0])) continue;
        std::string& label = traits(grammar_.right(id)[0]).label;
        if (label.empty()) label = grammar_.name(left);
      }
    }
  }
}

/// The reader has seen to it that all uses of a symbol agree.
void GrammarBuilder::find_fan_outs() {
  auto& fan_outs = grammar_.fan_outs_;
  fan_outs.assign(grammar_.symbol_count(), 1);
  for (const RuleId rule : grammar_.rules()) {
    std::uint32_t ends = 0;
    for (const Variable& variable : grammar_.yields_[rule]) {
      std::uint32_t& known = fan_outs[variable.is_end() ? grammar_.rule(rule).left
                                                        : grammar_.right(rule)[variable.child]];
      known = std::max(known, variable.is_end() ? ++ends : variable.argument + 1);
    }
  }
  if (fan_outs[grammar_.start_] == 1) return;
  throw Error(fmt::format(
      "{}:{}: the start symbol {} has a fan-out of {}, and a sentence is one argument; name "
      "another with %start",
      grammar_.source_, grammar_.line(grammar_.start_), visible(grammar_.name(grammar_.start_)),
      fan_outs[grammar_.start_]));
}

void GrammarBuilder::renumber() {
  const auto by_name = [&](Symbol a, Symbol b) { return names_[raw(a)] < names_[raw(b)]; };
  std::vector<Symbol> order;
  for (const auto& entry : nonterminals_) order.push_back(entry.second);
  for (const auto& entry : helpers_) order.push_back(entry.second);
  for (const auto& entry : shaped_helpers_) order.push_back(entry.second);
  std::ranges::sort(order);
  Table<Symbol, std::size_t> uses(names_.size());
  for (const Symbol symbol : grammar_.right_sides_) ++uses[symbol];
  std::stable_partition(order.begin(), order.end(), [&](Symbol s) { return uses[s] >= much_used; });
  grammar_.nonterminal_count_ = order.size();
  for (const auto& entry : words_) order.push_back(entry.second);
  for (const auto& entry : patterns_) order.push_back(entry.second);
  std::ranges::stable_sort(std::span(order).subspan(grammar_.nonterminal_count_), by_name);

  Table<Symbol, Symbol> renamed(order.size());
  grammar_.names_.reserve(order.size());
  const auto first_use = std::exchange(grammar_.first_use_, {});
  const auto special = std::exchange(grammar_.helper_or_pattern_, {});
  for (const Symbol old : order) {
    grammar_.helper_or_pattern_.add(special[old]);
    renamed[old] = grammar_.names_.add(std::move(names_[raw(old)]));
    grammar_.first_use_.add(first_use[old]);
  }
  for (Rule& rule : grammar_.rules_) rule.left = renamed[rule.left];
  for (Symbol& symbol : grammar_.right_sides_) symbol = renamed[symbol];
  for (auto& [word, traits] : std::exchange(grammar_.declarations_.traits, {}))
    grammar_.declarations_.traits[renamed[word]] = std::move(traits);
}

void GrammarBuilder::choose_start(std::string_view start) {
  const auto first = std::ranges::find_if(
      grammar_.rules_, [&](const Rule& rule) { return !grammar_.is_helper(rule.left); });
  grammar_.start_ = (first == grammar_.rules_.end() ? grammar_.rules_.front() : *first).left;
  if (start.empty() && declared_start_.empty()) return;
  grammar_.start_origin_ = start.empty() ? StartOrigin::directive : StartOrigin::option;
  const std::string name = start.empty() ? declared_start_ : composed(start);
  const auto found = grammar_.find_nonterminal(name);
  if (found && !grammar_.rules_of(*found).empty()) {
    grammar_.start_ = *found;
    return;
  }
  const std::vector<std::string_view> defined = defined_names(grammar_);
  throw Error(fmt::format("{}{}: the start symbol {} has no rules{}", grammar_.source_,
                          start.empty() ? fmt::format(":{}", start_line_) : "", quote(name),
                          did_you_mean(nearest(name, defined))));
}

}  // namespace troupe::detail
