// Where the words of an LCFRS's tree stand in their sentence, for the trees of lattices and
// patterns. Their spans are states, which do not tell.

#pragma once

#include <span>
#include <vector>

#include "forest/model/tree.hpp"

namespace troupe::detail {

/// The arguments of a rule's left side. `arguments` has those of its children, one child after the
/// other; a word has one.
template <class Words>
std::vector<Words> apply_yield(const Grammar& grammar, RuleId rule,
                               std::span<const Words> arguments) {
  std::vector<std::size_t> firsts{0};
  for (const Symbol child : grammar.right(rule))
    firsts.push_back(firsts.back() + grammar.fan_out(child));
  std::vector<Words> made(1);
  for (const Variable& variable : grammar.yield(rule)) {
    if (variable.is_end()) {
      made.emplace_back();
    } else {
      made.back() += arguments[firsts[variable.child] + variable.argument];
    }
  }
  made.pop_back();
  return made;
}

/// Gives each word its place, for `TreeNode::place`.
void number_words(const Grammar& grammar, Tree& tree);

}  // namespace troupe::detail
