// `troupe simulate --sweep`: a row of totals for each machine.

#pragma once

#include "apps/cli/commands.hpp"

namespace troupe::cli {

Exit run_sweep(const Settings& settings, Console& console);

}  // namespace troupe::cli
