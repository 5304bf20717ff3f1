#include "agents/lr/table.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "agents/lr/state_numbering.hpp"
#include "troupe/error.hpp"

namespace troupe::detail::lr {
namespace {

/// The columns are the words, the end, EAG if there are flags, and the nonterminals.
class RowMaker {
 public:
  RowMaker(const Language& language, const StateNumbering& numbering, std::size_t number)
      : language_(language),
        grammar_(language.grammar),
        states_(numbering.states()),
        items_(states_.items()),
        eagerness_(states_.eagerness()),
        numbering_(numbering),
        state_(numbering.state(number)),
        edges_(numbering.edges(number)) {
    row_.equivalence_class = numbering.class_of(state_);
    for (const KernelItem dot : state_.kernel) {
      for (const RuleId rule : items_.rules(dot.item())) kernel_.push_back({rule, dot});
    }
    std::ranges::sort(kernel_, {},
                      [](const Place& place) { return std::pair(place.rule, place.dot); });
  }

  ParseTable::Row make() && {
    list_items();
    for (const auto& [symbol, target] : edges_) {
      row_.edges.push_back({grammar_.spell(symbol), {target}});
    }
    for (const RuleId rule : states_.closure(state_).shuffles) {
      ParseTable::Edge& edge =
          row_.edges.emplace_back(ParseTable::Edge{fmt::format("∇{}", raw(rule) + 1)});
      for (const Symbol operand : grammar_.right(rule)) {
        edge.targets.push_back(numbering_.class_of(states_.with(items_.start_of(operand))));
      }
    }
    for (const Symbol word : grammar_.words()) fill(word);
    fill(none<Symbol>);
    if (eagerness_ != nullptr) fill_cascades();
    for (const Symbol symbol : grammar_.nonterminals()) {
      add_transition('g', symbol);
      next_cell();
    }
    return std::move(row_);
  }

 private:
  /// A kernel item as the thesis counts them, for one rule.
  struct Place {
    RuleId rule;
    KernelItem dot;
  };

  std::uint32_t depth(const Place& place) const { return items_[place.dot.item()].depth; }

  void list_items() {
    const std::string start = grammar_.spell(grammar_.start());
    const bool flagged = eagerness_ != nullptr;
    const auto add = [&](const std::string& item, bool attaches) {
      row_.items.push_back(flagged ? item + (attaches ? ", T" : ", F") : item);
    };
    for (const KernelItem dot : state_.kernel) {
      const Items::Entry& entry = items_[dot.item()];
      if (entry.left != none<Symbol>) continue;
      const std::string symbol = grammar_.spell(entry.symbol);
      add((entry.symbol == grammar_.start() ? start + "' -> " : "∇ -> ") +
              (entry.depth == 0 ? "• " + symbol : symbol + " •"),
          false);
    }
    for (const Place& place : kernel_) {
      add(spell_item(grammar_, place.rule, depth(place), flagged), place.dot.attaches());
    }
    for (const RuleId rule : states_.closure(state_).shuffles) {
      add(spell_item(grammar_, rule, 0, false), false);
    }
  }

  /// Returns whether there is one.
  bool add_transition(char letter, Symbol symbol) {
    const auto edge = std::ranges::lower_bound(edges_, symbol, {}, &StateNumbering::Edge::symbol);
    if (edge == edges_.end() || edge->symbol != symbol) return false;
    cell_.actions.push_back(letter + std::to_string(edge->target));
    if (eagerness_ == nullptr) return true;
    for (const Place& place : kernel_) {
      const auto right = grammar_.right(place.rule);
      if (depth(place) < right.size() && right[depth(place)] == symbol &&
          depth(place) >= eagerness_->point(place.rule, place.dot.attaches())) {
        cell_.actions.push_back(fmt::format("c{}", raw(place.rule) + 1));
      }
    }
    return true;
  }

  void add_eager(const Place& place) {
    cell_.actions.push_back(fmt::format("e{}-{}", raw(place.rule) + 1, depth(place)));
  }

  /// None stands for the end.
  void fill(Symbol word) {
    const Token token = word == none<Symbol> ? Token::nothing : language_.lexicon.token_of(word);
    const ItemLookahead& ahead = states_.lookahead(token);
    if (eagerness_ != nullptr) fill_eager(ahead);
    std::size_t alternatives = 0;
    if (token != Token::nothing && add_transition('s', word)) ++alternatives;
    for (const RuleId rule : states_.closure(state_).shuffles) {
      const auto operands = grammar_.right(rule);
      for (std::size_t i = 0; i < operands.size(); ++i) {
        if (!language_.analysis.may_begin(rule, static_cast<std::uint32_t>(i)) ||
            !ahead.begins(language_.analysis, operands.subspan(i, 1)))
          continue;
        cell_.actions.push_back(fmt::format("h{}.{}", raw(rule) + 1, i + 1));
        ++alternatives;
      }
    }
    const auto reduce = [&](Item item) {
      if (items_[item].rule == none<RuleId> || !ahead.follows(items_[item].left)) return;
      cell_.actions.push_back(fmt::format("r{}", raw(items_[item].rule) + 1));
      ++alternatives;
    };
    for (const KernelItem dot : state_.kernel) reduce(dot.item());
    for (const Symbol symbol : states_.closure(state_).empty) reduce(Items::root(symbol));
    if (token == Token::nothing && std::ranges::any_of(state_.kernel, [&](KernelItem dot) {
          return items_.accepts(dot.item());
        })) {
      cell_.actions.emplace_back("acc");
      ++cell_.kernel_count;
      ++alternatives;
    }
    cell_.conflict = alternatives > 1;
    next_cell();
  }

  void fill_eager(const ItemLookahead& ahead) {
    for (const Place& place : kernel_) {
      const Items::Entry& entry = items_[place.dot.item()];
      if (!ahead.opens(place.dot.item()) && !entry.ends) continue;
      const auto rest = grammar_.right(place.rule).subspan(entry.depth);
      const bool opens = ahead.begins(language_.analysis, rest);
      const auto nullable = [&](Symbol symbol) { return language_.analysis.nullable(symbol); };
      if (opens || (ahead.follows(entry.left) && std::ranges::all_of(rest, nullable))) {
        ++cell_.kernel_count;
      }
      if (opens && entry.depth == eagerness_->point(place.rule, place.dot.attaches())) {
        add_eager(place);
      }
    }
  }

  void fill_cascades() {
    for (const Place& place : kernel_) {
      if (eagerness_->cascades(place.rule, depth(place), place.dot.attaches())) add_eager(place);
    }
    cell_.kernel_count = kernel_.size() + (state_.has(items_.accept()) ? 1 : 0);
    next_cell();
  }

  void next_cell() {
    const std::size_t column = cell_.column;
    if (!cell_.actions.empty() || (eagerness_ != nullptr && cell_.kernel_count > 0)) {
      row_.cells.push_back(std::move(cell_));
    }
    cell_ = {column + 1};
  }

  const Language& language_;
  const Grammar& grammar_;
  States& states_;
  const Items& items_;
  const EagerReductionPoints* eagerness_;
  const StateNumbering& numbering_;
  const State& state_;
  const std::vector<StateNumbering::Edge>& edges_;
  std::vector<Place> kernel_;
  ParseTable::Cell cell_{0};
  ParseTable::Row row_;
};

std::shared_ptr<const StateNumbering> number_all_states(const Automaton& automaton) {
  const Grammar& grammar = automaton.language().grammar;
  std::optional<StateNumbering> numbering =
      StateNumbering::build(automaton.states(), most_states(grammar.symbol_count() + 1));
  if (!numbering) refuse_table(grammar, grammar.symbol_count() + 1);
  return std::make_shared<StateNumbering>(std::move(*numbering));
}

}  // namespace

std::size_t most_states(std::size_t columns) {
  return std::min(limits::table_states, limits::table_cells / columns);
}

void refuse_table(const Grammar& grammar, std::size_t columns) {
  throw LimitError(fmt::format(
      "{}: the table has more than {} states of {} columns, past the limit of {} states or {} "
      "cells; parsing builds only the states that it needs, and the option start shows a part",
      grammar.source(), most_states(columns), columns, limits::table_states, limits::table_cells));
}

std::string spell_item(const Grammar& grammar, RuleId rule, std::size_t depth, bool headed) {
  const auto right = grammar.right(rule);
  std::string text = grammar.spell(grammar.rule(rule).left) + " ->";
  for (std::size_t i = 0; i < right.size(); ++i) {
    if (i > 0 && grammar.rule(rule).shuffle) text += " ||";
    text += i == depth ? " • " : " ";
    if (headed && i == grammar.rule(rule).head) text += '^';
    text += grammar.spell(right[i]);
  }
  return (depth == right.size() ? text + " •" : text) + grammar.order(rule).spell();
}

ParseTable tabulate(const Automaton& automaton) {
  const Language& language = automaton.language();
  const Grammar& grammar = language.grammar;
  const auto numbering = number_all_states(automaton);
  const bool flagged = numbering->states().eagerness() != nullptr;
  ParseTable table{flagged ? "L*(1)" : "SLR(1)",
                   "sN shift and go to state N, rN reduce by rule N, gN go to state N, acc accept"};
  if (flagged) {
    table.legend +=
        ",\neN-K reduce by rule N eagerly after K symbols, cN combine into a derivation by rule N";
    table.classes = numbering->class_count();
  }
  if (grammar.kind() == GrammarKind::shuffle) {
    table.title = "GLR-S";
    table.legend += ",\n∇N the hyperedge of rule N, hN.K follow it and give the word to operand K";
  }
  for (const RuleId rule : grammar.rules()) {
    table.rules.push_back(spell_item(grammar, rule, SIZE_MAX, flagged));
  }
  for (const Symbol word : grammar.words()) table.columns.push_back({grammar.spell(word)});
  table.columns.push_back({"$"});
  if (flagged) table.columns.push_back({"EAG"});
  for (const Symbol symbol : grammar.nonterminals()) {
    table.columns.push_back({grammar.spell(symbol), true});
  }
  table.states = numbering->size();
  table.row = [&language, numbering](std::size_t number) {
    return RowMaker(language, *numbering, number).make();
  };
  return table;
}

}  // namespace troupe::detail::lr
