// Writes a `ParseTable` as text or as DOT.

#pragma once

#include <functional>
#include <string_view>

#include "agents/engine/parse_table.hpp"

namespace troupe::detail {

/// Takes the output piece by piece, since a table can be larger than memory.
using Sink = std::function<void(std::string_view)>;

/// The rules, the states' items, the table and its conflicts. A table that is small enough is a
/// grid; else each state lists its actions.
void write_text(const lr::ParseTable& table, const Sink& sink);
/// The automaton, with the states that have conflicts shaded.
void write_dot(const lr::ParseTable& table, const Sink& sink);

/// One line, with the table and its conflicts.
void write_json(const lr::ParseTable& table, std::string_view engine, const Sink& sink);

}  // namespace troupe::detail
