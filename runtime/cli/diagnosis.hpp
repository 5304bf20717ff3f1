// Tells why a sentence has no parse.

#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "agents/strategy.hpp"
#include "grammar/grammar.hpp"

namespace troupe::cli {

struct Diagnosis {
  Diagnosis(const detail::Grammar& grammar, std::span<const std::string_view> words,
            const detail::Prospect& prospect);

  std::optional<std::string_view> word;  ///< the first that no sentence allows; none at the end
  bool unknown = false;                  ///< whether no rule has it
  std::optional<std::string_view> nearest;
  std::string message;
};

/// The first `most` of `words`, quoted, and how many more there are.
std::string list_words(const detail::Grammar& grammar, std::span<const detail::Symbol> words,
                       std::size_t most);

}  // namespace troupe::cli
