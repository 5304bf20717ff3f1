#include "agents/glr/shared_state.hpp"

namespace troupe::detail::glr {

void SharedState::begin(std::shared_ptr<lr::States> automaton, SemanticChecker* sentence_checker) {
  states = std::move(automaton);
  checker = sentence_checker;
  paths.begin(items(), checker);
  forest.values = checker == nullptr ? nullptr : checker->values();
}

void SharedState::end() {
  stack.truncate({});
  paths.truncate({});
  forest.clear();
  forest.values.reset();
  states.reset();
}

void SharedState::restore(const Mark& mark) {
  stack.truncate(mark.stack);
  paths.truncate(mark.paths);
  forest.truncate(mark.forest);
  actions.undo(mark.standing);
}

VertexId SharedState::accepting(std::uint32_t level) const {
  const auto accepts = [&](lr::KernelItem dot) { return items().accepts(dot.item()); };
  for (const VertexId id : stack.vertices(level)) {
    if (std::ranges::any_of(stack[id].state->kernel, accepts)) return id;
  }
  return none<VertexId>;
}

VertexId SharedState::find_roots(std::uint32_t level) {
  const VertexId vertex = accepting(level);
  if (vertex == none<VertexId>) return vertex;
  for (LinkId link = stack[vertex].links; link != none<LinkId>; link = stack[link].next) {
    const NodeId node = stack[link].node;
    if (checker == nullptr || checker->may_be_root(forest.node(node).value))
      forest.roots.push_back(node);
  }
  forest.sort_roots();
  return forest.roots.empty() ? none<VertexId> : vertex;
}

std::string SharedState::rejecter(lr::Item item) const {
  const Oracle& oracle = checker->oracle();
  if (!oracle.unifies()) return "by the filter";
  return oracle.filters(items()[item].left) ? "by the features or the filter" : "by the features";
}

void SharedState::add_expected(std::uint32_t level, std::vector<Symbol>& symbols) const {
  for (const VertexId id : stack.vertices(level)) {
    for (const lr::KernelItem dot : stack[id].state->kernel) {
      for (const lr::Item child : items().children(dot.item()))
        symbols.push_back(items()[child].symbol);
    }
  }
}

ViablePrefix SharedState::continuations(std::uint32_t level) const {
  std::vector<Symbol> next;
  add_expected(level, next);
  return {0, language.lookahead.first_words(next), accepting(level) != none<VertexId>};
}

}  // namespace troupe::detail::glr
