// `troupe convert`: any grammar that is read, in Troupe's notation.
#include "apps/cli/commands.hpp"
#include "apps/cli/loading.hpp"

namespace troupe::cli {

Exit convert(const Settings& settings, Console& console) {
  const Grammar grammar = load_grammar(settings);
  warn_about(grammar, console);
  for (const std::string& warning : notation_warnings(grammar)) console.report(warning);
  console.print(to_notation(grammar));
  return Exit::success;
}

}  // namespace troupe::cli
