#include "agents/intersect/repair.hpp"

#include <algorithm>
#include <cstdint>
#include <utility>

#include <fmt/format.h>

#include "agents/engine/capabilities.hpp"
#include "agents/intersect/lattice_graph.hpp"
#include "base/limits/budget.hpp"
#include "base/text/spelling.hpp"
#include "forest/queries/tree_selection.hpp"

namespace troupe::detail::intersect {
namespace {

/// The state for `at` words and `used` edits is `at * (edits + 1) + used`.
Lattice neighbourhood(const Language& language, std::span<const std::string_view> words,
                      std::uint32_t edits) {
  constexpr double guess = -100;  // beside a word that is spelled nearly right
  const std::uint32_t layers = edits + 1;
  Lattice lattice{static_cast<std::uint32_t>(words.size() + 1) * layers};
  lattice.end = lattice.states - 1;
  for (std::uint32_t at = 0; at <= words.size(); ++at) {
    std::optional<std::string_view> meant;
    check_budget();
    if (at < words.size() && !is_word(language.lexicon.token_of(words[at])))
      meant = nearest_word(language.grammar, words[at], {});
    if (meant) meant = nearest(words[at], {&*meant, 1});
    for (std::uint32_t used = 0; used <= edits; ++used) {
      const std::uint32_t from = at * layers + used;
      if (used < edits) lattice.arcs.push_back({from, from + 1, Lattice::Kind::any, "", guess});
      if (at == words.size()) continue;
      lattice.arcs.push_back({from, from + layers, Lattice::Kind::text, std::string(words[at])});
      if (used == edits) continue;
      if (meant)
        lattice.arcs.push_back({from, from + layers + 1, Lattice::Kind::text, std::string(*meant)});
      lattice.arcs.push_back({from, from + layers + 1, Lattice::Kind::any, "", guess});
      lattice.arcs.push_back({from, from + layers + 1, Lattice::Kind::silent, "", guess});
    }
  }
  return lattice;
}

void append_mark(std::string& marked, std::string_view mark) {
  (marked += marked.empty() ? "" : " ") += mark;
}

Repair read_off(const Grammar& grammar, const Lattice& lattice,
                std::span<const std::string_view> words, std::uint32_t edits, Tree tree) {
  Repair made{edits};
  std::size_t taken = 0;
  const auto delete_up_to = [&](std::size_t at) {
    for (; taken < at; ++taken) made.remove(words[taken]);
  };
  std::vector<TreeNode*> open;  // the ancestors of the node at hand
  const auto close_from = [&](std::uint32_t depth) {
    for (; !open.empty() && open.back()->depth >= depth; open.pop_back())
      open.back()->to = static_cast<std::uint32_t>(made.words.size());
  };
  for (TreeNode& node : tree) {
    close_from(node.depth);
    open.push_back(&node);
    const std::uint32_t place =
        std::exchange(node.from, static_cast<std::uint32_t>(made.words.size()));
    if (!node.is_word()) continue;
    const Lattice::Arc& arc = lattice.arcs[place];
    const std::string& word = arc.text.empty() ? grammar.name(node.symbol) : arc.text;
    const bool kept = arc.to - arc.from == edits + 1;
    delete_up_to((kept ? arc.from : arc.to) / (edits + 1));
    if (kept) {
      made.keep(word);
      ++taken;
    } else {
      made.insert(word, arc.text.empty() ? grammar.word_label(node.symbol) : word);
    }
  }
  close_from(0);
  delete_up_to(words.size());
  made.tree = std::move(tree);
  return made;
}

}  // namespace

void Repair::keep(std::string_view word) { append_mark(marked, words.emplace_back(word)); }
void Repair::remove(std::string_view word) { append_mark(marked, fmt::format("[-{}-]", word)); }

void Repair::insert(std::string_view word, std::string_view label) {
  words.emplace_back(word);
  append_mark(marked, fmt::format("{{+{}+}}", label));
}

std::optional<Repair> repair(const Language& language, const Engine& engine,
                             std::span<const std::string_view> words, std::size_t most) {
  const auto unknown = std::ranges::count_if(
      words, [&](std::string_view word) { return !is_word(language.lexicon.token_of(word)); });
  for (auto edits = static_cast<std::uint32_t>(unknown); edits <= most; ++edits) {
    const LatticeGraph graph(language, neighbourhood(language, words, edits));
    const auto parser = engine.make_parser({});
    parser->as<GraphParsing>()->parse_graph(graph.graph());
    run_to_end(*parser);
    if (parser->forest().roots.empty()) continue;
    const Forest forest = graph.restore(parser->forest());
    Repair made = read_off(language.grammar, graph.lattice(), words, edits,
                           best_tree(language.grammar, forest));
    made.values = forest.values;
    return made;
  }
  return std::nullopt;
}

}  // namespace troupe::detail::intersect
