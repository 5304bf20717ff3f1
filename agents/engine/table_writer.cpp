#include "agents/engine/table_writer.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <map>

#include "base/text/escape.hpp"
#include "base/text/json.hpp"
#include "base/text/unicode.hpp"

namespace troupe::detail {
namespace {

using lr::ParseTable;

constexpr std::size_t most_grid_columns = 32;
constexpr std::size_t most_grid_rows = 2000;

std::string actions_of(const ParseTable::Cell& cell) {
  return fmt::format("{}", fmt::join(cell.actions, ", "));
}

std::string aligned(const std::vector<std::vector<std::string>>& grid) {
  std::vector<std::size_t> widths(grid.front().size());
  for (const auto& row : grid) {
    for (std::size_t i = 0; i < row.size(); ++i) {
      widths[i] = std::max(widths[i], display_width(row[i]));
    }
  }
  std::string text;
  for (const auto& row : grid) {
    for (std::size_t i = 0; i < row.size(); ++i) {
      text += "  " + row[i] + std::string(widths[i] - display_width(row[i]), ' ');
    }
    text.erase(text.find_last_not_of(' ') + 1);
    text += '\n';
  }
  return text;
}

class TextWriter {
 public:
  TextWriter(const ParseTable& table, const Sink& sink)
      : table_(table),
        sink_(sink),
        as_grid_(table.columns.size() <= most_grid_columns && table.states <= most_grid_rows) {
    for (const ParseTable::Column& column : table.columns) names_.push_back(visible(column.name));
  }

  void write() {
    sink_(fmt::format("{} table with {} states{}\n{}\n\nrules\n", table_.title, table_.states,
                      table_.classes ? fmt::format(" in {} classes", *table_.classes) : "",
                      table_.legend));
    for (std::size_t i = 0; i < table_.rules.size(); ++i) {
      sink_(fmt::format("  {:<4} {}\n", i + 1, visible(table_.rules[i])));
    }
    sink_("\nstates\n");
    for (std::size_t state = 0; state < table_.states; ++state) write_state(state);
    if (as_grid_) write_grid();
    if (as_grid_ && table_.classes) write_kernel_counts();
    sink_(conflict_count_ == 0 ? "\nno conflicts\n"
                               : fmt::format("\n{} conflict{}, which the parser follows all ways\n",
                                             conflict_count_, conflict_count_ == 1 ? "" : "s"));
    sink_(conflicts_);
  }

 private:
  void write_state(std::size_t state) {
    ParseTable::Row row = table_.row(state);
    std::string text;
    for (const std::string& item : row.items) {
      text += fmt::format("  {:<4} {}\n", text.empty() ? std::to_string(state) : "", visible(item));
    }
    if (!as_grid_ && table_.classes)
      text += fmt::format("         class {}\n", row.equivalence_class);
    for (const ParseTable::Edge& edge : row.edges) {
      if (edge.targets.size() == 1) continue;
      text +=
          fmt::format("         {} to {}\n", visible(edge.label), fmt::join(edge.targets, ", "));
    }
    for (const ParseTable::Cell& cell : row.cells) {
      const std::string& name = names_[cell.column];
      if (cell.conflict) ++conflict_count_;
      if (!as_grid_) {
        text.append("         ").append(name).append("  ").append(actions_of(cell));
        if (cell.kernel_count > 0 && table_.classes) {
          text += fmt::format("  (kernel count {})", cell.kernel_count);
        }
        text += cell.conflict ? "  (conflict)\n" : "\n";
      } else if (cell.conflict) {
        conflicts_ += fmt::format("  state {} on {}: {}\n", state, name, actions_of(cell));
      }
    }
    sink_(text);
    if (as_grid_) rows_.push_back(std::move(row));
  }

  void write_grid() {
    std::vector<std::vector<std::string>> grid{{"state"}};
    if (table_.classes) grid.front().emplace_back("class");
    const std::size_t lead = grid.front().size();
    grid.front().insert(grid.front().end(), names_.begin(), names_.end());
    for (const ParseTable::Row& row : rows_) {
      std::vector<std::string> line(lead + names_.size());
      line[lead - 1] = std::to_string(row.equivalence_class);
      line[0] = std::to_string(grid.size() - 1);
      for (const ParseTable::Cell& cell : row.cells) line[lead + cell.column] = actions_of(cell);
      grid.push_back(std::move(line));
    }
    sink_("\ntable\n" + aligned(grid));
  }

  void write_kernel_counts() {
    const auto width = std::ranges::count(table_.columns, false, &ParseTable::Column::is_goto);
    std::vector<std::vector<std::string>> grid{{"class"}};
    grid.front().insert(grid.front().end(), names_.begin(), names_.begin() + width);
    for (const ParseTable::Row& row : rows_) {
      // Classes are numbered in the order of their first states.
      if (row.equivalence_class + 1 < grid.size()) continue;
      std::vector<std::string> line(grid.front().size(), "0");
      line[0] = std::to_string(row.equivalence_class);
      for (const ParseTable::Cell& cell : row.cells) {
        if (cell.kernel_count > 0) line[1 + cell.column] = std::to_string(cell.kernel_count);
      }
      grid.push_back(std::move(line));
    }
    sink_("\nkernel counts\n" + aligned(grid));
  }

  const ParseTable& table_;
  const Sink& sink_;
  const bool as_grid_;
  std::vector<std::string> names_;
  std::vector<ParseTable::Row> rows_;
  std::string conflicts_;
  std::size_t conflict_count_ = 0;
};

/// Lines that Graphviz sets flush left.
std::string dot_lines(const std::vector<std::string>& lines) {
  std::string text = "\"";
  for (const std::string& line : lines) {
    const std::string quoted = dot_string(line);
    text.append(quoted, 1, quoted.size() - 2).append("\\l");
  }
  return text + '"';
}

Json fields_of(const lr::ParseTable& table, std::size_t state, const lr::ParseTable::Row& row) {
  // An ordered object is searched from its start for every key, so long ones are built as lists.
  Json::object_t actions;
  Json::object_t gotos;
  Json::object_t counts;
  const auto add = [](Json::object_t::Container& object, const std::string& key, Json value) {
    object.emplace_back(key, std::move(value));
  };
  for (const lr::ParseTable::Cell& cell : row.cells) {
    const lr::ParseTable::Column& column = table.columns[cell.column];
    if (!cell.actions.empty()) add(column.is_goto ? gotos : actions, column.name, cell.actions);
    if (cell.kernel_count > 0) add(counts, column.name, cell.kernel_count);
  }
  Json object{{"state", state}, {"items", row.items}};
  object["actions"] = std::move(actions);
  object["gotos"] = std::move(gotos);
  for (const lr::ParseTable::Edge& edge : row.edges) {
    if (edge.targets.size() > 1) object["hyperedges"][edge.label] = edge.targets;
  }
  if (table.classes) {
    object["class"] = row.equivalence_class;
    object["kernel_counts"] = std::move(counts);
  }
  return object;
}

}  // namespace

void write_text(const ParseTable& table, const Sink& sink) { TextWriter(table, sink).write(); }

void write_dot(const ParseTable& table, const Sink& sink) {
  sink(
      "digraph automaton {\n  rankdir=LR;\n  node [shape=box, style=rounded, fontname=sans];\n"
      "  edge [fontname=sans, arrowsize=0.7];\n");
  for (std::size_t state = 0; state < table.states; ++state) {
    const ParseTable::Row row = table.row(state);
    std::vector<std::string> lines{table.classes
                                       ? fmt::format("{} (class {})", state, row.equivalence_class)
                                       : std::to_string(state)};
    lines.insert(lines.end(), row.items.begin(), row.items.end());
    for (const ParseTable::Cell& cell : row.cells) {
      if (!cell.conflict) continue;
      lines.push_back(
          fmt::format("conflict on {}: {}", table.columns[cell.column].name, actions_of(cell)));
    }
    const bool shaded = lines.size() > row.items.size() + 1;
    std::string text =
        fmt::format("  s{} [label={}{}];\n", state, dot_lines(lines),
                    shaded ? R"(, style="rounded,filled", fillcolor="#ffe2a8")" : "");
    for (std::size_t i = 0; i < row.edges.size(); ++i) {
      const auto& [label, targets] = row.edges[i];
      if (targets.size() == 1) {
        text += fmt::format("  s{} -> s{} [label={}];\n", state, targets[0], dot_string(label));
        continue;
      }
      text += fmt::format(
          "  h{0}_{1} [shape=point, color=darkgreen];\n"
          "  s{0} -> h{0}_{1} [label={2}, color=darkgreen, arrowhead=none];\n",
          state, i, dot_string(label));
      for (const std::size_t target : targets) {
        text += fmt::format("  h{}_{} -> s{} [color=darkgreen];\n", state, i, target);
      }
    }
    sink(text);
  }
  sink("}\n");
}

void write_json(const lr::ParseTable& table, std::string_view engine, const Sink& sink) {
  Json head{{"engine", engine}, {"states", table.states}};
  if (table.classes) head["classes"] = *table.classes;
  head["rules"] = table.rules;
  std::string text = json_text(head);
  text.pop_back();
  sink(text + R"(,"table":[)");
  std::string conflicts;
  for (std::size_t state = 0; state < table.states; ++state) {
    const lr::ParseTable::Row row = table.row(state);
    sink((state > 0 ? "," : "") + json_text(fields_of(table, state, row)));
    for (const lr::ParseTable::Cell& cell : row.cells) {
      if (!cell.conflict) continue;
      if (!conflicts.empty()) conflicts += ',';
      conflicts += json_text(
          {{"state", state}, {"on", table.columns[cell.column].name}, {"actions", cell.actions}});
    }
  }
  sink(R"(],"conflicts":[)" + conflicts + "]}\n");
}

}  // namespace troupe::detail
