// A weighted grammar as the treebank yardsticks read it, with long rules cut into binary steps.
//
// The file has `%start S` and one rule a line: `A -> B C D [p]` or `A -> 'w' [p]`. It has no empty
// rules. An item is a nonterminal, or a prefix that right sides share.

#pragma once

#include <cmath>
#include <istream>
#include <iterator>
#include <limits>
#include <map>
#include <sstream>
#include <string>
#include <utility>
#include <vector>

namespace yardstick {

using Item = unsigned;

/// Weights are natural logarithms.
inline constexpr double absent = -std::numeric_limits<double>::infinity();

struct Scored {
  Item item;
  double weight;
};

struct Step {
  Item right;
  Item parent;
  double weight;
};

inline std::vector<std::string> split(const std::string& line) {
  std::istringstream in(line);
  return {std::istream_iterator<std::string>(in), {}};
}

class BinaryGrammar {
 public:
  explicit BinaryGrammar(std::istream& in) {
    for (std::string line; std::getline(in, line);) {
      const std::vector<std::string> fields = split(line);
      if (fields.empty() || fields[0][0] == '#') continue;
      if (fields[0] == "%start") {
        start = symbol(fields.at(1));
      } else {
        add_rule(fields);
      }
    }
  }

  const std::vector<Scored>& tags_of(const std::string& word) const {
    static const std::vector<Scored> none;
    const auto found = lexicon_.find(word);
    return found == lexicon_.end() ? none : found->second;
  }

  std::vector<std::string> names;          ///< by item; empty for a prefix
  std::vector<std::vector<Step>> steps;    ///< by left item
  std::vector<std::vector<Scored>> units;  ///< by child
  std::vector<Item> symbols;
  Item start = 0;

 private:
  Item add_item(const std::string& name) {
    names.push_back(name);
    steps.emplace_back();
    units.emplace_back();
    return static_cast<Item>(names.size() - 1);
  }

  Item symbol(const std::string& name) {
    const auto [known, fresh] = ids_.try_emplace(name);
    if (fresh) symbols.push_back(known->second = add_item(name));
    return known->second;
  }

  void add_rule(const std::vector<std::string>& fields) {
    const Scored made{symbol(fields[0]), std::log(std::stod(fields.back().substr(1)))};
    const std::string& first = fields.at(2);
    if (first[0] == '\'' || first[0] == '"') {
      lexicon_[first.substr(1, first.size() - 2)].push_back(made);
      return;
    }
    Item left = symbol(first);
    if (fields.size() == 4) {
      units[left].push_back(made);
      return;
    }
    for (std::size_t at = 3; at + 2 < fields.size(); ++at) {
      const Item right = symbol(fields[at]);
      const auto [known, fresh] = prefixes_.try_emplace({left, right});
      if (fresh) {
        known->second = add_item("");
        steps[left].push_back({right, known->second, 0});
      }
      left = known->second;
    }
    const Item right = symbol(fields[fields.size() - 2]);
    steps[left].push_back({right, made.item, made.weight});
  }

  std::map<std::string, Item> ids_;
  std::map<std::pair<Item, Item>, Item> prefixes_;
  std::map<std::string, std::vector<Scored>> lexicon_;
};

}  // namespace yardstick
