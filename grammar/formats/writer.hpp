// Writes a grammar in Troupe's notation, so that its reader gives the same grammar back.

#pragma once

#include <string>

#include "grammar/model/grammar.hpp"

namespace troupe::detail {

std::string notation_of(const Grammar& grammar);

/// What the grammar has and the notation cannot say.
std::vector<std::string> unwritten_parts(const Grammar& grammar);

/// A distinct name for each nonterminal that needs no quotes. A helper is called after its
/// number.
Table<Symbol, std::string> legal_names(const Grammar& grammar);
/// A rule's weight as it stands after the rule; empty if none was written.
std::string weight_of(const Rule& rule);

}  // namespace troupe::detail
