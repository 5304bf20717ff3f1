#include "grammar/grammar.hpp"

#include <algorithm>

namespace troupe::detail {

std::uint32_t Grammar::line(Symbol symbol) const {
  const auto own = rules_of(symbol);
  return own.empty() ? first_use_[symbol] : rules_[own.front()].line;
}

std::optional<Symbol> Grammar::find_word(std::string_view text) const {
  const auto first = names_.begin() + static_cast<std::ptrdiff_t>(nonterminal_count_);
  const auto found = std::lower_bound(first, names_.end(), text);
  if (found == names_.end() || *found != text) return std::nullopt;
  return id_at<Symbol>(static_cast<std::size_t>(found - names_.begin()));
}

std::optional<Symbol> Grammar::find_nonterminal(std::string_view name) const {
  const auto found = std::ranges::lower_bound(
      by_name_, name, {}, [&](Symbol symbol) { return std::string_view(names_[symbol]); });
  if (found == by_name_.end() || names_[*found] != name) return std::nullopt;
  return *found;
}

std::string Grammar::spell(Symbol symbol) const {
  const std::string& text = name(symbol);
  if (!is_word(symbol)) return text;
  const char mark = text.find('\'') == std::string::npos ? '\'' : '"';
  return mark + text + mark;
}

std::string Grammar::spell(RuleId id) const {
  std::string text = name(rules_[id].left) + " ->";
  for (const Symbol symbol : right(id)) text += ' ' + spell(symbol);
  return text;
}

}  // namespace troupe::detail
