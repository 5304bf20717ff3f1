// A textbook Viterbi CKY parser without pruning, as a peer of `troupe parse --best 1`. It prints
// the best tree's log weight, and the tree.

#include <algorithm>

#include "yardstick.hpp"

namespace yardstick {
namespace {

class CkyChart {
 public:
  CkyChart(const BinaryGrammar& grammar, const std::vector<std::string>& words)
      : grammar_(grammar),
        words_(words),
        size_(grammar.names.size()),
        live_(words.size() * (words.size() + 1) / 2),
        weights_(live_.size() * size_, absent) {
    for (std::size_t to = 1; to <= words.size(); ++to) {
      for (std::size_t from = to; from-- > 0;) fill(from, to);
    }
  }

  double best() { return cell(0, words_.size())[grammar_.start]; }

  // NOLINTNEXTLINE(misc-no-recursion): a treebank's sentences are short
  std::string tree(Item item, std::size_t from, std::size_t to) {
    const std::string& name = grammar_.names[item];
    return name.empty() ? children(item, from, to) : " (" + name + children(item, from, to) + ')';
  }

 private:
  static std::size_t span(std::size_t from, std::size_t to) { return to * (to - 1) / 2 + from; }
  double* cell(std::size_t from, std::size_t to) { return &weights_[span(from, to) * size_]; }

  void fill(std::size_t from, std::size_t to) {
    double* const made = cell(from, to);
    if (to == from + 1) {
      for (const Scored& tag : grammar_.tags_of(words_[from]))
        made[tag.item] = std::max(made[tag.item], tag.weight);
    }
    for (std::size_t split = from + 1; split < to; ++split) {
      const double* const lefts = cell(from, split);
      const double* const rights = cell(split, to);
      for (const Item item : live_[span(from, split)]) {
        const double left = lefts[item];
        for (const Step& step : grammar_.steps[item]) {
          const double weight = left + rights[step.right] + step.weight;
          if (weight > made[step.parent]) made[step.parent] = weight;
        }
      }
    }
    apply_units(made);
    for (Item item = 0; item < size_; ++item) {
      if (made[item] > absent) live_[span(from, to)].push_back(item);
    }
  }

  void apply_units(double* made) const {
    std::vector<Item> agenda;
    for (const Item symbol : grammar_.symbols) {
      if (made[symbol] > absent && !grammar_.units[symbol].empty()) agenda.push_back(symbol);
    }
    while (!agenda.empty()) {
      const Item child = agenda.back();
      agenda.pop_back();
      for (const Scored& unit : grammar_.units[child]) {
        if (made[child] + unit.weight <= made[unit.item]) continue;
        made[unit.item] = made[child] + unit.weight;
        agenda.push_back(unit.item);
      }
    }
  }

  /// Finds again the derivation that gave an item its weight.
  // NOLINTNEXTLINE(misc-no-recursion)
  std::string children(Item item, std::size_t from, std::size_t to) {
    const double wanted = cell(from, to)[item];
    const auto is_tag = [&](const Scored& tag) { return tag.item == item && tag.weight == wanted; };
    if (to == from + 1 && std::ranges::any_of(grammar_.tags_of(words_[from]), is_tag))
      return ' ' + words_[from];
    for (std::size_t split = from + 1; split < to; ++split) {
      for (const Item left : live_[span(from, split)]) {
        for (const Step& step : grammar_.steps[left]) {
          if (step.parent == item &&
              cell(from, split)[left] + cell(split, to)[step.right] + step.weight == wanted)
            return tree(left, from, split) + tree(step.right, split, to);
        }
      }
    }
    for (const Item child : live_[span(from, to)]) {
      for (const Scored& unit : grammar_.units[child]) {
        if (child != item && unit.item == item && cell(from, to)[child] + unit.weight == wanted)
          return tree(child, from, to);
      }
    }
    return {};
  }

  const BinaryGrammar& grammar_;
  const std::vector<std::string>& words_;
  std::size_t size_;
  std::vector<std::vector<Item>> live_;
  std::vector<double> weights_;
};

}  // namespace
}  // namespace yardstick

int main(int count, char** arguments) {
  return yardstick::run({arguments, static_cast<std::size_t>(count)}, [](const auto& grammar,
                                                                         const auto& words) {
    yardstick::CkyChart chart(grammar, words);
    const bool parsed = chart.best() > yardstick::absent;
    std::cout << chart.best() << (parsed ? chart.tree(grammar.start, 0, words.size()) : "") << '\n';
  });
}
