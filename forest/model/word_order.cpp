#include "forest/model/word_order.hpp"

#include <string>

#include "base/limits/budget.hpp"

namespace troupe::detail {

// Backwards, a node comes after its children, and the first of them comes last.
void number_words(const Grammar& grammar, Tree& tree) {
  std::vector<std::u32string> stack;  // of arguments, as the indices of their words
  for (std::size_t index = tree.size(); index-- > 0;) {
    if (tree[index].is_word()) {
      stack.emplace_back(1, static_cast<char32_t>(index));
      continue;
    }
    std::vector<std::u32string> below;
    for (const Symbol child : grammar.right(tree[index].rule)) {
      for (std::size_t i = 0; i < grammar.fan_out(child); ++i, stack.pop_back()) {
        poll_budget(1 + stack.back().size() / 64);
        below.push_back(std::move(stack.back()));
      }
    }
    const auto own = apply_yield<std::u32string>(grammar, tree[index].rule, below);
    stack.insert(stack.end(), own.rbegin(), own.rend());
  }
  for (std::size_t place = 0; const char32_t index : stack.back())
    tree[index].value = id_at<ValueId>(++place);
}

}  // namespace troupe::detail
