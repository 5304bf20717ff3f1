#include "forest/queries/yields.hpp"

#include <algorithm>
#include <cmath>
#include <string_view>
#include <utility>

#include <fmt/format.h>

#include "base/containers/sorted.hpp"
#include "base/limits/budget.hpp"
#include "forest/queries/fixed_point.hpp"
#include "forest/queries/ranker.hpp"
#include "forest/queries/tuple_yields.hpp"
#include "forest/queries/word_strings.hpp"

namespace troupe::detail {
namespace {

struct Yield {
  double cost = 0;
  WordStrings::Id words = WordStrings::empty;  // by their places in the sorted vocabulary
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
    find_fixed_point(
        forest_, lists_, [&](NodeId id) { return list_of(id); },
        [&](const List& a, const List& b) { return is_same(a, b); });
    List all;
    for (const NodeId root : forest_.roots) add(all, {none<RuleId>, {root, none<NodeId>}});
    std::vector<std::string> sentences;
    for (const Yield& yield : all) {
      check_budget();
      std::vector<std::string_view> words;
      for (const char32_t word : strings_.words(yield.words)) words.push_back(vocabulary_[word]);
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

  bool precedes(const Yield& a, const Yield& b) {
    return a.cost != b.cost ? a.cost < b.cost : strings_.compare(a.words, b.words) < 0;
  }
  bool is_same(const List& a, const List& b) {
    return std::ranges::equal(a, b, [&](const Yield& first, const Yield& second) {
      return first.cost == second.cost && strings_.compare(first.words, second.words) == 0;
    });
  }

  List list_of(NodeId id) {
    List list;
    if (forest_.node(id).is_word()) list.push_back({best_ ? -forest_.score(id) : 0});
    if (has_text(id)) {
      list[0].words = strings_.of_word(static_cast<char32_t>(
          std::ranges::lower_bound(vocabulary_, text_of(id)) - vocabulary_.begin()));
    }
    for (const Forest::PackedNode& packed_node : forest_.packed_nodes(id)) add(list, packed_node);
    std::vector<WordStrings::Id*> kept;
    for (Yield& yield : list) kept.push_back(&yield.words);
    strings_.keep_only(kept);
    list.shrink_to_fit();
    return list;
  }

  void add(List& list, const Forest::PackedNode& packed_node) {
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
        poll_budget(4);
        const Yield joined{cost + lefts[i].cost + rights[k].cost,
                           strings_.join(lefts[i].words, rights[k].words)};
        if (known == most_ && !precedes(joined, list[known - 1])) break;
        list.push_back(joined);
      }
    }
    if (list.size() == known) return;
    poll_budget(list.size());
    std::ranges::sort(list, [&](const Yield& a, const Yield& b) {
      const int order = strings_.compare(a.words, b.words);
      return order != 0 ? order < 0 : a.cost < b.cost;
    });
    const auto same_words = [&](const Yield& a, const Yield& b) {
      return strings_.compare(a.words, b.words) == 0;
    };
    list.erase(std::unique(list.begin(), list.end(), same_words), list.end());
    std::ranges::stable_sort(list, {}, &Yield::cost);
    list.resize(std::min(list.size(), most_));
  }

  const Labels& labels_;
  const Forest& forest_;
  std::size_t most_;
  bool best_;
  std::vector<std::string_view> vocabulary_;
  WordStrings strings_;
  Table<NodeId, List> lists_;
  const List nothing_{Yield()};
};

}  // namespace

std::vector<std::string> yields(const Labels& labels, const Forest& forest, std::size_t most,
                                bool best) {
  if (best) TreeRanker(labels.grammar, forest).next();
  if (labels.grammar.kind() == GrammarKind::lcfrs) return tuple_yields(labels, forest, most, best);
  return Yields(labels, forest, most, best).find();
}

}  // namespace troupe::detail
