// JSON as the commands write it: on one line, with keys in the order given.

#pragma once

#include <nlohmann/json.hpp>
#include <span>
#include <string>

#include "grammar/grammar.hpp"
#include "runtime/cli/sentences.hpp"

namespace troupe::cli {

using Json = nlohmann::ordered_json;

/// Control characters that JSON would let through are escaped too. An infinite number is `null`.
std::string json_text(const Json& value);
inline std::string json_line(const Json& value) { return json_text(value) + '\n'; }

/// The fields that say which sentence a result is about.
Json json_head(const Sentence& sentence);
Json names_of(const detail::Grammar& grammar, std::span<const detail::Symbol> symbols);

}  // namespace troupe::cli
