// `troupe tables`: an LR engine's automaton and table.

#include "apps/cli/commands.hpp"
#include "apps/cli/loading.hpp"

namespace troupe::cli {

Exit tables(const Settings& settings, Console& console) {
  const Grammar grammar = load_grammar(settings);
  const std::string& engine = settings.options.engine;
  // An engine without a table is refused below, and then the warnings would only distract.
  if (grammar.choose_engine(engine).has_table || engine.empty()) warn_about(grammar, console);
  TableFormat format = TableFormat::text;
  if (settings.format == "json") format = TableFormat::json;
  if (settings.format == "dot") format = TableFormat::dot;
  write_table(
      grammar, [&](std::string_view text) { console.print(text); }, format, engine);
  return Exit::success;
}

}  // namespace troupe::cli
