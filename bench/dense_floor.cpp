// The speed floor for dense weighted grammars: the best tree's log weight, and nothing else. It
// builds no tree, and has no empty rules or pruning.
//
// It is the Type-3 agent's join on vectors. What stands to the left of a position is kept for eight
// starts at once, so one tree joins all eight in one operation. Only finished trees pass between
// blocks of starts, and no derivation is stored.

#include "yardstick.hpp"

namespace yardstick {
namespace {

constexpr std::size_t lanes = 8;
using Lanes = double __attribute__((vector_size(lanes * sizeof(double))));

class DenseChart {
 public:
  DenseChart(const BinaryGrammar& grammar, const std::vector<std::string>& words)
      : grammar_(grammar), words_(words), trees_((words.size() + 1) * (words.size() + 1)) {}

  double best() {
    for (std::size_t block = (words_.size() + lanes - 1) / lanes; block-- > 0;) fill(block * lanes);
    for (const Scored& tree : trees(0, words_.size())) {
      if (tree.item == grammar_.start) return tree.weight;
    }
    return absent;
  }

 private:
  struct Waiting {
    unsigned left;
    Item parent;
    double weight;
  };

  /// The left parts of one block that end at one position, and who waits for which symbol there.
  struct Column {
    std::vector<Lanes> lefts;
    std::vector<Waiting> waiting;
    std::vector<unsigned> first;  // by item, into `waiting`
  };

  std::vector<Scored>& trees(std::size_t from, std::size_t to) {
    return trees_[from * (words_.size() + 1) + to];
  }

  void fill(std::size_t low) {
    std::vector<Column> columns(words_.size() + 1);
    std::vector<Lanes> made(grammar_.steps.size(), Lanes{} + absent);
    for (std::size_t to = low + 1; to <= words_.size(); ++to) {
      for (std::size_t from = to; from-- > low;) {
        if (from < low + lanes) finish(made, from - low, from, to);
        if (from > low) join(made, columns[from], trees(from, to));
      }
      keep(made, columns[to]);
    }
  }

  static void join(std::vector<Lanes>& made, const Column& column,
                   const std::vector<Scored>& trees) {
    for (const Scored& tree : trees) {
      for (std::size_t at = column.first[tree.item], end = column.first[tree.item + 1]; at < end;
           ++at) {
        const Waiting& way = column.waiting[at];
        const Lanes joined = column.lefts[way.left] + (tree.weight + way.weight);
        made[way.parent] = joined > made[way.parent] ? joined : made[way.parent];
      }
    }
  }

  /// Adds a span's words and unit rules, and publishes its trees.
  void finish(std::vector<Lanes>& made, std::size_t lane, std::size_t from, std::size_t to) {
    if (to == from + 1) {
      for (const Scored& tag : grammar_.tags_of(words_[from])) made[tag.item][lane] = tag.weight;
    }
    std::vector<Item> agenda;
    for (const Item symbol : grammar_.symbols) {
      if (made[symbol][lane] > absent) agenda.push_back(symbol);
    }
    while (!agenda.empty()) {
      const Item child = agenda.back();
      agenda.pop_back();
      for (const Scored& unit : grammar_.units[child]) {
        const double weight = made[child][lane] + unit.weight;
        if (weight <= made[unit.item][lane]) continue;
        made[unit.item][lane] = weight;
        agenda.push_back(unit.item);
      }
    }
    for (const Item symbol : grammar_.symbols) {
      if (made[symbol][lane] > absent) trees(from, to).push_back({symbol, made[symbol][lane]});
    }
  }

  void keep(std::vector<Lanes>& made, Column& column) const {
    std::vector<Item> live;
    column.first.assign(made.size() + 2, 0);
    for (Item item = 0; item < made.size(); ++item) {
      bool any = false;
      for (std::size_t lane = 0; lane < lanes; ++lane) any |= made[item][lane] > absent;
      if (!any) continue;
      live.push_back(item);
      column.lefts.push_back(made[item]);
      made[item] = Lanes{} + absent;
      for (const Step& step : grammar_.steps[item]) ++column.first[step.right + 2];
    }
    for (std::size_t i = 1; i < column.first.size(); ++i) column.first[i] += column.first[i - 1];
    column.waiting.resize(column.first.back());
    for (unsigned left = 0; left < live.size(); ++left) {
      for (const Step& step : grammar_.steps[live[left]])
        column.waiting[column.first[step.right + 1]++] = {left, step.parent, step.weight};
    }
  }

  const BinaryGrammar& grammar_;
  const std::vector<std::string>& words_;
  std::vector<std::vector<Scored>> trees_;
};

}  // namespace
}  // namespace yardstick

int main(int count, char** arguments) {
  return yardstick::run({arguments, static_cast<std::size_t>(count)},
                        [](const auto& grammar, const auto& words) {
                          std::cout << yardstick::DenseChart(grammar, words).best() << '\n';
                        });
}
