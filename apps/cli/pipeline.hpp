// Reads sentences, parses many at once, and hands over their outcomes in order.

#pragma once

#include <functional>

#include "runtime/tasks/batch.hpp"
#include "apps/cli/loading.hpp"
#include "runtime/api/sentence_reader.hpp"

namespace troupe::cli {

/// Prints one outcome, and returns the exit status that it calls for.
using Consumer = std::function<Exit(const Sentence&, detail::Outcome&)>;

/// Returns the worst status. A bad line is thrown only after the outcomes before it are out.
Exit run_pipeline(LoadedEngine& loaded, Sentences& sentences, const detail::Demand& demand,
                  Console& console, const Consumer& consume);

}  // namespace troupe::cli
