// `live` on a terminal: libedit edits the line, and a panel below it follows each keystroke.

#pragma once

#include "apps/cli/loading.hpp"

namespace troupe::cli {

/// Returns at Ctrl-D, and throws `StoppedBySignal` at Ctrl-C, with the terminal as it was.
void run_editor(LoadedParser& loaded, Console& console);

}  // namespace troupe::cli
