#include "tests/support/denials.hpp"

#include <algorithm>
#include <array>

#include "forest/queries/counter.hpp"
#include "forest/render/brackets.hpp"
#include "tests/support/answers.hpp"

namespace troupe::testing {
namespace {

bool repeats_a_span(const Tree& tree) {
  std::vector<std::tuple<Symbol, std::uint32_t, std::uint32_t>> path;
  for (const TreeNode& node : tree) {
    path.resize(node.depth);
    const std::tuple span(node.symbol, node.from, node.to);
    if (std::ranges::count(path, span) > 0) return true;
    path.push_back(span);
  }
  return false;
}

}  // namespace

RandomDenials::RandomDenials(Random& random, const Grammar& grammar) : grammar_(grammar) {
  constexpr std::array patterns{"*", "*", "a", "a", "b", "c", "a|b", "b|c"};
  for (std::size_t left = 1 + random.below(3); left > 0; --left) {
    Denial denial{id_at<RuleId>(random.below(grammar.rule_count())), {}};
    while (denial.patterns.size() < grammar.right(denial.rule).size()) {
      denial.patterns.emplace_back(patterns.at(random.below(patterns.size())));
    }
    text_ += "deny " + grammar.spell(denial.rule) + " : " + joined(denial.patterns) + "\n";
    denials_.push_back(denial);
  }
}

Semantics RandomDenials::semantics(const Language& language) const {
  return read_restrictions(LineReader::of_text(text_, "test.deny"), language).semantics;
}

std::string RandomDenials::head_of(const Reference::Tree& tree) const {
  if (tree.rule == none<RuleId>) return grammar_.name(tree.span.symbol);
  return tree.children.empty() ? "none" : head_of(tree.children[grammar_.rule(tree.rule).head]);
}

bool RandomDenials::allows(const Reference::Tree& tree) const {
  for (const Denial& denial : denials_) {
    bool matches = denial.rule == tree.rule;
    for (std::size_t i = 0; matches && i < tree.children.size(); ++i) {
      matches = denial.patterns[i] == "*" ||
                denial.patterns[i].find(head_of(tree.children[i])) != std::string::npos;
    }
    if (matches) return false;
  }
  bool all = true;
  for (const auto& child : tree.children) all = all && allows(child);
  return all;
}

std::optional<bool> RandomDenials::agrees(const Words& words, const Forest& forest,
                                          std::size_t& denied) const {
  // A span comes back to itself with two head words at most, its own and none, unless without end.
  const std::string count = TreeCounter().count(forest);
  const bool endless = count == infinite_count;
  Reference reference(grammar_, words);
  const auto all = reference.trees(endless ? 1 : 3);
  if (!all) return std::nullopt;
  Words expected;
  for (const auto& tree : *all) {
    if (allows(tree)) expected.push_back(reference.brackets(tree));
  }
  denied += all->size() - expected.size();

  Words found;
  TreeEnumerator trees(grammar_, forest, endless ? Cycles::skip : Cycles::absent);
  int left = 5000;
  for (const Tree* tree = trees.next(); tree != nullptr; tree = trees.next(), --left) {
    if (left == 0) return std::nullopt;
    if (!endless || !repeats_a_span(*tree)) found.push_back(brackets(grammar_, *tree));
  }
  std::ranges::sort(expected);
  std::ranges::sort(found);
  return found == expected &&
         (endless ? reference.count() == count : count == std::to_string(expected.size()));
}

}  // namespace troupe::testing
