// Reads NLTK's CFG and PCFG notation, with head marks. docs/grammars.md describes it.
// Tested in tests/grammar/reader_test.cpp.

#pragma once

#include <string_view>

#include "grammar/grammar.hpp"
#include "grammar/text/line_reader.hpp"

namespace troupe::detail {

/// `start`, unless empty, replaces the file's start symbol.
/// Throws `Error` with the line, the column and the cause of the first mistake.
Grammar read_grammar(LineReader lines, std::string_view start = {});

}  // namespace troupe::detail
