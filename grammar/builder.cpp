#include "grammar/builder.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "grammar/limits.hpp"
#include "grammar/spelling.hpp"
#include "grammar/text/unicode.hpp"
#include "troupe/error.hpp"

namespace troupe::detail {

namespace {

/// Nonterminals with this many uses are numbered first, so that sets of them take few blocks of
/// bits.
constexpr std::size_t much_used = 48;

}  // namespace

GrammarBuilder::GrammarBuilder(std::string source) { grammar_.source_ = std::move(source); }

Symbol GrammarBuilder::nonterminal(std::string_view name, std::uint32_t line) {
  return intern(nonterminals_, name, line);
}

Symbol GrammarBuilder::word(std::string_view text, std::uint32_t line) {
  return intern(words_, text, line);
}

Symbol GrammarBuilder::intern(Names& names, std::string_view name, std::uint32_t line) {
  if (const auto found = names.find(name); found != names.end()) return found->second;
  const Symbol symbol = grammar_.first_use_.add(line);
  names.emplace(names_.emplace_back(name), symbol);
  return symbol;
}

void GrammarBuilder::add(const Draft& draft) {
  if (grammar_.occurrence_count() + draft.right.size() >= limits::occurrences) {
    throw LimitError(fmt::format("{}:{}: the grammar is past the limit of {} symbol occurrences",
                                 grammar_.source_, draft.line, limits::occurrences));
  }
  const auto length = static_cast<std::uint32_t>(draft.right.size());
  const Rule rule{draft.left,
                  static_cast<std::uint32_t>(grammar_.right_sides_.size()),
                  length,
                  draft.head.value_or(std::max(length, 1U) - 1),
                  draft.line,
                  draft.weight.has_value(),
                  draft.weight.value_or(1)};

  std::size_t hash = 0;
  boost::hash_combine(hash, draft.left);
  boost::hash_range(hash, draft.right.begin(), draft.right.end());
  // Different rules with one hash take the following keys.
  for (;; ++hash) {
    const auto [slot, fresh] = by_hash_.try_emplace(hash, id_at<RuleId>(grammar_.rule_count()));
    if (fresh) break;
    const Rule& known = grammar_.rule(slot->second);
    if (known.left == rule.left && std::ranges::equal(grammar_.right(slot->second), draft.right)) {
      grammar_.repeats_.push_back(
          {slot->second, draft.line, known.weight != rule.weight || known.head != rule.head});
      return;
    }
  }
  grammar_.rules_.add(rule);
  grammar_.right_sides_.insert(grammar_.right_sides_.end(), draft.right.begin(), draft.right.end());
}

void GrammarBuilder::declare_start(std::string_view name, std::uint32_t line) {
  declared_start_ = name;
  start_line_ = line;
}

Grammar GrammarBuilder::finish(std::string_view start) && {
  if (grammar_.rules_.empty()) {
    throw Error(grammar_.source_ + ": the grammar has no rules; a rule looks like S -> NP 'ran'");
  }
  renumber();
  Lists<Symbol, RuleId>::Pairs owners;
  owners.reserve(grammar_.rule_count());
  for (const RuleId id : grammar_.rules()) owners.emplace_back(grammar_.rule(id).left, id);
  grammar_.rules_of_ = {grammar_.symbol_count(), owners};
  choose_start(start);
  return std::move(grammar_);
}

void GrammarBuilder::renumber() {
  const auto by_name = [&](Symbol a, Symbol b) { return names_[raw(a)] < names_[raw(b)]; };
  std::vector<Symbol> order;
  for (const auto& entry : nonterminals_) order.push_back(entry.second);
  std::ranges::sort(order);
  Table<Symbol, std::size_t> uses(names_.size());
  for (const Symbol symbol : grammar_.right_sides_) ++uses[symbol];
  std::stable_partition(order.begin(), order.end(), [&](Symbol s) { return uses[s] >= much_used; });
  grammar_.nonterminal_count_ = order.size();
  grammar_.by_name_ = order;
  std::ranges::sort(grammar_.by_name_, by_name);
  for (const auto& entry : words_) order.push_back(entry.second);
  std::sort(order.end() - static_cast<std::ptrdiff_t>(words_.size()), order.end(), by_name);

  Table<Symbol, Symbol> renamed(order.size());
  const auto first_use = std::exchange(grammar_.first_use_, {});
  for (const Symbol old : order) {
    renamed[old] = grammar_.names_.add(std::move(names_[raw(old)]));
    grammar_.first_use_.add(first_use[old]);
  }
  for (Rule& rule : grammar_.rules_) rule.left = renamed[rule.left];
  for (Symbol& symbol : grammar_.right_sides_) symbol = renamed[symbol];
  for (Symbol& symbol : grammar_.by_name_) symbol = renamed[symbol];
}

void GrammarBuilder::choose_start(std::string_view start) {
  grammar_.start_ = grammar_.rules_.front().left;
  if (start.empty() && declared_start_.empty()) return;
  grammar_.start_origin_ = start.empty() ? StartOrigin::directive : StartOrigin::option;
  const std::string name = start.empty() ? declared_start_ : composed(start);
  const auto found = grammar_.find_nonterminal(name);
  if (found && !grammar_.rules_of(*found).empty()) {
    grammar_.start_ = *found;
    return;
  }
  std::vector<std::string_view> defined;
  for (const Symbol symbol : grammar_.nonterminals()) {
    if (!grammar_.rules_of(symbol).empty()) defined.emplace_back(grammar_.name(symbol));
  }
  throw Error(fmt::format("{}{}: the start symbol {} has no rules{}", grammar_.source_,
                          start.empty() ? fmt::format(":{}", start_line_) : "", quote(name),
                          did_you_mean(nearest(name, defined))));
}

}  // namespace troupe::detail
