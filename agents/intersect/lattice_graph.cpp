#include "agents/intersect/lattice_graph.hpp"

#include <algorithm>
#include <cstddef>
#include <deque>
#include <map>
#include <memory>
#include <string>
#include <tuple>

#include <fmt/format.h>
#include <boost/unordered/unordered_flat_map.hpp>
#include <boost/unordered/unordered_flat_set.hpp>

#include "base/containers/sorted.hpp"
#include "base/limits/budget.hpp"
#include "base/limits/limits.hpp"
#include "forest/model/values.hpp"
#include "troupe/error.hpp"

namespace troupe::detail {

LatticeGraph::LatticeGraph(const Language& language, Lattice lattice)
    : language_(language), lattice_(std::move(lattice)) {
  Lists<std::uint32_t, std::uint32_t>::Pairs pairs;
  for (const Lattice::Arc& arc : lattice_.arcs) {
    pairs.emplace_back(arc.from, pairs.size());
    texts_.emplace_back(arc.text);
  }
  leaving_ = {lattice_.states, pairs};
  graph_.states = lattice_.states;
  graph_.start = lattice_.start;
  Bits<std::uint32_t> reached(lattice_.states);
  reached.insert(lattice_.start);
  std::size_t work = 0;
  for (std::deque<std::uint32_t> todo{lattice_.start}; !todo.empty(); todo.pop_front()) {
    const std::size_t known = uses_.size();
    for (const std::uint32_t state : closure(todo.front())) {
      if (state == lattice_.end) graph_.finals.push_back(todo.front());
      for (const std::uint32_t arc : leaving_[state]) add_uses(todo.front(), arc);
      work += leaving_[state].size();
    }
    for (const auto& [arc, own] : std::span(uses_).subspan(known)) {
      if (reached.insert(arc.to)) todo.push_back(arc.to);
    }
    if (work > limits::lattice_size)
      throw LimitError(fmt::format(
          "without its empty arcs the lattice is past the limit of {} arcs", limits::lattice_size));
  }
  std::ranges::sort(graph_.finals);
  std::ranges::sort(uses_, [](const auto& a, const auto& b) {
    poll_budget();
    return a < b;
  });
  for (const auto& [arc, own] : uses_) {
    poll_budget();
    if (graph_.arcs.empty() || graph_.arcs.back() != arc) graph_.arcs.push_back(arc);
  }
}

std::vector<std::uint32_t> LatticeGraph::closure(std::uint32_t state) const {
  std::vector<std::uint32_t> states{state};
  boost::unordered_flat_set<std::uint32_t> seen;
  for (std::size_t done = 0; done < states.size();) {
    poll_budget();
    for (const std::uint32_t id : leaving_[states[done++]]) {
      const Lattice::Arc& arc = lattice_.arcs[id];
      if (arc.kind == Lattice::Kind::silent && arc.to != state && seen.insert(arc.to).second)
        states.push_back(arc.to);
    }
  }
  return states;
}

void LatticeGraph::add_uses(std::uint32_t from, std::uint32_t arc) {
  const Lexicon& lexicon = language_.lexicon;
  const Lattice::Arc& own = lattice_.arcs[arc];
  const auto add = [&](Symbol word, Token token) {
    uses_.push_back({{from, own.to, word, token}, arc});
  };
  if (own.kind == Lattice::Kind::any) add(none<Symbol>, Token::any);
  if (own.kind == Lattice::Kind::symbol) add(own.word, lexicon.token_of(own.word));
  if (own.kind != Lattice::Kind::text && own.kind != Lattice::Kind::token) return;
  const Token token = own.kind == Lattice::Kind::text ? lexicon.token_of(own.text) : own.token;
  for (const Symbol word : lexicon.words_of(token)) add(word, token);
}

class LatticeGraph::Restorer {
 public:
  Restorer(const LatticeGraph& owner, Forest parsed)
      : owner_(owner), arcs_(owner.lattice_.arcs), forest_(std::move(parsed)) {}

  Forest run() {
    auto scores = std::make_shared<std::vector<double>>();
    for (const Lattice::Arc& arc : arcs_) scores->push_back(arc.log);
    forest_.scores = std::move(scores);
    for (const NodeId id : forest_.ids()) {
      if (forest_.node(id).is_word()) replace_word(id);
    }
    std::vector<NodeId> roots = forest_.roots;
    std::ranges::sort(roots, {}, [&](NodeId root) {
      return std::pair(forest_.node(root).to, forest_.fingerprint(root));
    });
    for (NodeId& root : roots) {
      const Forest::Node node = forest_.node(root);
      root = forest_.add_node(none<Symbol>, node.from, node.to,
                              {none<RuleId>, {root, empty_paths(node.to, owner_.lattice_.end)}});
    }
    return forest_.below(roots);
  }

 private:
  void replace_word(NodeId id) {
    const Forest::Node word = forest_.node(id);
    std::vector<Forest::PackedNode> packed_nodes;
    const auto place = [](const auto& use) {
      return std::tuple(use.first.from, use.first.to, use.first.word);
    };
    for (const Symbol symbol : {word.symbol, none<Symbol>}) {
      for (const auto& [use, arc] :
           with_key(owner_.uses_, std::tuple(word.from, word.to, symbol), place)) {
        if (!has_value(word, use.token)) continue;
        poll_budget();
        const NodeId before = empty_paths(word.from, arcs_[arc].from);
        packed_nodes.push_back(
            {none<RuleId>,
             {before, forest_.add_indexed_word(word.symbol, arcs_[arc].from, word.to, arc)}});
      }
    }
    forest_.make_intermediate(id);
    forest_.set_ordered_packed_nodes(id, packed_nodes);
  }

  /// A filter tells the texts of a regular expression apart.
  bool has_value(const Forest::Node& word, Token token) const {
    if (!forest_.values || !owner_.language_.grammar.is_pattern(word.symbol)) return true;
    const auto* const text = std::get_if<std::string>(&(*forest_.values)[word.value]);
    return owner_.language_.lexicon.text_of(token) == (text == nullptr ? "" : *text);
  }

  /// The node of all empty paths between two states; none if there is only that of no arcs.
  NodeId empty_paths(std::uint32_t from, std::uint32_t to) {
    if (!empty_paths_.contains({from, to})) add_empty_paths(from);
    return empty_paths_.at({from, to});
  }

  void add_empty_paths(std::uint32_t from) {
    const std::vector<std::uint32_t> states = owner_.closure(from);
    std::map<std::uint32_t, std::vector<std::uint32_t>> entering;
    for (const std::uint32_t state : states) {
      for (const std::uint32_t arc : owner_.leaving_[state]) {
        if (arcs_[arc].kind == Lattice::Kind::silent) entering[arcs_[arc].to].push_back(arc);
      }
    }
    empty_paths_[{from, from}] = none<NodeId>;
    for (const auto& [to, arcs] : entering)
      empty_paths_[{from, to}] = forest_.add_node(marks::empty_arc, from, to);
    for (const auto& [to, arcs] : entering) {
      poll_budget();
      std::vector<Forest::PackedNode> packed_nodes(to == from ? 1 : 0,
                                                   {none<RuleId>, {none<NodeId>, none<NodeId>}});
      for (const std::uint32_t arc : arcs) {
        packed_nodes.push_back(
            {none<RuleId>,
             {empty_paths_.at({from, arcs_[arc].from}),
              forest_.add_indexed_word(marks::empty_arc, arcs_[arc].from, to, arc)}});
      }
      forest_.set_ordered_packed_nodes(empty_paths_.at({from, to}), packed_nodes);
    }
  }

  const LatticeGraph& owner_;
  const std::vector<Lattice::Arc>& arcs_;
  Forest forest_;
  boost::unordered_flat_map<std::pair<std::uint32_t, std::uint32_t>, NodeId> empty_paths_;
};

Forest LatticeGraph::restore(const Forest& parsed) const {
  return Restorer(*this, parsed.below(parsed.roots)).run();
}

}  // namespace troupe::detail
