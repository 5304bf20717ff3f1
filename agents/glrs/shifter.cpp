#include "agents/glrs/shifter.hpp"

#include <map>

namespace troupe::detail::glrs {

// NOLINTBEGIN(misc-no-recursion): no deeper than `limits::shuffle_depth`

OrNodeId WordShifter::shift(OrNodeId root, Token word, std::uint32_t at) {
  word_ = word;
  at_ = at;
  uses_ = &threads_.nesting.uses(word);
  stepped_.truncate(0);
  first_words_.truncate(0);
  threads_.begin_word(at);
  return step(root, threads_.grammar.start());
}

OrNodeId WordShifter::step(OrNodeId id, Symbol goal) {
  return stepped_.get(pair_key(id, goal), [&] {
    OrNode next;
    const OperandStacks::ReducedThread closed = threads_.close(id, goal, word_);
    if (closed.level != no_level) shift_at(closed.level, next);
    const OrNode or_node = threads_.upper[id];
    for (const ControllerLink& old : or_node.links) advance(old, next);
    for_each_base(or_node.links, [&](std::span<const ControllerLink> links) { wrap(links, next); });
    for_each_base(closed.ended,
                  [&](std::span<const OperandStacks::EndedShuffle> ended) { lift(ended, next); });
    return store(next);
  });
}

/// Onto the level's own vertices, and along the hyperedges that begin there.
void WordShifter::shift_at(std::uint32_t level, OrNode& next) {
  next.words = words_at(level);
  for (const Operand operand : uses_->first_operands) {
    if (!threads_.reaches(level, operand.rule)) continue;
    const OrNodeId begun = first_word(threads_.nesting.symbol(operand));
    if (begun != none<OrNodeId>) link(level, open(operand, begun), next);
  }
}

SmallVector<NodeId> WordShifter::words_at(std::uint32_t level) {
  glr::SharedState& shared = threads_.shared;
  SmallVector<NodeId> words;
  for (const Symbol word : shared.language.lexicon.words_of(word_)) {
    if (shared.stack[shared.goto_set(level, word)].targets.size() == 0) continue;
    const ValueId value =
        shared.evaluator == nullptr ? ValueId{} : shared.evaluator->value_of(word_, word);
    words.push_back(shared.forest.add_noted_word(word, level, level + 1, at_ + 1, value));
  }
  return words;
}

/// A thread that begins with the word, outside any shuffle of its own.
OrNodeId WordShifter::first_word(Symbol goal) {
  return first_words_.get(goal, [&] {
    OrNode or_node{words_at(threads_.origin(goal)), {}};
    return store(or_node);
  });
}

void WordShifter::advance(const ControllerLink& link, OrNode& next) {
  Fork fork = threads_.upper[link.fork];
  const auto goals = threads_.grammar.right(fork.rule);
  for (std::size_t i = 0; i < goals.size(); ++i) {
    if (!uses_->within.contains(goals[i])) continue;
    const OrNodeId before = fork.operands[i];
    fork.operands[i] = step(before, goals[i]);
    if (fork.operands[i] != none<OrNodeId>) this->link(link.base, fork, next);
    fork.operands[i] = before;
  }
}

void WordShifter::wrap(std::span<const ControllerLink> links, OrNode& next) {
  for (const Operand opener : uses_->first_operands) {
    const auto hosts = threads_.nesting.hosts(opener.rule);
    if (hosts.empty() || !threads_.reaches(links[0].base, opener.rule)) continue;
    for (const std::uint32_t host : hosts) {
      if (host == opener.index) continue;
      const std::uint32_t origin = threads_.origin(threads_.nesting.symbol({opener.rule, host}));
      OrNode inner;
      for (const ControllerLink& old : links) {
        if (threads_.reaches(origin, threads_.upper.rule(old.fork)))
          inner.links.push_back({origin, old.fork});
      }
      if (inner.empty()) continue;
      Fork fork = open({opener.rule, host}, threads_.upper.add(inner));
      fork.operands[opener.index] = step(none<OrNodeId>, threads_.nesting.symbol(opener));
      link(links[0].base, fork, next);
    }
  }
}

void WordShifter::lift(std::span<const OperandStacks::EndedShuffle> ended, OrNode& next) {
  std::map<Symbol, OrNodeId> lifted;
  for (const ShuffleNesting::Parent& parent : threads_.parents(ended)) {
    if (!uses_->within.contains(parent.symbol)) continue;
    const auto [known, fresh] = lifted.try_emplace(parent.symbol);
    if (fresh) {
      OrNode or_node;
      shift_at(threads_.lift(ended, parent.symbol, word_), or_node);
      known->second = store(or_node);
    }
    if (known->second != none<OrNodeId>)
      link(ended[0].base, open(parent.operand, known->second), next);
  }
}

Fork WordShifter::open(Operand operand, OrNodeId or_node) {
  Fork fork{operand.rule, threads_.opening(operand.index),
            SmallVector<OrNodeId>(threads_.grammar.right(operand.rule).size(), none<OrNodeId>)};
  fork.operands[operand.index] = or_node;
  return fork;
}

void WordShifter::link(std::uint32_t base, const Fork& fork, OrNode& next) {
  threads_.charge(fork.operands.size());
  next.links.push_back({base, threads_.upper.add(fork)});
}

OrNodeId WordShifter::store(OrNode& or_node) {
  if (or_node.empty()) return none<OrNodeId>;
  if (or_node.links.size() > 1) merger_.merge(or_node.links);
  return threads_.upper.add(or_node);
}

// NOLINTEND(misc-no-recursion)

}  // namespace troupe::detail::glrs
