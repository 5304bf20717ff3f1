// Feeds a batch with sentences as they can be read, and passes its results on in order.

#pragma once

#include <functional>

#include "apps/cli/loading.hpp"
#include "apps/cli/sentences.hpp"

namespace troupe::cli {

/// Prints one result, and returns the exit status that it calls for.
using Consumer = std::function<Exit(const Result&)>;
/// May change a sentence before it is parsed. Returns false to leave it out.
using Preparer = std::function<bool(Sentence&)>;

/// Returns the worst status. A bad line is thrown only after the results before it are out.
Exit run_pipeline(LoadedParser& loaded, Sentences& sentences, const Query& query, Console& console,
                  const Consumer& consume, const Preparer& prepare = {});

}  // namespace troupe::cli
