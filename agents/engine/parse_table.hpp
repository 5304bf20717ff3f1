// An LR parse table with names in place of numbers, in one form for all engines. Its rows are made
// one at a time, as they are printed.

#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <vector>

namespace troupe::detail::lr {

struct ParseTable {
  struct Column {
    std::string name;
    bool is_goto = false;
  };

  struct Cell {
    std::size_t column;
    std::vector<std::string> actions;
    bool conflict = false;
    std::size_t kernel_count = 0;
  };

  struct Edge {
    std::string label;
    std::vector<std::size_t> targets;  ///< several for a hyperedge
  };

  struct Row {
    std::vector<std::string> items;  ///< of the kernel
    std::size_t equivalence_class = 0;
    std::vector<Cell> cells;  ///< those that are not blank, in order
    std::vector<Edge> edges;
  };

  std::string title;
  std::string legend;
  std::vector<std::string> rules;  ///< actions number them from 1
  std::vector<Column> columns;
  std::size_t states = 0;
  /// If there is a number of classes, rows have theirs, and cells have kernel counts.
  std::optional<std::size_t> classes;
  std::function<Row(std::size_t)> row;
};

}  // namespace troupe::detail::lr
