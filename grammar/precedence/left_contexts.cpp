#include "grammar/precedence/left_contexts.hpp"

#include <boost/container_hash/hash.hpp>
#include <boost/unordered/unordered_flat_map.hpp>

#include "base/containers/sorted.hpp"

namespace troupe::detail::precedence {
namespace {

/// Numbers lists in the order in which they first come.
class Signatures {
 public:
  ContextId number(const std::vector<std::uint32_t>& list) {
    poll_budget(1 + list.size() / 8);
    return known_.try_emplace(list, id_at<ContextId>(known_.size())).first->second;
  }
  std::size_t size() const { return known_.size(); }

 private:
  boost::unordered_flat_map<std::vector<std::uint32_t>, ContextId,
                            boost::hash<std::vector<std::uint32_t>>>
      known_;
};

struct PathFinder {
  /// Calls `take` with each production of `id` that can be read, the words that may not follow it,
  /// and the transitions on its symbols.
  void each_path(GotoId id, auto take) const {
    const auto [from, symbol] = automaton.gotos()[id];
    std::vector<GotoId> children;
    for (const std::uint32_t number : productions[symbol].productions) {
      children.clear();
      bool open = true;
      const Production& production = productions.all()[number];
      const StateId end = automaton.walk(from, production, [&](StateId state, const auto& step) {
        children.push_back(step.id);
        if (step.id != none<GotoId> || productions.bit(step.symbol) == 0) return;
        const auto lost = decisions.no_shift.find(state);
        if (lost != decisions.no_shift.end() && lost->second.test(productions.bit(step.symbol)))
          open = false;
      });
      const auto lost = decisions.no_reduction.find({end, number});
      if (open)
        take(production, lost == decisions.no_reduction.end() ? nullptr : &lost->second, children);
    }
  }

  Table<GotoId, ContextId> partition() const {
    Table<GotoId, ContextId> classes;
    Graph<GotoId>::Pairs pairs;
    Signatures signatures;
    std::map<WordSet, std::uint32_t> sets;
    std::vector<std::uint32_t> list;
    for (const GotoId id : automaton.gotos().ids()) {
      list = {raw(productions[automaton.gotos()[id].symbol].origin)};
      each_path(id, [&](const Production& production, const WordSet* lost, const auto& children) {
        list.push_back(raw(production.origin));
        list.push_back(lost == nullptr ? 0
                                       : sets.try_emplace(*lost, sets.size() + 1).first->second);
        for (const GotoId child : children) {
          if (child != none<GotoId>) pairs.emplace_back(id, child);
        }
      });
      classes.add(signatures.number(list));
    }
    const Graph<GotoId> children(classes.size(), pairs);
    for (std::size_t before = 0; before < signatures.size();) {
      before = std::exchange(signatures, {}).size();
      Table<GotoId, ContextId> finer;
      for (const GotoId id : classes.ids()) {
        list = {raw(classes[id])};
        for (const GotoId child : children[id]) list.push_back(raw(classes[child]));
        finer.add(signatures.number(list));
      }
      classes = std::move(finer);
    }
    return classes;
  }

  const Productions& productions;
  const LalrAutomaton& automaton;
  const Decisions& decisions;
};

/// Splits the classes of `lowest` by `key`. Returns whether there are more then.
bool split_classes(std::vector<std::size_t>& lowest, auto key) {
  poll_budget(lowest.size());
  std::map<std::pair<std::size_t, std::size_t>, std::size_t> firsts;
  bool changed = false;
  for (std::size_t bit = 0; bit < lowest.size(); ++bit) {
    const std::size_t old = lowest[bit];
    if (key(bit) == key(old)) continue;
    lowest[bit] = firsts.try_emplace({old, key(bit)}, bit).first->second;
    changed = true;
  }
  return changed;
}

}  // namespace

LeftContexts::LeftContexts(const Productions& productions, const LalrAutomaton& automaton,
                           const Decisions& decisions) {
  const PathFinder finder{productions, automaton, decisions};
  const Table<GotoId, ContextId> classes = finder.partition();
  start_ = classes[automaton.start()];
  for (const GotoId id : classes.ids()) {
    if (raw(classes[id]) < contexts_.size()) continue;
    Context& context = contexts_.emplace_back(Context{automaton.gotos()[id].symbol});
    finder.each_path(id, [&](const Production& production, const WordSet* lost, const auto& steps) {
      Path& path = context.paths.emplace_back(Path{&production, lost});
      for (const GotoId step : steps)
        path.children.push_back(step == none<GotoId> ? none<ContextId> : classes[step]);
    });
  }
  find_followers(productions);
}

/// Two words are as good if no production that can end the symbol tells them apart.
void LeftContexts::find_followers(const Productions& productions) {
  Graph<ContextId>::Pairs pairs;  // from a context to those that it can end
  std::vector<ContextId> todo;
  for (const ContextId id : contexts_.ids()) {
    Context& context = contexts_[id];
    context.followers.assign(productions.empty_bit(), 0);
    bool splits = false;
    for (const auto& [production, lost, children] : context.paths) {
      const auto is_lost = [set = lost](std::size_t bit) { return set->test(bit) ? 1U : 0U; };
      if (lost != nullptr) splits = split_classes(context.followers, is_lost) || splits;
      for (std::size_t i = children.size(); i-- > 0 && children[i] != none<ContextId>;) {
        pairs.emplace_back(children[i], id);
        if (!productions.first(production->right[i]).test(productions.empty_bit())) break;
      }
    }
    if (splits) todo.push_back(id);
  }
  sort_unique(pairs);
  const Graph<ContextId> ended(contexts_.size(), pairs);
  while (!todo.empty()) {
    const ContextId inner = todo.back();
    todo.pop_back();
    const auto inner_class = [&](std::size_t bit) { return contexts_[inner].followers[bit]; };
    for (const ContextId outer : ended[inner]) {
      if (outer != inner && split_classes(contexts_[outer].followers, inner_class))
        todo.push_back(outer);
    }
  }
}

}  // namespace troupe::detail::precedence
