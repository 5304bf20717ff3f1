#include "agents/intersect/chart.hpp"

#include <algorithm>
#include <span>

#include "base/containers/sorted.hpp"
#include "base/limits/budget.hpp"

namespace troupe::detail::intersect {

Rules::Rules(const Language& source) : language(source), items(source.analysis) {
  Lists<lr::Item, Step>::Pairs pairs;
  for (const lr::Item item : items.ids()) {
    for (const lr::Item child : items.children(item))
      pairs.push_back({item, {items[child].symbol, child}});
  }
  steps = {{items.size(), pairs}, source.grammar.nonterminal_count()};
}

void Chart::prepare(SemanticChecker* checker, bool everywhere) {
  checker_ = checker;
  everywhere_ = everywhere;
  forest.values = checker == nullptr ? nullptr : checker->values();
}

void Chart::open_state(const LookaheadSet& lookahead_set, Token ahead) {
  states_.push_back({&lookahead_set, ahead, forest.mark(), cells_.size(), waiting_.size(),
                     trees_.size(), roots_.size(), actions.standing()});
}

void Chart::add_state(Token token, Token next) {
  const Language& language = rules_.language;
  open_state(language.lookahead.at(next), everywhere_ ? Token::any : next);
  clear_and_shrink(nodes_);
  for (const Symbol word : language.lexicon.words_of(token))
    add_word({last() - 1, last(), word, token}, word);
  if (last() == 0) want(grammar_.start(), 0);
  if (!everywhere_) return;
  for (const Symbol symbol : grammar_.nonterminals()) {
    if (states_.back().lookahead_set->admits(symbol)) want(symbol, last());
  }
}

void Chart::add_graph(const WordGraph& graph) {
  const Lookahead& lookahead = rules_.language.lookahead;
  graph_ = &graph;
  clear_and_shrink(nodes_);
  lookahead_set_words_.reserve(graph.arcs.size());  // the lookahead sets point into it
  auto arc = graph.arcs.begin();
  for (const Token ahead : graph.lookaheads()) {
    poll_budget(16);
    const auto first = lookahead_set_words_.end();
    for (; arc != graph.arcs.end() && arc->from == states_.size(); ++arc)
      lookahead_set_words_.push_back(arc->word);
    std::sort(first, lookahead_set_words_.end());
    lookahead_set_words_.erase(std::unique(first, lookahead_set_words_.end()),
                               lookahead_set_words_.end());
    const bool listed = ahead == Token::any && lookahead_set_words_.back() != none<Symbol>;
    open_state(
        listed ? lookahead_sets_.emplace_back(lookahead.among({first, lookahead_set_words_.end()}))
               : lookahead.at(ahead),
        ahead);
  }
  for (const WordGraph::Arc& own : graph.arcs) {
    poll_budget();
    if (own.word != none<Symbol>) add_word(own, own.word);
  }
  want(grammar_.start(), graph.start);
}

bool Chart::run(std::uint64_t most) {
  for (const std::uint64_t began = actions.done; actions.done - began < most;) {
    if (++actions.done % 1024 == 0) check_budget();
    if (!new_prefixes_.empty()) {
      const auto [prefix, at] = new_prefixes_.back();
      new_prefixes_.pop_back();
      wait(prefix, at);
    } else if (!new_trees_.empty()) {
      const NodeId tree = new_trees_.back();
      new_trees_.pop_back();
      offer(tree);
    } else {
      derivations_.commit(forest);
      return true;
    }
  }
  return false;
}

void Chart::truncate(std::size_t states) {
  forest.roots.clear();
  if (states >= states_.size()) return;
  const State& first = states_[states];
  forest.truncate(first.forest);
  cell_ids_.truncate(first.cells);
  cells_.resize(first.cells);
  waiting_.resize(first.waiting);
  trees_.resize(first.trees);
  roots_.resize(first.roots);
  actions.undo(first.actions);
  states_.resize(states);
  if (states > 0) return;
  forest.clear();
  graph_ = nullptr;
  lookahead_sets_.clear();
  lookahead_set_words_.clear();
}

std::vector<NodeId> Chart::roots() const {
  std::vector<NodeId> found(roots_.begin() + static_cast<std::ptrdiff_t>(states_.back().roots),
                            roots_.end());
  if (graph_ != nullptr)
    std::erase_if(found, [&](NodeId root) {
      return !std::ranges::binary_search(graph_->finals, forest.node(root).to);
    });
  return found;
}

std::vector<Symbol> Chart::wanted_words() const {
  std::vector<Symbol> words;
  for (const Cell& cell : std::span(cells_).subspan(states_.back().cells)) {
    if (grammar_.is_word(cell.symbol)) words.push_back(cell.symbol);
  }
  std::ranges::sort(words);
  return words;
}

/// The predictor. Returns the cell.
std::uint32_t Chart::want(Symbol symbol, std::uint32_t at) {
  return cell_ids_.get(pair_key(symbol, at), [&] {
    cells_.push_back({symbol});
    if (!grammar_.is_word(symbol)) {
      new_prefixes_.emplace_back(Prefix{lr::Items::root(symbol), at, none<NodeId>, {}}, at);
    } else if (graph_ != nullptr && states_[at].lookahead_set->admits_all()) {
      for (const WordGraph::Arc& arc : with_key(graph_->arcs, at, &WordGraph::Arc::from)) {
        if (arc.word == none<Symbol>) add_word(arc, symbol);
      }
    }
    return static_cast<std::uint32_t>(cells_.size() - 1);
  });
}

std::pair<NodeId, bool> Chart::node_for(std::uint32_t name, Symbol symbol, std::uint32_t from,
                                        std::uint32_t to, ValueId value) {
  const auto [known, fresh] = nodes_.try_emplace({pair_key(name, value), pair_key(from, to)});
  if (fresh) known->second = forest.add_node(symbol, from, to, value);
  return {known->second, fresh};
}

void Chart::add_word(const WordGraph::Arc& arc, Symbol word) {
  const ValueId value = word_value(checker_, arc.token, word);
  if (const auto [node, fresh] = node_for(~raw(word), word, arc.from, arc.to, value); fresh)
    new_trees_.push_back(node);
}

void Chart::wait(const Prefix& prefix, std::uint32_t at) {
  if (prefix.node == none<NodeId>) complete(prefix, at, {none<NodeId>, none<NodeId>});
  rules_.steps.for_each_admitted(
      prefix.item, *states_[at].lookahead_set, [&](const Rules::Step& step) {
        if (prefix.node != none<NodeId> && checker_ != nullptr &&
            !checker_->continues(rules_.items.dot(step.item), prefix.values))
          return;
        const Prefix waiting{step.item, prefix.from, prefix.node, prefix.values};
        Cell& cell = cells_[want(step.symbol, at)];
        waiting_.push_back(
            {waiting, std::exchange(cell.waiting, static_cast<std::uint32_t>(waiting_.size()))});
        for (std::uint32_t id = cell.trees; id != end; id = trees_[id].next)
          join(waiting, trees_[id].value);
      });
}

/// Gives a word or a finished tree to the rule prefixes that wait for it: Earley's scanner and
/// completer.
void Chart::offer(NodeId tree) {
  const Forest::Node node = forest.node(tree);
  if (node.symbol == grammar_.start() && node.from == (graph_ == nullptr ? 0 : graph_->start) &&
      (checker_ == nullptr || checker_->may_be_root(node.value)))
    roots_.push_back(tree);
  // Nothing more will wait at a sentence's earlier states.
  const bool keep = graph_ != nullptr || node.from == node.to;
  const auto found =
      keep ? want(node.symbol, node.from) : cell_ids_.find(pair_key(node.symbol, node.from));
  if (!found) return;
  Cell& cell = cells_[*found];
  if (keep)
    trees_.push_back({tree, std::exchange(cell.trees, static_cast<std::uint32_t>(trees_.size()))});
  for (std::uint32_t id = cell.waiting; id != end; id = waiting_[id].next)
    join(waiting_[id].value, tree);
}

void Chart::join(const Prefix& waiting, NodeId tree) {
  ++actions.done;
  const lr::Items::Entry& item = rules_.items[waiting.item];
  const std::uint32_t to = forest.node(tree).to;
  const ValueId value = forest.node(tree).value;
  const bool first = waiting.node == none<NodeId>;
  Prefix longer{waiting.item, waiting.from, tree, {}};
  const bool filtered = is_filtered(item.left);
  if (filtered && (raw(waiting.values) | raw(value)) != 0)
    longer.values = checker_->extend(rules_.items.dot(waiting.item), waiting.values, value);
  if (longer.values == none<ValueId>) return;
  const std::array parts = first ? std::array{tree, none<NodeId>} : std::array{waiting.node, tree};
  const bool goes_on = rules_.steps.any_admitted(waiting.item, *states_[to].lookahead_set);
  if (!filtered) complete(longer, to, parts);
  if (!first && (goes_on || filtered)) {
    const auto [node, fresh] =
        node_for(raw(waiting.item), none<Symbol>, waiting.from, to, longer.values);
    derivations_.add(node, {none<RuleId>, parts});
    if (!fresh) return;
    longer.node = node;
  }
  // A filter is asked once for all splits with the same values.
  if (filtered) complete(longer, to, {longer.node, none<NodeId>});
  if (goes_on) new_prefixes_.emplace_back(longer, to);
}

/// If a rule ends at `whole`, adds its tree to the forest and to the agenda.
void Chart::complete(const Prefix& whole, std::uint32_t to, std::array<NodeId, 2> parts) {
  const lr::Items::Entry& item = rules_.items[whole.item];
  if (item.rule == none<RuleId> ||
      !rules_.language.lookahead.may_precede(item.left, states_[to].ahead))
    return;
  const auto add = [&](RuleId rule, ValueId value) {
    const auto [node, fresh] = node_for(~raw(item.left), item.left, whole.from, to, value);
    derivations_.add(node, {rule, parts});
    if (fresh) new_trees_.push_back(node);
  };
  if (is_filtered(item.left)) {
    checker_->derive(item.rule, {whole.from, to}, whole.values, add);
  } else {
    add(item.rule, {});
  }
}

}  // namespace troupe::detail::intersect
