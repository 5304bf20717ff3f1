#include "agents/intersect/clash_search.hpp"

#include "base/limits/limits.hpp"
#include "forest/queries/enumerator.hpp"

namespace troupe::detail::intersect {
namespace {

constexpr std::size_t compared_trees = 200;

/// Each action is taken from `actions`. Nothing if they run out, or if there is no tree.
std::optional<Forest> parse(const Rules& rules, std::span<const Token> sentence,
                            SemanticChecker* checker, std::uint64_t& actions) {
  Chart chart(rules);
  chart.prepare(checker, false);
  for (std::size_t at = 0; at <= sentence.size(); ++at) {
    chart.add_state(at == 0 ? Token::nothing : sentence[at - 1],
                    at < sentence.size() ? sentence[at] : Token::nothing);
    const std::uint64_t before = chart.actions.done;
    const bool done = chart.run(actions);
    actions -= std::min(actions, chart.actions.done - before);
    if (!done) return std::nullopt;
  }
  chart.forest.roots = chart.roots();
  if (chart.forest.roots.empty()) return std::nullopt;
  chart.forest.sort_roots();
  return chart.forest.below(chart.forest.roots);
}

/// Unifies each node's own rule, children before their mother, and from left to right.
class TreeUnifier {
 public:
  explicit TreeUnifier(const Grammar& grammar) : rules_(*grammar.features()) {}

  std::optional<LocatedClash> first_clash(const Tree& tree) && {
    for (const TreeNode& node : tree) {
      if (!close_from(node.depth)) return std::move(clash_);
      open_.push_back({&node, {}});
    }
    if (!close_from(0)) return std::move(clash_);
    instance_.begin(rules_.start.term);
    unify(0, done_.front(), none<RuleId>, tree.front());
    return std::move(clash_);
  }

 private:
  struct Phrase {
    const TreeNode* node;
    features::Term category;
  };

  bool close_from(std::size_t depth) {
    for (; open_.size() > depth; open_.pop_back()) {
      Phrase& phrase = open_.back();
      const TreeNode& node = *phrase.node;
      if (!node.is_word()) {
        const features::Term& rule = rules_.terms[node.rule];
        const std::size_t children = rule.front().arguments() - 1;
        instance_.begin(rule);
        for (std::size_t item = 0; const Phrase& child : std::span(done_).last(children)) {
          if (!unify(++item, child, node.rule, node)) return false;
        }
        const features::TermView mother = instance_.mother();
        phrase.category.assign(mother.begin(), mother.end());
        done_.resize(done_.size() - children);
      }
      done_.push_back(std::move(phrase));
    }
    return true;
  }

  bool unify(std::size_t item, const Phrase& child, RuleId rule, const TreeNode& mother) {
    if (instance_.unify(item, child.category)) return true;
    features::Clash values = instance_.last_clash();
    instance_.begin(rule == none<RuleId> ? rules_.start.term : rules_.terms[rule]);
    clash_ = {rule,
              {mother.from, mother.to},
              child.node->symbol,
              {child.node->from, child.node->to},
              std::move(values),
              instance_.unify(item, child.category)};
    return false;
  }

  const features::FeatureRules& rules_;
  features::RuleInstance instance_;
  std::vector<Phrase> open_;
  std::vector<Phrase> done_;  // whose mothers are open
  std::optional<LocatedClash> clash_;
};

std::optional<LocatedClash> likeliest_clash(const Grammar& grammar, const Forest& forest) {
  std::optional<LocatedClash> best;
  std::tuple<bool, std::size_t, std::int64_t> best_rank;
  TreeEnumerator trees(grammar, forest, Cycles::skip);
  for (std::size_t tried = 0; tried < compared_trees; ++tried) {
    const Tree* const tree = trees.next();
    if (tree == nullptr) break;
    std::optional<LocatedClash> clash = TreeUnifier(grammar).first_clash(*tree);
    if (!clash) return std::nullopt;
    // The wider the phrase, the more of the sentence unifies below it.
    const std::tuple rank(!clash->is_between_children, tree->size(),
                          std::int64_t{clash->phrase.from} - clash->phrase.to);
    if (best && rank >= best_rank) continue;
    best = std::move(clash);
    best_rank = rank;
  }
  return best;
}

}  // namespace

std::optional<LocatedClash> find_clash(const Rules& rules, std::span<const Token> sentence) {
  std::uint64_t unbounded = UINT64_MAX;
  const std::optional<Forest> backbone = parse(rules, sentence, nullptr, unbounded);
  if (!backbone) return std::nullopt;
  const Grammar& grammar = rules.language.grammar;
  const Oracle oracle(rules.language, {});
  std::uint64_t actions = unbounded;
  for (std::size_t tolerance = 0; actions > 0; tolerance += 1 + tolerance / 4) {
    if (tolerance == 1) actions = limits::one_clash_actions;
    if (tolerance == 2) actions = limits::more_clashes_actions;
    SemanticChecker checker(oracle, tolerance);
    try {
      const auto forest = parse(rules, sentence, &checker, actions);
      if (forest) return likeliest_clash(grammar, *forest);
    } catch (const LimitError& error) {
      // A clash may have been all that kept some category from growing.
      if (typeid(error) != typeid(LimitError)) throw;
      break;
    }
  }
  return likeliest_clash(grammar, *backbone);
}

}  // namespace troupe::detail::intersect
