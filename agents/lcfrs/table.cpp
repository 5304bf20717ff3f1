#include "agents/lcfrs/table.hpp"

#include <algorithm>
#include <cstddef>
#include <map>
#include <memory>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <fmt/format.h>

#include "agents/lcfrs/states.hpp"
#include "agents/lr/table.hpp"

namespace troupe::detail::lcfrs {
namespace {

using lr::ParseTable;

class Tabulator {
 public:
  Tabulator(const NormalForm& form, const ComponentLookahead& lookaheads, const Lexicon& lexicon)
      : form_(form), grammar_(form.grammar), states_(form) {
    for (const Symbol word : grammar_.words()) {
      columns_.push_back({grammar_.spell(word)});
      lookaheads_.push_back(&lookaheads.at(lexicon.token_of(word)));
    }
    columns_.push_back({"$"});
    lookaheads_.push_back(&lookaheads.at(Token::nothing));
    name_components();
    while (numbers_.grow()) {
      if (size() > lr::most_states(columns_.size())) lr::refuse_table(grammar_, columns_.size());
    }
  }

  const std::vector<ParseTable::Column>& columns() const { return columns_; }
  std::size_t size() const { return numbers_.order().size(); }

  ParseTable::Row row(std::size_t number) {
    const State& state = *numbers_.order()[number];
    std::map<AddressSet, std::string> spelled;
    const auto spell = [&](AddressSet set) {
      if (!spelled.contains(set)) spelled[set] = state.closure->spell(set);
      return spelled[set];
    };
    ParseTable::Row row{items_of(state, spell)};
    std::map<std::size_t, ParseTable::Cell> cells;
    for (const Label label : states_.labels_of(state)) {
      const std::size_t column = column_of(label);
      std::vector<int> takers(lookaheads_.size());
      for (const Edge& edge : states_.edges(state, label)) {
        const std::size_t target = numbers_.number_of(edge.target);
        const std::string move = fmt::format("({},{})", spell(edge.set), target);
        row.edges.push_back({spell(edge.set) + ':' + columns_[column].name, {target}});
        cells[column].actions.push_back(
            form_.is_word(label) ? 's' + move : move + lookahead(*edge.target, takers));
      }
      cells[column].conflict = std::ranges::max(takers) > 1;
    }
    for (const ItemId first : state.kernel)
      form_.for_each_reached(first, [&](ItemId id) { add_reduction(id, cells); });
    for (auto& [column, cell] : cells) {
      cell.column = column;
      if (!columns_[column].is_goto) cell.conflict = cell.actions.size() > 1;
      row.cells.push_back(std::move(cell));
    }
    return row;
  }

 private:
  /// The variants of a nonterminal after its first get a prime each.
  void name_components() {
    std::map<Symbol, std::size_t> variants;
    for (const Label label : IdRange<Label>(grammar_.symbol_count(), form_.components.size())) {
      const Component& component = form_.components[label];
      if (component.index == 0) ++variants[component.symbol];
      columns_.push_back(
          {fmt::format("{}{}.{}", grammar_.name(component.symbol),
                       std::string(variants[component.symbol] - 1, '\''), component.argument + 1),
           true});
    }
  }

  std::size_t column_of(Label label) const {
    return raw(label) - grammar_.nonterminal_count() + (form_.is_word(label) ? 0 : 1);
  }

  std::string spell_item(ItemId id) const {
    const Item& item = form_.items[id];
    if (item.rule != none<RuleId>) return grammar_.spell_with_arguments(item.rule, item.place);
    const std::string& start = grammar_.name(grammar_.start());
    return item.is_end() ? start + " •" : "• " + start;
  }

  /// A large closure is told by its components.
  std::vector<std::string> items_of(const State& state, const auto& spell) const {
    std::vector<std::string> lines;
    for (const ItemId id : state.kernel) lines.push_back("ε: " + spell_item(id));
    std::size_t size = 0;
    for (const Label component : state.closure->components())
      size += form_.first_items[component].size();
    for (const Label component : state.closure->components()) {
      const std::string address = spell(state.closure->set_of(component)) + ": ";
      if (size > 30) {
        lines.push_back(address + "• " + columns_[column_of(component)].name);
        continue;
      }
      for (const ItemId id : form_.first_items[component])
        lines.push_back(address + spell_item(id));
    }
    return lines;
  }

  /// The words that can come next in `target`, each of which is counted in `takers`.
  std::string lookahead(const State& target, std::vector<int>& takers) const {
    std::vector<std::string_view> names;
    for (std::size_t i = 0; i < lookaheads_.size(); ++i) {
      if (!lookaheads_[i]->admits_any(target.kernel)) continue;
      names.emplace_back(columns_[i].name);
      ++takers[i];
    }
    return fmt::format("{{{}}}", fmt::join(names, " "));
  }

  void add_reduction(ItemId id, std::map<std::size_t, ParseTable::Cell>& cells) const {
    const Item& item = form_.items[id];
    if (!item.is_end()) return;
    for (std::size_t i = 0; i < lookaheads_.size(); ++i) {
      if (!lookaheads_[i]->admits(id)) continue;
      cells[i].actions.push_back(id == NormalForm::accept_item ? "acc" : form_.reduction_name(id));
    }
  }

  const NormalForm& form_;
  const Grammar& grammar_;
  States states_;
  std::vector<ParseTable::Column> columns_;
  std::vector<const ItemLookahead*> lookaheads_;  // for the leading columns
  StateNumbers numbers_{states_};
};

}  // namespace

ParseTable tabulate(const NormalForm& form, const ComponentLookahead& lookaheads,
                    const Lexicon& lexicon) {
  const auto tabulator = std::make_shared<Tabulator>(form, lookaheads, lexicon);
  ParseTable table{
      .title = "LCFRS SLR(1)",
      .legend =
          "s(P,N) shift at the addresses P and go to state N, (P,N){words} go there before those "
          "words,\nr(N,K) reduce argument K of rule N, or suspend it if others follow, acc accept",
      .columns = tabulator->columns(),
      .states = tabulator->size(),
      .row = [tabulator](std::size_t number) { return tabulator->row(number); }};
  for (const RuleId rule : form.grammar.rules())
    table.rules.push_back(form.grammar.spell_with_arguments(rule));
  return table;
}

}  // namespace troupe::detail::lcfrs
