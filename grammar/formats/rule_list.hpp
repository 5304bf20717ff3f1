// A context-free grammar that a program gives as a list of rules. Tested in
// tests/runtime/api/sources_test.cpp.

#pragma once

#include <span>
#include <string>
#include <string_view>

#include "grammar/model/grammar.hpp"
#include "troupe/grammar_rule.hpp"

namespace troupe::detail {

/// Each rule has its number, from 1, as its line. Throws `Error` for an empty name or a bad weight.
Grammar grammar_of_rules(const std::string& name, std::span<const GrammarRule> rules,
                         std::string_view start, bool tagged);

/// A text from which the readers make that same grammar, for a node or another start symbol. All
/// but letters and digits is escaped, so that no name can make it look like another format.
std::string text_of_rules(std::span<const GrammarRule> rules);

}  // namespace troupe::detail
