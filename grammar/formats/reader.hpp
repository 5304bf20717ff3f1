// Reads a grammar in any of the formats of docs/formats.md, which its content tells apart.
// Tested in tests/grammar/formats/reader_test.cpp.

#pragma once

#include <functional>
#include <optional>
#include <string>
#include <string_view>

#include "base/text/line_reader.hpp"
#include "grammar/model/grammar.hpp"

namespace troupe::detail {

/// Gives the text of a file beside a grammar's own; nothing if there is none.
using SiblingFiles = std::function<std::optional<std::string>(const std::string& name)>;

/// The files beside the one at `path`. Each may be packed, and have .gz after its name.
SiblingFiles beside(const std::string& path, const std::string& encoding = {});

/// `text` is in clean lines. `start`, unless empty, replaces the file's start symbol. Without
/// `precedence`, the file's is passed over. Throws `Error` with the line, the column and the cause
/// of the first mistake.
Grammar read_grammar(const std::string& name, std::string_view text, std::string_view start,
                     const SiblingFiles& siblings, bool precedence, bool tagged);

}  // namespace troupe::detail
