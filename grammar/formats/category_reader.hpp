// Reads a category in the notation of NLTK's `FeatStructReader`, such as `NP[NUM=?n, +WH]/PP`.

#pragma once

#include "grammar/formats/logic_reader.hpp"

namespace troupe::detail::features {

struct NamedCategory {
  Cell structure;
  Atom name;
};

/// Takes a category that has a name, and builds it on the scope's heap. Throws `Error`.
NamedCategory read_category(Scanner& scanner, StatementScope& scope, bool drt);

}  // namespace troupe::detail::features
