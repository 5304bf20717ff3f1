// `troupe convert`: any grammar that is read, in Troupe's notation.
#include "grammar/formats/writer.hpp"
#include "apps/cli/commands.hpp"
#include "apps/cli/loading.hpp"

namespace troupe::cli {

Exit convert(const Settings& settings, Console& console) {
  const auto language = load_language(settings);
  warn_about(language->grammar, console);
  console.print(notation_of(language->grammar));
  return Exit::success;
}

}  // namespace troupe::cli
