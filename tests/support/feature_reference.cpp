#include "tests/support/feature_reference.hpp"

#include <algorithm>
#include <array>
#include <deque>
#include <set>

// NOLINTBEGIN(misc-no-recursion): the trees and structures are small
namespace troupe::testing {
namespace {

using FeaturePattern = RandomFeatureGrammar::Pattern;
using FeatureRule = RandomFeatureGrammar::FeatureRule;

FeaturePattern random_structure(Random& random, std::string type, int depth) {
  FeaturePattern made{std::move(type), true};
  for (const char* name : {"F", "G"}) {
    if (random.chance(45)) continue;
    FeaturePattern value{std::array{"p", "q", "?x", "?x", "?y"}.at(random.below(5))};
    if (depth < 2 && random.chance(15)) value = random_structure(random, "", depth + 1);
    made.features.emplace_back(name, value);
  }
  if (depth == 0 && random.chance(8))
    made.features.push_back({"/", {random.chance(50) ? "A" : "?y", true}});
  return made;
}

std::string spelled(const FeaturePattern& pattern) {
  if (!pattern.is_structure) return pattern.text;
  std::string text = pattern.text + '[';
  std::string slash;
  for (const auto& [name, value] : pattern.features)
    (name == "/" ? slash : text) +=
        name == "/" ? '/' + value.text : name + '=' + spelled(value) + ',';
  return text + ']' + slash;
}

/// The nodes of one tree's unification.
class FeatureGraph {
 public:
  struct Node {
    std::string atom;
    bool is_structure = false;
    std::map<std::string, Node*> features = {};  // the type is the feature ""
    Node* forward = nullptr;
  };
  using Variables = std::map<std::string, Node*>;
  struct Cyclic {};

  Node* build(const FeaturePattern& pattern, Variables& variables) {
    if (pattern.is_structure) {
      Node* const node = &nodes_.emplace_back(Node{"", true});
      if (!pattern.text.empty()) node->features[""] = build({pattern.text}, variables);
      for (const auto& [name, value] : pattern.features)
        node->features[name] = build(value, variables);
      return node;
    }
    if (pattern.text[0] != '?') return &nodes_.emplace_back(Node{pattern.text});
    Node*& known = variables[pattern.text];
    return known != nullptr ? known : known = &nodes_.emplace_back();
  }

  static bool unify(Node* a, Node* b) {
    a = resolved(a);
    b = resolved(b);
    if (a == b) return true;
    if (is_unbound(a)) std::swap(a, b);
    if (!is_unbound(b) && (a->is_structure != b->is_structure || a->atom != b->atom ||
                           a->features.contains("/") != b->features.contains("/")))
      return false;
    b->forward = a;
    return std::ranges::all_of(b->features, [&](const auto& feature) {
      const auto [own, fresh] = resolved(a)->features.insert(feature);
      return fresh || unify(own->second, feature.second);
    });
  }

  /// As in a tree's label. Unless `shared`, structures get no numbers.
  static std::string text_of(const std::vector<Node*>& categories, bool shared) {
    Printer printer;
    for (Node* const category : categories) printer.count(category, 0);
    if (!shared) printer.uses.clear();
    std::string text;
    for (Node* const category : categories) text += printer.print(category, true) + ' ';
    return text;
  }

 private:
  struct Printer {
    void count(Node* node, int depth) {
      if (depth > 12) throw Cyclic();
      node = resolved(node);
      const bool first = ++uses[node] == 1;
      auto known = uses;
      for (const auto& feature : node->features) count(feature.second, depth + 1);
      if (!first) uses = std::move(known);
    }

    std::string print(Node* node, bool bare) {
      node = resolved(node);
      if (is_unbound(node)) {
        const auto letter = static_cast<char>('a' + names.size());
        return names.try_emplace(node, std::string{'?', letter}).first->second;
      }
      if (!node->is_structure) return node->atom;
      std::string type;
      if (uses[node] > 1)
        type =
            labels.try_emplace(node, "⟨" + std::to_string(labels.size() + 1) + "⟩").first->second;
      std::string inner;
      std::string slash;
      for (const auto& [name, value] : node->features) {
        const auto label = labels.find(resolved(value));
        if (name.empty()) {
          type += print(value, false);
        } else if (name == "/") {
          slash = '/' + print(value, true);
        } else {
          inner += (inner.empty() ? "" : ",") + name;
          inner += label != labels.end() ? "->" + label->second : '=' + print(value, false);
        }
      }
      return bare && inner.empty() ? type + slash : type + '[' + inner + ']' + slash;
    }

    std::map<Node*, int> uses;
    std::map<Node*, std::string> names;
    std::map<Node*, std::string> labels;
  };

  static Node* resolved(Node* node) {
    while (node->forward != nullptr) node = node->forward;
    return node;
  }
  static bool is_unbound(const Node* node) { return node->atom.empty() && !node->is_structure; }

  std::deque<Node> nodes_;
};

class TreeLister {
 public:
  struct Listed {
    const FeatureRule* rule;  // null for a word
    std::vector<const Listed*> children;
    std::size_t from;
    std::size_t to;
    std::string text;
  };

  /// Returns whether the trees are few.
  bool list(const std::vector<FeatureRule>& rules, const Words& words) {
    constexpr std::size_t most = 150;
    for (std::size_t i = 0; i < words.size(); ++i) all.push_back({nullptr, {}, i, i + 1, words[i]});
    for (std::size_t before = SIZE_MAX; before != all.size() && all.size() <= most;) {
      before = all.size();
      for (const FeatureRule& rule : rules) {
        for (std::size_t from = 0; from <= words.size() && all.size() <= most; ++from)
          extend({&rule, {}, from, from, ""}, before);
      }
    }
    return all.size() <= most;
  }

  /// Null if the features clash.
  static FeatureGraph::Node* mother(const Listed& tree, FeatureGraph& graph,
                                    FeatureGraph::Variables& variables) {
    for (std::size_t i = 0; i < tree.children.size(); ++i) {
      FeatureGraph::Variables own;
      if (tree.children[i]->rule != nullptr &&
          !FeatureGraph::unify(graph.build(tree.rule->categories[i + 1], variables),
                               mother(*tree.children[i], graph, own)))
        return nullptr;
    }
    return graph.build(tree.rule->categories[0], variables);
  }

  std::deque<Listed> all;

 private:
  void extend(const Listed& begun, std::size_t known) {
    if (begun.children.size() + 1 == begun.rule->categories.size()) return add(begun);
    const FeaturePattern& next = begun.rule->categories[begun.children.size() + 1];
    for (std::size_t i = 0; i < known; ++i) {
      const Listed& child = all[i];
      if (child.from != begun.to ||
          (child.rule == nullptr ? child.text : child.rule->categories[0].text) != next.text)
        continue;
      Listed longer = begun;
      longer.children.push_back(&child);
      longer.to = child.to;
      extend(longer, known);
    }
  }

  /// Rules that are equal with their variables' values in place give one tree.
  void add(Listed tree) {
    if (!tried_.emplace(tree.rule, tree.from, tree.children).second) return;
    FeatureGraph graph;
    FeatureGraph::Variables variables;
    FeatureGraph::Node* const category = mother(tree, graph, variables);
    if (category == nullptr) return;
    tree.text = '(' + FeatureGraph::text_of({category}, true);
    std::vector<FeatureGraph::Node*> instance;
    for (const FeaturePattern& pattern : tree.rule->categories)
      instance.push_back(graph.build(pattern, variables));
    if (!made_.emplace(tree.text + FeatureGraph::text_of(instance, false), tree.from, tree.children)
             .second)
      return;
    for (const Listed* child : tree.children) tree.text += child->text + ' ';
    if (!tree.children.empty()) tree.text.pop_back();
    tree.text += ')';
    all.push_back(std::move(tree));
  }

  std::set<std::tuple<const FeatureRule*, std::size_t, std::vector<const Listed*>>> tried_;
  std::set<std::tuple<std::string, std::size_t, std::vector<const Listed*>>> made_;
};

const char* random_name(Random& random) { return std::array{"S", "A", "B"}.at(random.below(3)); }

void add_right_side(Random& random, FeatureRule& rule) {
  const std::size_t length =
      random.chance(7) ? 0 : std::array{1U, 1U, 2U, 2U, 3U}.at(random.below(5));
  for (std::size_t i = 0; i < length; ++i) {
    rule.categories.push_back(random.chance(length == 1 ? 75 : 20)
                                  ? FeaturePattern{random.chance(50) ? "a" : "b"}
                                  : random_structure(random, random_name(random), 0));
  }
  if (random.chance(30)) rule.head = random.below(length + 1);
}

}  // namespace

RandomFeatureGrammar::RandomFeatureGrammar(Random& random) : start_{"S", true} {
  if (random.chance(20)) start_ = random_structure(random, "S", 1);
  for (const std::size_t count = 7 + random.below(6); rules_.size() < count;) {
    FeatureRule rule{{random_structure(random, rules_.empty() ? "S" : random_name(random), 0)}};
    if (!rules_.empty() && random.chance(30)) {
      rule = rules_[random.below(rules_.size())];
      FeaturePattern& changed = rule.categories[random.below(rule.categories.size())];
      if (changed.is_structure) changed = random_structure(random, changed.text, 0);
    } else {
      add_right_side(random, rule);
    }
    rules_.push_back(rule);
  }
}

std::string RandomFeatureGrammar::text() const {
  std::string text = "%start " + spelled(start_) + '\n';
  for (const FeatureRule& rule : rules_) {
    text += spelled(rule.categories[0]) + " ->";
    for (std::size_t i = 1; i < rule.categories.size(); ++i) {
      const FeaturePattern& symbol = rule.categories[i];
      text += i == rule.head ? " ^" : " ";
      text += symbol.is_structure ? spelled(symbol) : '\'' + symbol.text + '\'';
    }
    text += '\n';
  }
  return text;
}

std::optional<Words> RandomFeatureGrammar::trees(const Words& words) const {
  TreeLister lister;
  try {
    if (!lister.list(rules_, words)) return std::nullopt;
  } catch (const FeatureGraph::Cyclic&) {
    return std::nullopt;
  }
  Words found;
  for (const TreeLister::Listed& tree : lister.all) {
    FeatureGraph graph;
    FeatureGraph::Variables own;
    FeatureGraph::Variables of_start;
    if (tree.rule != nullptr && tree.from == 0 && tree.to == words.size() &&
        FeatureGraph::unify(graph.build(start_, of_start), TreeLister::mother(tree, graph, own)))
      found.push_back(tree.text);
  }
  std::ranges::sort(found);
  return found;
}

}  // namespace troupe::testing
// NOLINTEND(misc-no-recursion)
