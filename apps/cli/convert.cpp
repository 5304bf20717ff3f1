// `troupe convert`: any grammar that is read, in Troupe's notation.
#include "grammar/render/notation.hpp"
#include "runtime/cli/commands.hpp"
#include "runtime/cli/loading.hpp"

namespace troupe::cli {

Exit convert(const Settings& settings, Console& console) {
  const auto language = load_language(settings);
  warn_about(language->grammar, console);
  console.print(notation_of(language->grammar));
  return Exit::success;
}

}  // namespace troupe::cli
