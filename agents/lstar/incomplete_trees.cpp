#include "agents/lstar/incomplete_trees.hpp"

#include <algorithm>
#include <map>
#include <tuple>

#include "base/containers/least_first.hpp"
#include "base/limits/budget.hpp"
#include "base/limits/limits.hpp"
#include "forest/model/shaped_tree.hpp"
#include "forest/queries/enumerator.hpp"
#include "forest/render/brackets.hpp"

namespace troupe::detail::lstar {
namespace {

using lr::Item;

/// The shortest paths from the top of the stack up to the start symbol, by Dijkstra's algorithm
/// with each place left as often as paths are wanted.
class Search {
 public:
  Search(const SentenceState& context, std::size_t most)
      : context_(context),
        shared_(context.shared),
        grammar_(shared_.language.grammar),
        most_(most) {}

  std::vector<std::string> run() && {
    start();
    std::vector<std::string> trees;
    while (!queue_.empty() && trees.size() < most_) {
      poll_budget(16);
      const std::size_t index = std::get<2>(queue_.top());
      queue_.pop();
      const PartialTree partial = partials_[index];
      const Symbol symbol = grammar_.rule(partial.rule).left;
      if (++visits_[{symbol, partial.prefix.from, partial.incomplete}] > most_) continue;
      if (symbol == grammar_.start() && partial.prefix.from == 0) trees.push_back(spell(index));
      climb(index, symbol);
    }
    return trees;
  }

 private:
  /// An incomplete tree: a rule, its complete symbols, and perhaps an incomplete one.
  struct PartialTree {
    RuleId rule;
    std::uint32_t depth;
    glr::RulePrefix prefix;
    std::size_t last;         // among the partial trees; `no_partial` if there is none
    IncompleteId incomplete;  // none if the oracle has not seen it
    std::size_t missing;
    std::size_t height;
  };

  using Ranked = std::tuple<std::size_t, std::size_t, std::size_t>;
  static constexpr std::size_t no_partial = SIZE_MAX;
  static constexpr std::size_t most_partials = 1 << 22;

  void start() {
    lr::Kernel dots;
    for (const glr::VertexId id : shared_.stack.vertices(context_.top())) {
      const glr::GraphStack::Vertex& vertex = shared_.stack[id];
      if (vertex.live == nullptr || vertex.symbol == none<Symbol>) continue;
      dots.insert(dots.end(), vertex.state->kernel.begin(), vertex.state->kernel.end());
    }
    lr::normalise(dots);
    for (const lr::KernelItem dot : dots) {
      if (!shared_.items().has_children(dot.item())) continue;
      for (const glr::RulePrefix& prefix : shared_.paths.prefixes(dot.item(), context_.top())) {
        if (ends_with_a_word(prefix.node)) add(dot.item(), prefix, no_partial);
      }
    }
  }

  /// Otherwise the same reading is there with the empty symbol still missing.
  bool ends_with_a_word(NodeId prefix) const {
    const auto has_words = [&](NodeId id) { return shared_.forest.node(id).from < context_.top(); };
    if (!shared_.forest.node(prefix).is_intermediate()) return has_words(prefix);
    return std::ranges::any_of(
        shared_.forest.packed_nodes(prefix),
        [&](const Forest::PackedNode& packed_node) { return has_words(packed_node.parts[1]); });
  }

  void climb(std::size_t index, Symbol symbol) {
    const std::uint32_t from = partials_[index].prefix.from;
    context_.dots_after(from, symbol, dots_);
    for (const lr::KernelItem dot : dots_) {
      if (dot.item() == shared_.items().accept()) continue;
      context_.prefixes(dot.item(), from, prefixes_);
      for (const glr::RulePrefix& prefix : prefixes_) add(dot.item(), prefix, index);
    }
  }

  /// A left-recursive rule around an incomplete tree of its own symbol tells nothing new.
  bool repeats(Symbol symbol, std::uint32_t from, std::size_t below) const {
    for (; below != no_partial && partials_[below].prefix.from == from;
         below = partials_[below].last) {
      if (grammar_.rule(partials_[below].rule).left == symbol) return true;
    }
    return false;
  }

  void add(Item item, const glr::RulePrefix& prefix, std::size_t last) {
    const std::uint32_t depth = shared_.items()[item].depth;
    const PartialTree below =
        last == no_partial ? PartialTree{.incomplete = none<IncompleteId>} : partials_[last];
    for (const RuleId rule : shared_.items().rules(item)) {
      if (repeats(grammar_.rule(rule).left, prefix.from, last)) continue;
      const std::size_t missing = below.missing + grammar_.rule(rule).length - depth;
      std::optional<IncompleteId> incomplete;
      if (last == no_partial || below.incomplete != none<IncompleteId>) {
        incomplete = context_.incomplete_nodes.follow(
            context_.begun(item, rule, prefix.node, below.incomplete));
      }
      if (missing == 0 || context_.incomplete_nodes.dead(incomplete) ||
          partials_.size() == most_partials)
        continue;
      queue_.emplace(missing, below.height + 1, partials_.size());
      partials_.push_back({rule, depth, prefix, last, incomplete.value_or(none<IncompleteId>),
                           missing, below.height + 1});
    }
  }

  std::string spell(std::size_t top) {
    std::vector<const PartialTree*> path;
    std::string text;
    for (std::size_t index = top; index != no_partial; index = partials_[index].last) {
      const PartialTree& partial = *path.emplace_back(&partials_[index]);
      if (const Symbol left = grammar_.rule(partial.rule).left; !grammar_.is_helper(left))
        text += " (" + grammar_.name(left);
      for (const NodeId child : children_of(partial.prefix.node)) text += spell_complete(child);
    }
    for (; !path.empty(); path.pop_back()) {
      for (const Symbol symbol : grammar_.right(path.back()->rule).subspan(path.back()->depth)) {
        text += ' ' + bracketed_word(grammar_.name(symbol)) + "…";
      }
      if (!grammar_.is_helper(grammar_.rule(path.back()->rule).left)) text += ')';
    }
    return text.substr(1);
  }

  std::vector<NodeId> children_of(NodeId prefix) const {
    std::vector<NodeId> children;
    for (; prefix != none<NodeId> && shared_.forest.node(prefix).is_intermediate();
         prefix = shared_.forest.packed_nodes(prefix).front().parts[0]) {
      children.push_back(shared_.forest.packed_nodes(prefix).front().parts[1]);
    }
    if (prefix != none<NodeId>) children.push_back(prefix);
    std::ranges::reverse(children);
    return children;
  }

  /// With a space before it; for a helper, before each of its children.
  const std::string& spell_complete(NodeId id) {
    const auto [known, fresh] = spelled_.try_emplace(id);
    const Forest::Node& node = shared_.forest.node(id);
    if (fresh && node.is_word()) {
      known->second = ' ' + bracketed_word(grammar_.name(node.symbol));
    } else if (fresh) {
      const Forest forest = shared_.forest.below({&id, 1});
      Tree tree = *TreeEnumerator(grammar_, forest, Cycles::skip).next();
      if (grammar_.has_shapes()) shape_tree(grammar_, tree);
      std::string text = brackets(grammar_, tree);
      if (grammar_.is_helper(node.symbol)) {
        text.pop_back();
        text.erase(0, text.find(' ') + 1);
      }
      if (!text.empty()) known->second = ' ' + text;
    }
    return known->second;
  }

  const SentenceState& context_;
  glr::SharedState& shared_;
  const Grammar& grammar_;
  const std::size_t most_;
  std::vector<PartialTree> partials_;
  LeastFirst<Ranked> queue_;
  std::map<std::tuple<Symbol, std::uint32_t, IncompleteId>, std::size_t> visits_;
  std::map<NodeId, std::string> spelled_;
  lr::Kernel dots_;
  std::vector<glr::RulePrefix> prefixes_;
};

}  // namespace

std::vector<std::string> list_incomplete_trees(const SentenceState& context, std::size_t most) {
  return Search(context, std::min(most, limits::incomplete_trees)).run();
}

}  // namespace troupe::detail::lstar
