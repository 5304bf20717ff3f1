// Reads a process tree in PTML, as ProM and pm4py write it.
//
// A process tree lists its nodes, and then its edges in the order of each node's children. A node
// may have several parents.
// Every operator becomes a nonterminal, named for its kind and its place in preorder.

#include <fmt/format.h>

#include <map>

#include "base/limits/budget.hpp"
#include "base/text/decoder.hpp"
#include "base/text/unicode.hpp"
#include "base/text/xml.hpp"
#include "grammar/formats/formats.hpp"

namespace troupe::detail {
namespace {

class PtmlReader {
 public:
  PtmlReader(const GrammarFile& file, GrammarBuilder& builder)
      : xml_(std::string(file.text), file.name), builder_(builder) {}

  void read() {
    const pugi::xml_node tree = xml_.root().child("processTree");
    if (tree.empty()) {
      xml_.refuse(xml_.root(), Xml::tag(xml_.root()) == "log"
                                   ? "this is an event log; the grammar comes first, then the log"
                                   : "this XML file has no <processTree>, so it is no PTML model");
    }
    for (const pugi::xml_node& element : tree.children()) {
      if (element.type() != pugi::node_element || Xml::tag(element) == "parentsNode") continue;
      const std::string id = element.attribute("id").value();
      Node& node = nodes_.try_emplace(id, Node{element}).first->second;
      ++node.listings;
      if (!id.empty() && label(node.element) != label(element))
        xml_.refuse(element, "a second node, of another kind or name, has the id " + quote(id));
    }
    for (const pugi::xml_node& edge : tree.children("parentsNode")) {
      find(edge, "sourceId").children.push_back(&find(edge, "targetId"));
    }
    for (auto& entry : nodes_) drop_repeated_edges(entry.second);
    Node& root = find(tree, "root");
    const std::vector<Node*> order = name_nodes(root);
    if (is_task(root)) add(root, builder_.nonterminal("Process", line(root)), sequence({&root}));
    for (const Node* node : order) {
      if (!is_task(*node)) add_rules(*node);
    }
    builder_.declare_activities();
  }

 private:
  struct Node {
    pugi::xml_node element;
    std::vector<Node*> children;
    Symbol symbol = none<Symbol>;  // stays none for a silent task
    std::string name;
    std::size_t listings = 0;  // pm4py lists a node once for each of its parents
    bool reached = false;
    bool is_in_loop = false;
    bool is_ancestor = false;  // of the node that is being named
  };

  static std::string label(const pugi::xml_node& element) {
    const std::string_view tag = Xml::tag(element);
    return fmt::format("{} {}", tag, tag == "manualTask" ? element.attribute("name").value() : "");
  }

  /// A shared operator may have its edges again with each listing.
  static void drop_repeated_edges(Node& node) {
    std::vector<Node*>& children = node.children;
    const std::size_t own = children.size() / node.listings;
    if (own * node.listings == children.size() &&
        std::equal(children.begin() + static_cast<std::ptrdiff_t>(own), children.end(),
                   children.begin()))
      children.resize(own);
  }

  Node& find(const pugi::xml_node& element, const char* key) {
    const std::string id = element.attribute(key).value();
    const auto found = nodes_.find(id);
    if (found == nodes_.end())
      xml_.refuse(element, fmt::format("the {} {} is no node", key, quote(id)));
    return found->second;
  }

  static bool is_task(const Node& node) { return Xml::tag(node.element).ends_with("Task"); }
  std::uint32_t line(const Node& node) const { return xml_.line(node.element); }

  std::vector<Node*> name_nodes(Node& root) {
    std::vector<Node*> order;
    // A node comes up a second time when all below it are done.
    for (std::vector todo{std::pair(&root, false)}; !todo.empty();) {
      const auto [node, done] = todo.back();
      todo.pop_back();
      if (!done && node->is_ancestor) xml_.refuse(node->element, "this node is below itself");
      node->is_ancestor = !std::exchange(node->reached, true);
      if (!node->is_ancestor) continue;
      name_node(*order.emplace_back(node));
      todo.emplace_back(node, true);
      for (std::size_t i = node->children.size(); i-- > 0;) {
        node->children[i]->is_in_loop |= node->is_in_loop || node->name.starts_with("Loop");
        todo.emplace_back(node->children[i], false);
      }
    }
    return order;
  }

  void name_node(Node& node) {
    static const std::map<std::string_view, std::string_view> kinds{
        {"sequence", "Seq"}, {"xor", "Xor"},      {"def", "Xor"},     {"and", "And"},
        {"or", "Or"},        {"xorLoop", "Loop"}, {"defLoop", "Loop"}};
    const std::string_view tag = Xml::tag(node.element);
    if (is_task(node) != node.children.empty()) {
      xml_.refuse(node.element,
                  fmt::format("this <{}> has {}children", tag, is_task(node) ? "" : "no "));
    }
    if (tag == "manualTask") {
      const std::string text = clean_text(node.element.attribute("name").value());
      if (!trimmed(text).empty()) node.symbol = builder_.word(trimmed(text), line(node));
    } else if (kinds.contains(tag)) {
      node.name = fmt::format("{}{}", kinds.at(tag), ++operators_);
      node.symbol = builder_.nonterminal(node.name, line(node));
    } else if (tag != "automaticTask") {
      xml_.refuse(node.element, fmt::format("<{}> is not read; there are sequence, xor, and, or, "
                                            "xorLoop, manualTask and automaticTask",
                                            tag));
    }
  }

  static std::vector<Symbol> sequence(const std::vector<Node*>& nodes) {
    std::vector<Symbol> symbols;
    for (const Node* node : nodes) {
      if (node->symbol != none<Symbol>) symbols.push_back(node->symbol);
    }
    return symbols;
  }

  void add(const Node& node, Symbol left, std::vector<Symbol> right, bool shuffle = false) {
    shuffle = shuffle && right.size() > 1;
    builder_.add({.left = left, .right = std::move(right), .line = line(node), .shuffle = shuffle});
  }

  void add_rules(const Node& node) {
    if (node.name.starts_with("Xor")) {
      for (Node* child : node.children) add(node, node.symbol, sequence({child}));
    } else if (node.name.starts_with("Loop")) {
      add_loop(node);
    } else if (node.name.starts_with("Or")) {
      add_inclusive_choice(node);
    } else {
      add(node, node.symbol, sequence(node.children), node.name.starts_with("And"));
    }
  }

  /// The first child is the body. Of three, the last is the way out, as in ProM. All others are
  /// ways back to the body, as in pm4py.
  void add_loop(const Node& node) {
    const std::vector<Node*>& parts = node.children;
    std::vector<Symbol> round;
    if (parts.size() > 3) {
      std::vector<GrammarBuilder::RuleSpec> ways;
      for (Node* way : std::span(parts).subspan(1))
        ways.push_back({.right = sequence({way}), .line = line(node)});
      round = {builder_.group(std::move(ways))};
    } else if (parts.size() > 1) {
      round = sequence({parts[1]});
    }
    std::vector<Symbol> right = repetition(node, sequence({parts[0]}), std::move(round));
    if (parts.size() == 3 && parts[2]->symbol != none<Symbol>) right.push_back(parts[2]->symbol);
    add(node, node.symbol, right);
  }

  /// The body, and any number of rounds that go `back` to it. Inside another loop it may begin at
  /// any event. There the repeat comes first, so that its start does not vary too, which would cost
  /// another power of the trace's length.
  std::vector<Symbol> repetition(const Node& loop, std::vector<Symbol> body,
                                 std::vector<Symbol> back) {
    const auto repeat = [&](std::vector<Symbol> round, char mark) {
      return builder_.repeat(builder_.group({{.right = std::move(round), .line = line(loop)}}),
                             mark, line(loop));
    };
    if (loop.is_in_loop && !is_task(*loop.children[0])) {
      if (back.empty()) return {repeat(body, '+')};
      back.insert(back.begin(), body[0]);
      return {repeat(back, '*'), body[0]};
    }
    back.insert(back.end(), body.begin(), body.end());
    if (!back.empty()) body.push_back(repeat(back, '*'));
    return body;
  }

  /// A rule for each child that is the first one taken, so that no choice is counted twice.
  void add_inclusive_choice(const Node& node) {
    const std::vector<Symbol> all = sequence(node.children);
    if (all.size() < node.children.size()) add(node, node.symbol, {});
    for (std::size_t first = 0; first < all.size(); ++first) {
      std::vector<Symbol> operands{all[first]};
      for (std::size_t i = first + 1; i < all.size(); ++i) {
        poll_budget();
        operands.push_back(builder_.repeat(all[i], '?', line(node)));
      }
      add(node, node.symbol, operands, true);
    }
  }

  Xml xml_;
  GrammarBuilder& builder_;
  std::map<std::string, Node> nodes_;
  std::size_t operators_ = 0;
};

}  // namespace

void read_ptml(const GrammarFile& file, GrammarBuilder& builder) {
  builder.prefer_plain_names();
  PtmlReader(file, builder).read();
}

}  // namespace troupe::detail
