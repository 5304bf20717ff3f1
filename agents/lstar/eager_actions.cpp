#include "agents/lstar/eager_actions.hpp"

#include <algorithm>

#include "agents/lstar/incomplete_trees.hpp"

namespace troupe::detail::lstar {

using lr::Item;

void EagerActions::act(const lr::ItemLookahead& ahead) {
  find_eager_dots(ahead);
  if (dots_.empty()) return;
  context_.incomplete_nodes.reach(context_.top());
  const std::size_t first = context_.incomplete_nodes.size();
  for (const lr::KernelItem dot : dots_) reduce(dot, ahead);
  cascade_.finish(first);
  if (!context_.foreseeing()) return;
  emptied_.clear();
  for (const lr::KernelItem dot : dots_) {
    if (drop_dead_prefixes(dot, ahead)) emptied_.push_back(dot.item());
  }
  if (!emptied_.empty()) delete_vertices(ahead);
}

/// A vertex has the actions of all states in its class, and an item those of all its vertices.
void EagerActions::find_eager_dots(const lr::ItemLookahead& ahead) {
  const lr::EagerReductionPoints& eagerness = context_.eagerness();
  dots_.clear();
  for (const glr::VertexId id : shared_.stack.vertices(context_.top())) {
    for (const lr::KernelItem dot : shared_.stack[id].state->kernel) {
      if (ahead.opens(dot.item()) &&
          eagerness.summary(dot.item(), dot.attaches()).unfinished != none<RuleId>) {
        dots_.push_back(dot);
      }
    }
  }
  lr::normalise(dots_);
}

/// Leaves in `rules_` those that go on with the next word, and are eager. Returns whether all that
/// go on are.
bool EagerActions::find_rules(lr::KernelItem dot, const lr::ItemLookahead& ahead) {
  const std::uint32_t depth = shared_.items()[dot.item()].depth;
  bool all = true;
  rules_.clear();
  for (const RuleId rule : shared_.items().rules(dot.item())) {
    const auto rest = shared_.language.grammar.right(rule).subspan(depth);
    if (!ahead.begins(shared_.language.analysis, rest)) continue;
    if (context_.eagerness().point(rule, dot.attaches()) <= depth) {
      rules_.push_back(rule);
    } else {
      all = false;
    }
  }
  return all;
}

void EagerActions::reduce(lr::KernelItem dot, const lr::ItemLookahead& ahead) {
  const lr::EagerReductionPoints& eagerness = context_.eagerness();
  const Item item = dot.item();
  if (context_.by_rule(item)) {
    find_rules(dot, ahead);
  } else {
    rules_.assign(1, eagerness.summary(item, dot.attaches()).unfinished);
  }
  for (const RuleId rule : rules_) {
    const bool first = eagerness.point(rule, dot.attaches()) == shared_.items()[item].depth;
    for (const glr::RulePrefix& prefix : shared_.paths.prefixes(item, context_.top())) {
      cascade_.reduce(first ? "eager" : "combine", item, rule, prefix);
    }
  }
}

/// Returns whether the item has no rule prefix left.
bool EagerActions::drop_dead_prefixes(lr::KernelItem dot, const lr::ItemLookahead& ahead) {
  const Item item = dot.item();
  // A node that stands for all rules of an item also speaks for those that are not eager yet.
  if (context_.by_rule(item) && !find_rules(dot, ahead)) return false;
  if (!context_.by_rule(item)) rules_.assign(1, none<RuleId>);
  const auto all = shared_.paths.prefixes(item, context_.top());
  prefixes_.clear();
  for (const glr::RulePrefix& prefix : all) {
    const auto dead = [&](RuleId rule) {
      return context_.incomplete_nodes.dead(
          context_.incomplete_nodes.follow(context_.begun(item, rule, prefix.node)));
    };
    if (!std::ranges::all_of(rules_, dead)) prefixes_.push_back(prefix);
  }
  if (prefixes_.size() < all.size()) shared_.paths.set(item, context_.top(), prefixes_);
  return prefixes_.empty();
}

/// A vertex that keeps some of its items must no longer predict for the others.
void EagerActions::delete_vertices(const lr::ItemLookahead& ahead) {
  for (const glr::VertexId id : shared_.stack.vertices(context_.top())) {
    glr::GraphStack::Vertex& vertex = shared_.stack[id];
    lr::Kernel kept = vertex.state->kernel;
    const std::size_t rejected = std::erase_if(
        kept, [&](lr::KernelItem dot) { return std::ranges::binary_search(emptied_, dot.item()); });
    if (rejected == 0) continue;
    const bool lives =
        std::ranges::any_of(kept, [&](lr::KernelItem dot) { return ahead.opens(dot.item()); });
    vertex.live = lives ? &shared_.states->intern(std::move(kept)) : nullptr;
    if (shared_.steps != nullptr) {
      shared_.steps->note(lives ? "trim" : "delete", shared_.stack, id, context_.top(),
                          context_.top());
    }
  }
}

glr::ActionExtension::Completion EagerActions::completion(Item item, NodeId prefix,
                                                          std::uint32_t last) const {
  const lr::Items::Entry& entry = shared_.items()[item];
  const IncompleteNodes& nodes = context_.incomplete_nodes;
  std::optional<IncompleteId> incomplete;
  if (last != none<std::uint32_t>)
    incomplete = nodes.follow(context_.begun(item, entry.rule, prefix, id_at<IncompleteId>(last)));
  if (!incomplete && prefix != none<NodeId>)
    incomplete = nodes.follow(context_.begun(entry.parent, entry.rule, prefix));
  if (!incomplete) return {};
  if (nodes.dead(incomplete)) return {.wanted = false};
  return {.goto_set = nodes[*incomplete].goto_set, .begun = raw(*incomplete)};
}

std::vector<std::string> EagerActions::incomplete_trees(std::size_t most) const {
  return list_incomplete_trees(context_, most);
}

}  // namespace troupe::detail::lstar
