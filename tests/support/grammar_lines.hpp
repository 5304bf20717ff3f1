// Reads a grammar with the usual options, for the tests and the fuzz targets.

#pragma once

#include "grammar/formats/reader.hpp"

namespace troupe::detail {

inline Grammar read_grammar(LineReader lines, std::string_view start = {},
                            const SiblingFiles& siblings = {}) {
  return read_grammar(lines.name(), lines.rest(), start, siblings, true, false);
}

}  // namespace troupe::detail
