#include "forest/queries/tuple_yields.hpp"

#include <cmath>

#include "base/limits/budget.hpp"
#include "forest/model/word_order.hpp"
#include "forest/queries/fixed_point.hpp"

namespace troupe::detail {
namespace {

/// An intermediate node has the arguments of all its children.
struct YieldTuple {
  double cost = 0;
  std::size_t length = 0;
  std::vector<std::string> arguments;  // with a space before each word

  // NOLINTNEXTLINE(modernize-use-nullptr): the zero is in the comparison that the compiler writes
  auto operator<=>(const YieldTuple&) const = default;
};

class TupleYields {
 public:
  TupleYields(const Labels& labels, const Forest& forest, std::size_t kept, bool best)
      : labels_(labels), forest_(forest), kept_(kept), best_(best), lists_(forest.node_count()) {}

  std::vector<std::string> find() {
    find_fixed_point(
        forest_, lists_, [&](NodeId id) { return list_of(id); }, std::equal_to());
    List all;
    for (const NodeId root : forest_.roots) add(all, {none<RuleId>, {root, none<NodeId>}});
    std::vector<std::string> sentences;
    for (const YieldTuple& tuple : all)
      sentences.push_back(tuple.arguments[0].substr(tuple.length == 0 ? 0 : 1));
    return sentences;
  }

  /// Whether some node had more tuples than it kept.
  bool was_cut() const { return was_cut_; }

 private:
  using List = std::vector<YieldTuple>;

  List list_of(NodeId id) {
    List list;
    const Forest::Node& node = forest_.node(id);
    if (node.is_word()) list.push_back({best_ ? -forest_.score(id) : 0});
    if (node.is_word() && !is_mark(node.symbol)) {
      list[0].length = 1;
      list[0].arguments = {' ' + std::string(labels_.of(tree_node(forest_, id, none<RuleId>, 0)))};
    }
    for (const Forest::PackedNode& packed_node : forest_.packed_nodes(id)) add(list, packed_node);
    return list;
  }

  void add(List& list, const Forest::PackedNode& packed_node) {
    const auto list_at = [&](NodeId part) -> const List& {
      return part == none<NodeId> ? nothing_ : lists_[part];
    };
    const List& lefts = list_at(packed_node.parts[0]);
    const List& rights = list_at(packed_node.parts[1]);
    was_cut_ = was_cut_ || lefts.size() * rights.size() > kept_;
    for (std::size_t i = 0; i < lefts.size(); ++i) {
      for (std::size_t k = 0; k < rights.size() && (i + 1) * (k + 1) <= kept_; ++k)
        list.push_back(joined(packed_node.rule, lefts[i], rights[k]));
    }
    poll_budget(4 * list.size());
    std::ranges::sort(list, {},
                      [](const YieldTuple& own) { return std::tie(own.arguments, own.cost); });
    list.erase(std::unique(list.begin(), list.end(),
                           [](const YieldTuple& a, const YieldTuple& b) {
                             return a.arguments == b.arguments;
                           }),
               list.end());
    std::ranges::stable_sort(list, {},
                             [](const YieldTuple& own) { return std::pair(own.cost, own.length); });
    was_cut_ = was_cut_ || list.size() > kept_;
    list.resize(std::min(list.size(), kept_));
  }

  YieldTuple joined(RuleId rule, YieldTuple left, const YieldTuple& right) const {
    left.cost += right.cost;
    left.length += right.length;
    left.arguments.insert(left.arguments.end(), right.arguments.begin(), right.arguments.end());
    if (rule == none<RuleId>) return left;
    if (best_) left.cost -= std::log(labels_.grammar.rule(rule).weight);
    left.arguments = apply_yield<std::string>(labels_.grammar, rule, left.arguments);
    return left;
  }

  const Labels& labels_;
  const Forest& forest_;
  std::size_t kept_;
  bool best_;
  bool was_cut_ = false;
  Table<NodeId, List> lists_;
  const List nothing_{YieldTuple()};
};

}  // namespace

// Different tuples can make the same sentence, so keeping `most` for each node may give too few;
// the search is then repeated with twice as many. That ends, since finitely many sentences have
// finitely many splits into tuples.
std::vector<std::string> tuple_yields(const Labels& labels, const Forest& forest, std::size_t most,
                                      bool best) {
  for (std::size_t kept = most;; kept *= 2) {
    TupleYields search(labels, forest, kept, best);
    std::vector<std::string> found = search.find();
    if (found.size() < most && search.was_cut()) continue;
    found.resize(std::min(found.size(), most));
    return found;
  }
}

}  // namespace troupe::detail
