#include "agents/lstar/cascade.hpp"

#include "base/limits/budget.hpp"

namespace troupe::detail::lstar {

using lr::Item;

std::optional<IncompleteId> CascadedReductions::reduce(std::string_view action, Item item,
                                                       RuleId rule, const glr::RulePrefix& prefix,
                                                       IncompleteId last) {
  const lr::Items::Entry& entry = shared_.items()[item];
  ++shared_.actions.done;
  const ValueId value = context_.asks(item) ? ask(item, rule, prefix, last) : ValueId{};
  IncompleteNodes::Opened opened{none<IncompleteId>, false};
  if (value != none<ValueId>) {
    opened = context_.incomplete_nodes.open(entry.left, prefix.from, value);
    if (opened.id == none<IncompleteId>) return std::nullopt;
  }
  context_.incomplete_nodes.point(context_.begun(item, rule, prefix.node, last), opened.id);
  if (shared_.steps != nullptr) {
    const std::string name = shared_.language.grammar.name(entry.left) + "…";
    const std::string remark = (opened.fresh ? "opens " : "joins the open ") + name;
    const bool rejected = value == none<ValueId>;
    // A phrase that is complete now has been in this derivation since it cascaded.
    if (action == "eager" && !opened.fresh && !shared_.language.grammar.is_word(entry.symbol)) {
      action = "combine";
    }
    shared_.steps->note(
        {rejected ? "reject" : action, rule, entry.depth, last != none<IncompleteId>}, prefix.from,
        context_.top(), rejected ? shared_.rejecter(item) + ", ahead of time" : remark);
  }
  return opened.id;
}

ValueId CascadedReductions::ask(Item item, RuleId rule, const glr::RulePrefix& prefix,
                                IncompleteId last) const {
  ValueId children =
      prefix.node == none<NodeId> ? ValueId{} : shared_.forest.node(prefix.node).value;
  if (last != none<IncompleteId>) {
    const ValueId value = context_.incomplete_nodes[last].value;
    children =
        prefix.node == none<NodeId> ? value : shared_.checker->values()->extend(children, value);
  }
  return shared_.checker->foresee(rule, {prefix.from, context_.top()}, children,
                                  {shared_.items()[item].depth, last != none<IncompleteId>});
}

void CascadedReductions::finish(std::size_t first) {
  IncompleteNodes& nodes = context_.incomplete_nodes;
  uses_.clear();
  for (std::size_t next = first; next < nodes.size(); ++next) {
    poll_budget();
    reduce_above(id_at<IncompleteId>(next));
  }
  if (context_.foreseeing()) {
    count_live_uses(first);
    narrow_goto_sets();
  } else {
    for (const IncompleteId id : IdRange<IncompleteId>(first, nodes.size())) nodes[id].live = 1;
  }
}

void CascadedReductions::reduce_above(IncompleteId id) {
  const IncompleteNode incomplete = context_.incomplete_nodes[id];
  context_.dots_after(incomplete.from, incomplete.symbol, dots_);
  for (const lr::KernelItem dot : dots_) {
    const RuleId some = context_.eagerness().summary(dot.item(), dot.attaches()).cascading;
    if (dot.item() == shared_.items().accept()) {
      if (!context_.foreseeing() || shared_.checker->may_be_root(incomplete.value, true))
        uses_.push_back({id, dot.item(), none<IncompleteId>});
    } else if (context_.foreseeing() || context_.by_rule(dot.item())) {
      reduce_in(dot, id);
    } else if (some != none<RuleId>) {
      context_.prefixes(dot.item(), incomplete.from, prefixes_);
      for (const glr::RulePrefix& prefix : prefixes_)
        reduce("cascade", dot.item(), some, prefix, id);
    }
  }
}

/// Takes each rule of an item that has the incomplete node `id` before its dot.
void CascadedReductions::reduce_in(lr::KernelItem dot, IncompleteId id) {
  const lr::EagerReductionPoints& eagerness = context_.eagerness();
  const Item item = dot.item();
  const std::uint32_t depth = shared_.items()[item].depth;
  context_.prefixes(item, context_.incomplete_nodes[id].from, prefixes_);
  bool safe = false;
  bool reduced = false;
  for (const RuleId rule : shared_.items().rules(item)) {
    const bool cascades = eagerness.cascades(rule, depth, dot.attaches());
    const bool waits = context_.foreseeing() && !eagerness.ordinary(rule) &&
                       shared_.language.grammar.rule(rule).head < depth;
    if (!cascades && !waits) {
      safe = !prefixes_.empty();
    } else if (context_.by_rule(item) || !std::exchange(reduced, true)) {
      for (const glr::RulePrefix& prefix : prefixes_) {
        const auto user = reduce(cascades ? "cascade" : "foresee", item, rule, prefix, id);
        if (user != none<IncompleteId>)
          uses_.push_back({id, item, user.value_or(none<IncompleteId>)});
      }
    }
  }
  if (safe) uses_.push_back({id, item, none<IncompleteId>});
}

void CascadedReductions::count_live_uses(std::size_t first) {
  IncompleteNodes& nodes = context_.incomplete_nodes;
  const auto local = [&](IncompleteId id) { return id_at<IncompleteId>(raw(id) - first); };
  std::vector<IncompleteId> proven;
  Graph<IncompleteId>::Pairs pointers;
  for (const Use& use : uses_) {
    if (use.user != none<IncompleteId> && raw(use.user) >= first) {
      pointers.emplace_back(local(use.user), use.used);
    } else if (use.user == none<IncompleteId> || nodes[use.user].live > 0) {
      proven.push_back(use.used);
    }
  }
  const Graph<IncompleteId> kill_pointers(nodes.size() - first, pointers);
  while (!proven.empty()) {
    const IncompleteId id = proven.back();
    proven.pop_back();
    if (nodes[id].live++ > 0) continue;
    const auto used = kill_pointers[local(id)];
    proven.insert(proven.end(), used.begin(), used.end());
  }
  if (shared_.steps == nullptr) return;
  for (std::size_t i = nodes.size(); i-- > first;) {
    const IncompleteNode& incomplete = nodes[id_at<IncompleteId>(i)];
    if (incomplete.live == 0)
      shared_.steps->note_death(incomplete.symbol, incomplete.from, context_.top());
  }
}

/// A completing reduction must not go down the branches of the stack that are rejected.
void CascadedReductions::narrow_goto_sets() {
  IncompleteNodes& nodes = context_.incomplete_nodes;
  for (auto use = uses_.begin(); use != uses_.end();) {
    const IncompleteId id = use->used;
    for (live_items_.clear(); use != uses_.end() && use->used == id; ++use) {
      const bool live = use->user == none<IncompleteId> || nodes[use->user].live > 0;
      if (live && (live_items_.empty() || live_items_.back() != use->item)) {
        live_items_.push_back(use->item);
      }
    }
    IncompleteNode& incomplete = nodes[id];
    if (incomplete.live == 0) continue;
    incomplete.goto_set =
        shared_.stack.narrowed(shared_.goto_set(incomplete.from, incomplete.symbol), live_items_);
  }
}

}  // namespace troupe::detail::lstar
