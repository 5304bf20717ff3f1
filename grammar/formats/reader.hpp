// Reads a grammar in any of the formats of docs/grammars.md, which its content tells apart.
// Tested in tests/grammar/formats/reader_test.cpp.

#pragma once

#include <functional>
#include <optional>
#include <string>
#include <string_view>

#include "grammar/model/grammar.hpp"
#include "base/text/line_reader.hpp"

namespace troupe::detail {

/// Gives the text of a file beside a grammar's own; nothing if there is none.
using Neighbours = std::function<std::optional<std::string>(const std::string& name)>;

/// The files beside the one at `path`.
Neighbours beside(const std::string& path, const std::string& encoding = {});

/// `start`, unless empty, replaces the file's start symbol.
/// Throws `Error` with the line, the column and the cause of the first mistake.
Grammar read_grammar(LineReader lines, std::string_view start = {},
                     const Neighbours& neighbours = {});

}  // namespace troupe::detail
