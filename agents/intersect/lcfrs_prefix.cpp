#include "agents/intersect/lcfrs_prefix.hpp"

#include "agents/intersect/lcfrs_chart.hpp"

namespace troupe::detail::intersect {
namespace {

/// The chart of `prefix`, followed by nothing, or by one word and then a loop of any others.
LcfrsChart chart_after(const BinaryLcfrs& rules, std::span<const Token> prefix) {
  WordGraph graph = graph_of(rules.language.lexicon, prefix);
  const std::uint32_t loop = graph.states++;
  for (const std::uint32_t from : {loop - 1, loop})
    graph.arcs.push_back({from, loop, none<Symbol>, Token::any});
  graph.finals.push_back(loop);
  LcfrsChart chart(rules, std::move(graph), false);
  chart.run(UINT64_MAX);
  return chart;
}

/// Marks the items of such a chart that are in a tree, as far as they have the word after the
/// prefix.
class NextWordSearch {
 public:
  NextWordSearch(LcfrsChart& chart, std::uint32_t length)
      : chart_(chart), rules_(chart.rules()), length_(length) {}

  std::vector<Symbol> find() {
    const Grammar& grammar = rules_.language.grammar;
    for (const CellId root : chart_.roots()) mark(root, rules_.slots[grammar.start()]);
    while (!agenda_.empty()) {
      const CellId id = agenda_.top().second;
      agenda_.pop();
      pass_down(id);
    }
    std::vector<Symbol> next;
    const auto last = marks_.find(chart_.find(std::array{length_, length_ + 1}));
    if (last == marks_.end()) return next;
    const auto is_marked = [&](Symbol symbol) {
      return rules_.slots[symbol] != none<std::uint32_t> && last->second.all[rules_.slots[symbol]];
    };
    for (const Symbol word : grammar.words()) {
      if (is_marked(word) || std::ranges::any_of(rules_.lexical_rules[word], [&](RuleId rule) {
            return is_marked(grammar.rule(rule).left);
          }))
        next.push_back(word);
    }
    return next;
  }

 private:
  struct Marks {
    std::vector<bool> all;             // by slot
    std::vector<std::uint32_t> fresh;  // the slots whose children are not marked yet
  };

  bool has_next_word(CellId id) const {
    const auto spans = chart_.spans(id);
    for (std::size_t i = 0; i < spans.size(); i += 2) {
      if (spans[i] <= length_ && spans[i + 1] > length_) return true;
    }
    return false;
  }

  void mark(CellId id, std::uint32_t slot) {
    if (has_next_word(id)) mark(id, marks_of(id), slot);
  }

  Marks& marks_of(CellId id) {
    Marks& marks = marks_[id];
    marks.all.resize(chart_.scores(id).size());
    return marks;
  }

  void mark(CellId id, Marks& marks, std::uint32_t slot) {
    if (marks.all[slot]) return;
    marks.all[slot] = true;
    marks.fresh.push_back(slot);
    if (marks.fresh.size() > 1) return;
    const auto spans = chart_.spans(id);
    std::uint32_t words = 0;
    for (std::size_t i = 0; i < spans.size(); i += 2) words += spans[i + 1] - spans[i];
    agenda_.emplace(words, id);
  }

  void pass_down(CellId id) {
    std::vector<bool> fresh(chart_.scores(id).size());
    for (const std::uint32_t slot : std::exchange(marks_[id].fresh, {})) fresh[slot] = true;
    for (const std::uint32_t function : rules_.by_fan_out[chart_.spans(id).size() / 2].functions) {
      std::vector<BinaryRule> rules;
      std::ranges::copy_if(rules_.functions[function].rules, std::back_inserter(rules),
                           [&](const BinaryRule& rule) { return fresh[rule.left]; });
      if (rules.empty() || rules_.functions[function].rank == 0) continue;
      chart_.for_each_split(id, function, [&](LcfrsChart::Children cells) { mark(cells, rules); });
    }
  }

  void mark(LcfrsChart::Children cells, std::span<const BinaryRule> rules) {
    const std::size_t child = has_next_word(cells[0]) ? 0 : 1;
    Marks& marks = marks_of(cells.at(child));
    const auto has = [&](CellId cell, std::uint32_t slot) {
      return cell == none<CellId> || chart_.scores(cell)[slot] != LcfrsChart::absent;
    };
    for (const BinaryRule& rule : rules) {
      if (has(cells[0], rule.children[0]) && has(cells[1], rule.children[1]))
        mark(cells.at(child), marks, rule.children.at(child));
    }
  }

  LcfrsChart& chart_;
  const BinaryLcfrs& rules_;
  std::uint32_t length_;
  boost::unordered_flat_map<CellId, Marks> marks_;
  std::priority_queue<std::pair<std::uint32_t, CellId>> agenda_;  // the longest cell first
};

ViablePrefix prefix_in(LcfrsChart& chart, std::size_t length) {
  const auto ends_there = [&](CellId root) { return chart.spans(root)[1] == length; };
  return {length, NextWordSearch(chart, static_cast<std::uint32_t>(length)).find(),
          std::ranges::any_of(chart.roots(), ends_there)};
}

}  // namespace

WordGraph graph_of(const Lexicon& lexicon, std::span<const Token> tokens) {
  const auto length = static_cast<std::uint32_t>(tokens.size());
  WordGraph graph{.states = length + 1, .finals = {length}};
  for (std::uint32_t at = 0; at < length; ++at) {
    if (!is_word(tokens[at])) continue;
    for (const Symbol word : lexicon.words_of(tokens[at]))
      graph.arcs.push_back({at, at + 1, word, tokens[at]});
  }
  return graph;
}

/// Mostly all known words are viable, so that is tried before a binary search.
ViablePrefix find_viable_prefix(const BinaryLcfrs& rules, std::span<const Token> tokens) {
  const auto known =
      static_cast<std::size_t>(std::ranges::find_if_not(tokens, is_word) - tokens.begin());
  if (LcfrsChart chart = chart_after(rules, tokens.first(known)); !chart.roots().empty())
    return prefix_in(chart, known);
  std::size_t viable = 0;
  for (std::size_t dead = known; viable + 1 < dead;) {
    const std::size_t middle = (viable + dead) / 2;
    (chart_after(rules, tokens.first(middle)).roots().empty() ? dead : viable) = middle;
  }
  LcfrsChart chart = chart_after(rules, tokens.first(viable));
  return prefix_in(chart, viable);
}

}  // namespace troupe::detail::intersect
