#include "agents/glrs/shifter.hpp"

#include <map>

#include "base/limits/budget.hpp"

namespace troupe::detail::glrs {

// NOLINTBEGIN(misc-no-recursion): no deeper than `limits::shuffle_depth`

OrNodeId WordShifter::shift(OrNodeId root, Token word, std::uint32_t at) {
  word_ = word;
  at_ = at;
  uses_ = &threads_.nesting.uses(word);
  stepped_.truncate(0);
  first_words_.truncate(0);
  begun_.truncate(0);
  advanced_.truncate(0);
  advanced_forks_.clear();
  depth_ = 0;
  threads_.begin_word(at, uses_->is_shared);
  return step(root, threads_.grammar.start());
}

OrNodeId WordShifter::step(OrNodeId id, Symbol goal) {
  return stepped_.get(pair_key(id, goal), [&] {
    OrNode next;
    const OperandStacks::ReducedThread closed = threads_.close(id, goal, word_);
    if (closed.level != no_level) shift_at(closed.level, goal, next);
    const OrNode or_node = threads_.upper[id];
    for (const ControllerLink& old : or_node.links) advance(old, next);
    for_each_base(or_node.links, [&](std::span<const ControllerLink> links) { wrap(links, next); });
    for_each_base(closed.ended,
                  [&](std::span<const OperandStacks::EndedShuffle> ended) { lift(ended, next); });
    return store(next);
  });
}

/// Onto the level's own vertices, and along the hyperedges that begin there.
void WordShifter::shift_at(std::uint32_t level, Symbol goal, OrNode& next) {
  next.words = words_at(level, goal);
  for (const Operand operand : uses_->first_operands) {
    if (!threads_.reaches(level, operand.rule)) continue;
    if (const ForkId fork = begin_with(operand); fork != none<ForkId>)
      next.links.push_back({level, fork});
  }
}

/// The fork of a shuffle whose first word is this one, in `operand`; none if there is none.
ForkId WordShifter::begin_with(Operand operand) {
  return begun_.get(pair_key(operand.rule, operand.index), [&] {
    if (!threads_.shared.language.analysis.may_begin(operand.rule, operand.index))
      return none<ForkId>;
    const Symbol goal = threads_.nesting.symbol(operand);
    const bool recursive = threads_.nesting.is_recursive(operand);
    if (recursive && first_word(goal) == none<OrNodeId>) return none<ForkId>;
    if (threads_.steps) threads_.steps->note_fork(operand.rule, operand.index, at_);
    check_shuffle_depth(++depth_);
    const OrNodeId thread = recursive ? first_word(goal) : step(none<OrNodeId>, goal);
    --depth_;
    return thread == none<OrNodeId> ? none<ForkId> : add(open(operand, thread));
  });
}

SmallVector<NodeId> WordShifter::words_at(std::uint32_t level, Symbol goal) {
  glr::SharedState& shared = threads_.shared;
  SmallVector<NodeId> words;
  for (const Symbol word : shared.language.lexicon.words_of(word_)) {
    if (shared.stack[shared.goto_set(level, word)].targets.size() == 0) continue;
    const ValueId value = word_value(shared.checker, word_, word);
    words.push_back(shared.forest.add_indexed_word(word, level, level + 1, at_ + 1, value));
    if (threads_.steps) threads_.steps->note_shift(goal, words.back(), at_);
  }
  return words;
}

/// A thread that begins with the word, outside any shuffle of its own.
OrNodeId WordShifter::first_word(Symbol goal) {
  return first_words_.get(goal, [&] {
    OrNode or_node{words_at(threads_.origin(goal), goal), {}};
    return store(or_node);
  });
}

void WordShifter::advance(const ControllerLink& link, OrNode& next) {
  const auto [first, last] = advanced_.get(link.fork, [&] {
    Fork fork = threads_.upper[link.fork];
    const auto goals = threads_.grammar.right(fork.rule);
    SmallVector<ForkId> forks;
    for (std::uint32_t i = 0; i < goals.size(); ++i) {
      if (!uses_->within.contains(goals[i]) || !threads_.is_open(fork, i)) continue;
      const OrNodeId before = fork.operands[i];
      fork.operands[i] = step(before, goals[i]);
      if (fork.operands[i] != none<OrNodeId>) forks.push_back(add(fork));
      fork.operands[i] = before;
    }
    advanced_forks_.insert(advanced_forks_.end(), forks.begin(), forks.end());
    return std::pair(advanced_forks_.size() - forks.size(), advanced_forks_.size());
  });
  for (std::size_t i = first; i < last; ++i) next.links.push_back({link.base, advanced_forks_[i]});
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
      if (!threads_.is_open(fork, opener.index)) continue;
      if (threads_.steps) threads_.steps->note_fork(opener.rule, opener.index, at_);
      fork.operands[opener.index] = step(none<OrNodeId>, threads_.nesting.symbol(opener));
      next.links.push_back({links[0].base, add(fork)});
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
      const std::size_t first_node = threads_.shared.forest.node_count();
      const std::uint32_t level = threads_.lift(ended, parent.symbol, word_);
      if (threads_.steps) threads_.steps->note_reductions(parent.symbol, first_node);
      shift_at(level, parent.symbol, or_node);
      known->second = store(or_node);
    }
    if (known->second != none<OrNodeId>)
      next.links.push_back({ended[0].base, add(open(parent.operand, known->second))});
  }
}

Fork WordShifter::open(Operand operand, OrNodeId or_node) {
  Fork fork{operand.rule, threads_.opening(operand.index),
            SmallVector<OrNodeId>(threads_.grammar.right(operand.rule).size(), none<OrNodeId>)};
  fork.operands[operand.index] = or_node;
  return fork;
}

ForkId WordShifter::add(const Fork& fork) {
  poll_budget(1 + fork.operands.size() / 16);
  return threads_.upper.add(fork);
}

OrNodeId WordShifter::store(OrNode& or_node) {
  if (or_node.empty()) return none<OrNodeId>;
  for (const ControllerLink& link : or_node.links)
    threads_.charge(threads_.grammar.rule(threads_.upper.rule(link.fork)).length);
  if (or_node.links.size() > 1) merger_.merge(or_node.links);
  return threads_.upper.add(or_node);
}

// NOLINTEND(misc-no-recursion)

}  // namespace troupe::detail::glrs
