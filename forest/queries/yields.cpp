#include "forest/queries/yields.hpp"

#include <algorithm>
#include <cmath>
#include <string_view>
#include <tuple>
#include <utility>

#include <fmt/format.h>

#include "base/containers/sorted.hpp"
#include "base/limits/budget.hpp"
#include "forest/queries/ranker.hpp"

namespace troupe::detail {
namespace {

struct Yield {
  auto key() const {
    return std::tuple<double, std::size_t, const std::u32string&>(cost, words.size(), words);
  }
  bool operator<(const Yield& other) const { return key() < other.key(); }
  bool operator==(const Yield&) const = default;

  double cost = 0;
  std::u32string words;  // by their places in the sorted vocabulary
};

class Yields {
 public:
  Yields(const Labels& labels, const Forest& forest, std::size_t most, bool best)
      : labels_(labels), forest_(forest), most_(most), best_(best), lists_(forest.node_count()) {
    for (const NodeId id : forest.ids()) {
      if (has_text(id)) vocabulary_.push_back(text_of(id));
    }
    sort_unique(vocabulary_);
  }

  std::vector<std::string> find() {
    const Components<NodeId> components(forest_.graph());
    for (const Component component : components.ids()) {
      for (bool changed = true; std::exchange(changed, false);) {
        for (const NodeId id : components.members(component)) {
          List list = list_of(id);
          changed = changed || (components.cyclic(component) && list != lists_[id]);
          lists_[id] = std::move(list);
        }
      }
    }
    List all;
    for (const NodeId root : forest_.roots) add(all, {none<RuleId>, {root, none<NodeId>}});
    std::vector<std::string> sentences;
    for (const Yield& yield : all) {
      std::vector<std::string_view> words;
      for (const char32_t word : yield.words) words.push_back(vocabulary_[word]);
      sentences.push_back(fmt::format("{}", fmt::join(words, " ")));
    }
    return sentences;
  }

 private:
  using List = std::vector<Yield>;

  bool has_text(NodeId id) const {
    return forest_.node(id).is_word() && !is_mark(forest_.node(id).symbol);
  }
  std::string_view text_of(NodeId id) const {
    return labels_.of(tree_node(forest_, id, none<RuleId>, 0));
  }

  List list_of(NodeId id) const {
    check_budget();
    List list;
    if (forest_.node(id).is_word()) list.push_back({best_ ? -forest_.score(id) : 0});
    if (has_text(id))
      list[0].words += static_cast<char32_t>(std::ranges::lower_bound(vocabulary_, text_of(id)) -
                                             vocabulary_.begin());
    for (const Forest::PackedNode& packed_node : forest_.packed_nodes(id)) add(list, packed_node);
    return list;
  }

  void add(List& list, const Forest::PackedNode& packed_node) const {
    const double cost = best_ && packed_node.rule != none<RuleId>
                            ? -std::log(labels_.grammar.rule(packed_node.rule).weight)
                            : 0;
    const List& lefts =
        packed_node.parts[0] == none<NodeId> ? nothing_ : lists_[packed_node.parts[0]];
    const List& rights =
        packed_node.parts[1] == none<NodeId> ? nothing_ : lists_[packed_node.parts[1]];
    const std::size_t known = list.size();
    for (std::size_t i = 0; i < lefts.size(); ++i) {
      for (std::size_t k = 0; k < rights.size() && (i + 1) * (k + 1) <= most_; ++k) {
        Yield joined{cost + lefts[i].cost + rights[k].cost, lefts[i].words + rights[k].words};
        if (known == most_ && !(joined < list[known - 1])) break;
        list.push_back(std::move(joined));
      }
    }
    if (list.size() == known) return;
    std::ranges::sort(list, [](const Yield& a, const Yield& b) {
      return std::tie(a.words, a.cost) < std::tie(b.words, b.cost);
    });
    unique_by(list, &Yield::words);
    std::sort(list.begin(), list.end());
    list.resize(std::min(list.size(), most_));
  }

  const Labels& labels_;
  const Forest& forest_;
  std::size_t most_;
  bool best_;
  std::vector<std::string_view> vocabulary_;
  Table<NodeId, List> lists_;
  const List nothing_{Yield()};
};

}  // namespace

std::vector<std::string> yields(const Labels& labels, const Forest& forest, std::size_t most,
                                bool best) {
  if (best) TreeRanker(labels.grammar, forest).next();
  return Yields(labels, forest, most, best).find();
}

}  // namespace troupe::detail
