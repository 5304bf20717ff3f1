// Recognises the notations that Troupe does not read, so that a grammar in one of them is refused
// by that name. Tested in tests/grammar/formats/foreign_test.cpp.

#pragma once

#include "grammar/formats/formats.hpp"

namespace troupe::detail {

/// Throws `Error` if the file has a sure sign of such a notation. Some would otherwise be misread
/// without a fault, as GBNF's class `[0]` is a weight in Troupe's notation. A file that is as good
/// in both gets a warning.
void refuse_foreign_notation(const GrammarFile& file, GrammarBuilder& builder);
/// The same for weaker signs, in a file that its reader has refused with `fault`.
void blame_foreign_notation(const GrammarFile& file, std::string_view fault);

}  // namespace troupe::detail
