#include "grammar/formats/end_token.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "base/limits/budget.hpp"

namespace troupe::detail {
namespace {

class EndSplitter {
 public:
  EndSplitter(std::span<const RuleWithEnd> rules, std::size_t nonterminals)
      : rules_(rules),
        rules_of_(nonterminals),
        has_end_(nonterminals),
        derives_(nonterminals),
        made_(nonterminals) {
    for (std::size_t i = 0; i < rules.size(); ++i) rules_of_[rules[i].left].push_back(i);
    find_ends();
    find_derivable();
  }

  std::vector<EndVariantRule> split(std::size_t start) && {
    make(start, has_end_[start] ? EndVariant::either : EndVariant::before);
    // What the start symbol does not lead to is kept, so that a check can report it.
    for (std::size_t symbol = 0; symbol < made_.size(); ++symbol) {
      if (std::ranges::count(made_[symbol], true) > 0) continue;
      make(symbol, derives(symbol, EndVariant::before) ? EndVariant::before : EndVariant::across);
    }
    std::ranges::stable_sort(result_, {}, &EndVariantRule::origin);
    return std::move(result_);
  }

 private:
  using Flags = std::array<bool, 4>;
  static bool& at(Flags& flags, EndVariant variant) {
    return flags.at(static_cast<std::size_t>(variant));
  }

  void find_ends() {
    const auto ends = [&](std::size_t symbol) {
      return symbol == RuleWithEnd::end || (symbol != RuleWithEnd::word && has_end_[symbol]);
    };
    for (bool changed = true; std::exchange(changed, false);) {
      for (const RuleWithEnd& rule : rules_) {
        poll_budget();
        if (!has_end_[rule.left] && std::ranges::any_of(rule.right, ends))
          has_end_[rule.left] = changed = true;
      }
    }
  }

  void find_derivable() {
    for (std::size_t symbol = 0; symbol < derives_.size(); ++symbol)
      at(derives_[symbol], EndVariant::before) = !has_end_[symbol];
    for (bool changed = std::ranges::count(has_end_, true) > 0; std::exchange(changed, false);) {
      for (const RuleWithEnd& rule : rules_) {
        for (const auto variant : {EndVariant::before, EndVariant::across, EndVariant::after}) {
          if (!derives(rule.left, variant) && !right_sides(rule, variant).empty())
            at(derives_[rule.left], variant) = changed = true;
        }
      }
    }
  }

  bool derives(std::size_t symbol, EndVariant variant) {
    if (symbol == RuleWithEnd::word) return variant == EndVariant::before;
    if (symbol == RuleWithEnd::end) return variant != EndVariant::before;
    return at(derives_[symbol], variant);
  }

  /// Across the end, there is one for each symbol that can have the first end token.
  std::vector<std::vector<EndVariant>> right_sides(const RuleWithEnd& rule, EndVariant left) {
    std::vector<std::vector<EndVariant>> sides;
    const std::size_t length = rule.right.size();
    const auto offer = [&](std::vector<EndVariant> side) {
      poll_budget(1 + length);
      for (std::size_t i = 0; i < length; ++i) {
        if (!derives(rule.right[i], side[i])) return;
      }
      sides.push_back(std::move(side));
    };
    if (left != EndVariant::across)
      offer(std::vector(length, left == EndVariant::after ? left : EndVariant::before));
    if (left == EndVariant::before || left == EndVariant::after) return sides;
    for (std::size_t first = 0; first < length; ++first) {
      if (!derives(rule.right[first], EndVariant::across)) continue;
      std::vector side(first, EndVariant::before);
      side.push_back(EndVariant::across);
      side.resize(length, EndVariant::after);
      offer(std::move(side));
    }
    return sides;
  }

  void make(std::size_t root, EndVariant root_variant) {
    for (std::vector todo{std::pair(root, root_variant)}; !todo.empty();) {
      const auto [symbol, variant] = todo.back();
      todo.pop_back();
      if (symbol >= made_.size() || std::exchange(at(made_[symbol], variant), true)) continue;
      for (const std::size_t origin : rules_of_[symbol]) {
        for (std::vector<EndVariant>& side : right_sides(rules_[origin], variant)) {
          for (std::size_t i = 0; i < side.size(); ++i)
            todo.emplace_back(rules_[origin].right[i], side[i]);
          result_.push_back({origin, variant, std::move(side)});
        }
      }
    }
  }

  std::span<const RuleWithEnd> rules_;
  std::vector<std::vector<std::size_t>> rules_of_;
  std::vector<bool> has_end_;
  std::vector<Flags> derives_;
  std::vector<Flags> made_;
  std::vector<EndVariantRule> result_;
};

}  // namespace

std::vector<EndVariantRule> split_at_end(std::span<const RuleWithEnd> rules,
                                         std::size_t nonterminals, std::size_t start) {
  return EndSplitter(rules, nonterminals).split(start);
}

}  // namespace troupe::detail
