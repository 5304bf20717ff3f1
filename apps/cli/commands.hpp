// The commands of the program, each in a file of its name. They throw `Error` for bad input.

#pragma once

#include "apps/cli/console.hpp"
#include "apps/cli/settings.hpp"

namespace troupe::cli {

using Command = Exit (*)(const Settings&, Console&);

Exit parse(const Settings& settings, Console& console);
Exit surprisal(const Settings& settings, Console& console);
Exit align(const Settings& settings, Console& console);
Exit test(const Settings& settings, Console& console);
Exit check(const Settings& settings, Console& console);
Exit convert(const Settings& settings, Console& console);
Exit live(const Settings& settings, Console& console);
Exit draw(const Settings& settings, Console& console);
Exit tables(const Settings& settings, Console& console);
Exit intersect(const Settings& settings, Console& console);
Exit node(const Settings& settings, Console& console);
Exit serve(const Settings& settings, Console& console);
Exit calibrate(const Settings& settings, Console& console);
Exit simulate(const Settings& settings, Console& console);

}  // namespace troupe::cli
