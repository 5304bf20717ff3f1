#include "forest/render/forest_grammar.hpp"

#include <fmt/format.h>

#include <array>
#include <deque>
#include <map>
#include <set>
#include <tuple>
#include <vector>

#include "base/limits/budget.hpp"
#include "base/limits/limits.hpp"
#include "grammar/formats/writer.hpp"
#include "troupe/error.hpp"

namespace troupe::detail {
namespace {

class ForestWriter {
 public:
  ForestWriter(const Labels& labels, const Forest& forest)
      : labels_(labels),
        grammar_(labels.grammar),
        forest_(forest),
        symbols_(legal_names(grammar_)) {}

  std::string write() {
    std::set<std::string> tops;
    for (const NodeId root : forest_.roots) {
      for (const Row& row : rows_of({root, none<NodeId>})) tops.insert(row.front());
    }
    const std::string start =
        tops.size() == 1 ? *tops.begin() : symbols_[grammar_.start()] + "_all";
    std::string text = "%start " + start + '\n';
    if (tops.empty()) text += fmt::format("{0} -> {0}  # no sentence fits\n", start);
    if (tops.size() > 1) text += fmt::format("{} -> {}\n", start, fmt::join(tops, " | "));
    // Engines divide long rules differently, so the order comes from the spans and the names.
    std::map<std::tuple<std::uint32_t, std::int64_t, Symbol, std::string>, std::string> blocks;
    for (; !todo_.empty(); todo_.pop_front()) {
      const Forest::Node& node = forest_.node(todo_.front());
      const std::string& name = names_.at(todo_.front());
      std::string& block = blocks[{node.from, -std::int64_t{node.to}, node.symbol, name}];
      for (const auto& [id, row] : rules_of(todo_.front())) {
        const Rule& rule = grammar_.rule(id);
        block += name + " ->";
        for (std::size_t i = 0; i < row.size(); ++i)
          block += (i == rule.head && i + 1 < row.size() ? " ^" : " ") + row[i];
        block += weight_of(rule) + '\n';
      }
    }
    for (const auto& [place, block] : blocks) text += block;
    return text;
  }

 private:
  using Row = std::vector<std::string>;

  std::set<std::pair<RuleId, Row>> rules_of(NodeId id) {
    std::set<std::pair<RuleId, Row>> rules;
    for (const Forest::PackedNode& packed_node : forest_.packed_nodes(id)) {
      for (const Row& row : rows_of(packed_node.parts)) rules.emplace(packed_node.rule, row);
    }
    return rules;
  }

  /// The distinct right sides that two parts stand for.
  std::set<Row> rows_of(std::array<NodeId, 2> parts) {
    std::set<Row> rows;
    std::vector<std::pair<Row, std::vector<NodeId>>> begun{{{}, {parts[1], parts[0]}}};
    while (!begun.empty()) {
      auto [row, rest] = std::move(begun.back());
      begun.pop_back();
      poll_budget(4 + row.size() + rest.size());
      while (!rest.empty() &&
             (rest.back() == none<NodeId> || !forest_.node(rest.back()).is_intermediate())) {
        if (rest.back() != none<NodeId> && !is_mark(forest_.node(rest.back()).symbol))
          row.push_back(name_of(rest.back()));
        rest.pop_back();
      }
      if (rest.empty()) {
        spend(row.size());
        rows.insert(std::move(row));
        continue;
      }
      for (const Forest::PackedNode& packed_node : forest_.packed_nodes(rest.back())) {
        std::vector<NodeId>& longer = begun.emplace_back(row, rest).second;
        longer.back() = packed_node.parts[1];
        longer.push_back(packed_node.parts[0]);
      }
    }
    return rows;
  }

  void spend(std::size_t symbols) {
    written_ += symbols + 1;
    if (written_ > limits::written_occurrences)
      throw LimitError(fmt::format(
          "the parse-forest grammar is past the limit of {} symbols; the packed listing "
          "packs long rules",
          limits::written_occurrences));
  }

  std::string name_of(NodeId id) {
    const Forest::Node& node = forest_.node(id);
    if (node.is_word()) {
      const std::string_view text = labels_.of(tree_node(forest_, id, none<RuleId>, 0));
      return labels_.spelled(node.symbol, text);
    }
    const auto [known, fresh] = names_.try_emplace(id);
    if (!fresh) return known->second;
    todo_.push_back(id);
    known->second = fmt::format("{}_{}_{}", symbols_[node.symbol], node.from, node.to);
    if (const std::size_t use = ++uses_[known->second]; use > 1)
      known->second += fmt::format("/{}", use);
    return known->second;
  }

  const Labels& labels_;
  const Grammar& grammar_;
  const Forest& forest_;
  Table<Symbol, std::string> symbols_;
  std::map<NodeId, std::string> names_;
  std::map<std::string, std::size_t> uses_;
  std::deque<NodeId> todo_;
  std::size_t written_ = 0;
};

}  // namespace

std::string forest_grammar(const Labels& labels, const Forest& forest) {
  if (labels.grammar.kind() == GrammarKind::lcfrs) {
    throw Error(labels.grammar.source() +
                ": a parse-forest grammar is written only for a grammar without arguments");
  }
  return ForestWriter(labels, forest).write();
}

}  // namespace troupe::detail
