// A parse table written out, as text or as DOT.

#pragma once

#include <functional>
#include <string_view>

#include "agents/engine/parse_table.hpp"

namespace troupe::detail {

/// Takes the output piece by piece, since a table can be larger than memory.
using Sink = std::function<void(std::string_view)>;

/// The rules, the states' items, the table and its conflicts. A table that is small enough is a
/// grid; else each state lists its actions.
void write_text(const lr::Sheet& sheet, const Sink& sink);
/// The automaton, with the states that have conflicts shaded.
void write_dot(const lr::Sheet& sheet, const Sink& sink);

}  // namespace troupe::detail
