// Binds trees. They have no threads behind them, so a forked process can use them too.

#include "python/binding/module.hpp"
#include "python/binding/records.hpp"

namespace troupe::python {
namespace {

/// Gives `visit` each node with its number of children, in preorder.
void for_each_node(const Tree& root, const std::function<void(const Tree&, std::size_t)>& visit) {
  for (std::vector<Tree> waiting{root}; !waiting.empty();) {
    const Tree node = std::move(waiting.back());
    waiting.pop_back();
    std::vector<Tree> children = node.children();
    visit(node, children.size());
    std::move(children.rbegin(), children.rend(), std::back_inserter(waiting));
  }
}

/// The labels or categories in preorder, and for each its number of children, or -1 for a word.
py::tuple outline_of(const Tree& root) {
  py::list labels;
  py::list arities;
  for_each_node(root, [&](const Tree& node, std::size_t children) {
    const std::string category = node.category();
    labels.append(category.empty() ? node.label() : category);
    arities.append(node.is_word() ? -1 : static_cast<std::ptrdiff_t>(children));
  });
  return py::make_tuple(labels, arities);
}

py::list rule_lines_of(const Tree& root) {
  py::list lines;
  for_each_node(root, [&](const Tree& node, std::size_t) { lines.append(node.rule_line()); });
  return lines;
}

std::string svg_of(const std::string& heading,
                   const std::vector<std::pair<std::string, Tree>>& captioned) {
  return without_gil([&] {
    SvgPage page;
    if (!heading.empty()) page.add_caption(heading);
    for (const auto& [caption, tree] : captioned) page.add_tree(tree, caption);
    return page.str();
  });
}

}  // namespace

void bind_trees(py::module_& module) {
  add_class<Tree>(module, "Tree")
      .def("label", &Tree::label)
      .def("is_word", &Tree::is_word)
      .def("is_error", &Tree::is_error)
      .def("is_missing", &Tree::is_missing)
      .def("children", &Tree::children)
      .def("span", [](const Tree& own) { return py::make_tuple(own.from(), own.to()); })
      .def("start", &Tree::start)
      .def("end", &Tree::end)
      .def("line", &Tree::line)
      .def("column", &Tree::column)
      .def("rule_line", &Tree::rule_line)
      .def("text", &Tree::text)
      .def("category", &Tree::category)
      .def("features", &Tree::features)
      .def("log_weight", &Tree::log_weight)
      .def("value", [](const Tree& own) { return object_of(own.value()); })
      .def("tags", [](const Tree& own, bool all) { return records_of(own.tags(all)); })
      .def("outline", outline_of)
      .def("rule_lines", rule_lines_of)
      .def("brackets", [](const Tree& own) { return without_gil([&] { return own.str(); }); })
      .def("pretty",
           [](const Tree& own, std::size_t columns) {
             return without_gil([&] { return to_pretty(own, columns); });
           })
      .def("save",
           [](const Tree& own) { return py::bytes(without_gil([&] { return own.save(); })); });
  module.def("restore_tree", [](const std::string& bytes) {
    return without_gil([&] { return Tree::restore(bytes); });
  });
  module.def("svg_of_trees", svg_of);
}

}  // namespace troupe::python
