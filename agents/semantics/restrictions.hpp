// Reads a file of selectional restrictions, with lines such as `deny S -> NP VP : courses taught`,
// into a filter whose values are head words. Tested in tests/agents/semantics/semantics_test.cpp.

#pragma once

#include <string>
#include <vector>

#include "base/text/line_reader.hpp"
#include "grammar/model/language.hpp"
#include "troupe/semantics.hpp"

namespace troupe::detail {

/// There is no filter if the file denies nothing. It covers only the nonterminals that a line
/// needs, and keeps only the head words that a line names, so all other trees stay packed. Throws
/// `Error`, with the place, for a line that is malformed or names no rule of `grammar`.
Restrictions read_restrictions(LineReader lines, const Language& language);

struct RestrictionLine {
  std::size_t number = 0;
  std::string text;
};

/// The line for which a filter from `read_restrictions` rejects a derivation. Any other filter has
/// the line 0.
RestrictionLine denying_line(const Filter& filter, const Derivation& derivation);

}  // namespace troupe::detail
