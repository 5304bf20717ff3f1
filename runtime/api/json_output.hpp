// A sentence's result as JSON, for `parse` and for the service.
#pragma once

#include <optional>

#include "forest/render/labels.hpp"
#include "agents/engine/table_writer.hpp"
#include "runtime/tasks/batch.hpp"
#include "runtime/api/diagnosis.hpp"
#include "base/text/json.hpp"
#include "forest/queries/tree_selection.hpp"

namespace troupe::report {

/// All but the trees. `diagnosis` is for a sentence without a parse.
Json json_result(const detail::Grammar& grammar, const Sentence& sentence,
                 const detail::Outcome& outcome, const std::optional<Diagnosis>& diagnosis);

void add_total_weight(Json& head, const detail::TotalWeight& total);

/// Writes a line of `head` with `trees` added. They go out one by one, since there may be no end to
/// them.
void write_result(const Json& head, const detail::Labels& labels, Selection& trees,
                  const detail::Sink& sink);

}  // namespace troupe::report
