#include "tests/support/answers.hpp"

#include <algorithm>

#include "forest/queries/counter.hpp"
#include "forest/render/brackets.hpp"

namespace troupe::testing {

std::ostream& operator<<(std::ostream& out, const Answer& answer) {
  return out << "count " << answer.count << ", trees [" << joined(answer.trees) << "], viable "
             << answer.viable << ", next [" << joined(answer.next) << "]";
}

Words listed(const Grammar& grammar, const Forest& forest, Cycles cycles, std::size_t most) {
  Words trees;
  TreeEnumerator enumerator(grammar, forest, cycles);
  while (trees.size() < most) {
    const Tree* const tree = enumerator.next();
    if (tree == nullptr) break;
    trees.push_back(brackets(grammar, *tree));
  }
  return trees;
}

Answer expected_answer(const Grammar& grammar, const Words& words) {
  Reference reference(grammar, words);
  Answer answer{reference.count()};
  for (const auto& tree : reference.trees().value_or(std::vector<Reference::Tree>{})) {
    answer.trees.push_back(reference.brackets(tree));
  }
  std::ranges::sort(answer.trees);
  if (answer.count == "0")
    std::tie(answer.viable, answer.next) = Reference::viable_prefix(grammar, words);
  return answer;
}

Answer answer_of(const Grammar& grammar, const Forest& forest, const ViablePrefix& viable_prefix,
                 const Answer& expected) {
  Answer answer{
      TreeCounter().count(forest), {}, viable_prefix.length, names_of(grammar, viable_prefix.next)};
  if (!expected.trees.empty()) {
    const Cycles cycles = answer.count == "inf" ? Cycles::skip : Cycles::absent;
    answer.trees = listed(grammar, forest, cycles, expected.trees.size() + 1);
  }
  std::ranges::sort(answer.trees);
  return answer;
}

}  // namespace troupe::testing
