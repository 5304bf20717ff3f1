// Finds the derivations by which a filter takes parses from a sentence.
//
// The sentence is parsed once more, under a filter that rejects nothing. It gives a value of its
// own to each derivation that the real filter rejects, and those values are then looked for below
// the forest's roots. Tested in tests/runtime/api/readings_test.cpp.

#pragma once

#include <span>
#include <vector>

#include "runtime/api/handles.hpp"

namespace troupe::detail {

/// As `Session::refusals`, without their bytes. It works on this thread, within its budget.
std::vector<Refusal> find_refusals(const ParserData& parser, std::span<const Token> words);

}  // namespace troupe::detail
