// Writes categories and values as text. Variables get their names here.

#pragma once

#include <string>
#include <vector>

#include "grammar/features/term.hpp"

namespace troupe::detail::features {

/// As NLTK prints it, as in `NP[NUM='sg', +WH]` and `S[]`.
std::string nltk_text(TermView category, const Atoms& atoms);
/// The same without the spaces, quotes and brackets that can be spared: `NP[NUM=sg,+WH]` and `S`.
std::string short_text(TermView category, const Atoms& atoms);
/// In that form, its name with any slash, and then each feature.
std::vector<std::string> text_lines(TermView category, const Atoms& atoms);
/// In that form, the first item of a list.
std::string value_text(TermView list, const Atoms& atoms);
/// Its features as an object. docs/semantics.md tells how each kind of value is written.
std::string json_features(TermView category, const Atoms& atoms);

}  // namespace troupe::detail::features
