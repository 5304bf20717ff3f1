// `troupe tables`: an engine's automaton and table.

#include "agents/engine/engine.hpp"
#include "agents/engine/table_writer.hpp"
#include "apps/cli/commands.hpp"
#include "apps/cli/loading.hpp"
#include "base/text/json.hpp"

namespace troupe::cli {
namespace {

using detail::lr::Sheet;

Json fields_of(const Sheet& sheet, std::size_t state, const Sheet::Row& row) {
  // An ordered object is searched from its start for every key, so long ones are built as lists.
  Json::object_t actions;
  Json::object_t gotos;
  Json::object_t counts;
  const auto add = [](Json::object_t::Container& object, const std::string& key, Json value) {
    object.emplace_back(key, std::move(value));
  };
  for (const Sheet::Cell& cell : row.cells) {
    const Sheet::Column& column = sheet.columns[cell.column];
    if (!cell.actions.empty()) add(column.is_goto ? gotos : actions, column.name, cell.actions);
    if (cell.kernel_count > 0) add(counts, column.name, cell.kernel_count);
  }
  Json object{{"state", state}, {"items", row.items}};
  object["actions"] = std::move(actions);
  object["gotos"] = std::move(gotos);
  for (const Sheet::Edge& edge : row.edges) {
    if (edge.targets.size() > 1) object["hyperedges"][edge.label] = edge.targets;
  }
  if (sheet.classes) {
    object["class"] = row.equivalence_class;
    object["kernel_counts"] = std::move(counts);
  }
  return object;
}

void write_json(const Sheet& sheet, std::string_view engine, const detail::Sink& sink) {
  Json head{{"engine", engine}, {"states", sheet.states}};
  if (sheet.classes) head["classes"] = *sheet.classes;
  head["rules"] = sheet.rules;
  std::string text = json_text(head);
  text.pop_back();
  sink(text + R"(,"table":[)");
  std::string conflicts;
  for (std::size_t state = 0; state < sheet.states; ++state) {
    const Sheet::Row row = sheet.row(state);
    sink((state > 0 ? "," : "") + json_text(fields_of(sheet, state, row)));
    for (const Sheet::Cell& cell : row.cells) {
      if (!cell.conflict) continue;
      if (!conflicts.empty()) conflicts += ',';
      conflicts += json_text(
          {{"state", state}, {"on", sheet.columns[cell.column].name}, {"actions", cell.actions}});
    }
  }
  sink(R"(],"conflicts":[)" + conflicts + "]}\n");
}

}  // namespace

Exit tables(const Settings& settings, Console& console) {
  const auto language = load_language(settings);
  const auto* engine = &registered(settings.options.engine, language->grammar);
  if (!engine->has_table && !settings.options.engine.empty()) {
    throw Error("the " + settings.options.engine +
                " engine is no LR parser, and has no table; use --engine glr");
  }
  if (!engine->has_table) engine = &registered("glr", language->grammar);
  warn_about(language->grammar, console);
  const auto method = engine->compile(*language, nullptr);
  const Sheet sheet = method->table();
  const detail::Sink sink = [&](std::string_view text) { console.print(text); };
  if (settings.format == "json") {
    write_json(sheet, engine->name, sink);
  } else {
    (settings.format == "dot" ? detail::write_dot : detail::write_text)(sheet, sink);
  }
  return Exit::success;
}

}  // namespace troupe::cli
