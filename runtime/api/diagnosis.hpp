// Tells why a sentence has no parse, and where.
#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "agents/engine/sentence_parser.hpp"
#include "grammar/model/language.hpp"
#include "runtime/api/sentence.hpp"

namespace troupe::report {

/// It points into the sentence and the grammar.
struct Diagnosis {
  Diagnosis(const detail::Language& language, const Sentence& sentence,
            const detail::Prospect& prospect);

  /// The place and the message, and for raw text the line with a caret below it.
  std::string report() const;

  std::optional<std::string_view> word;  ///< the first that no sentence allows; none at the end
  bool unknown = false;                  ///< whether no rule has it
  std::optional<std::string_view> nearest;
  std::string message;
  std::string_view source;
  std::size_t line;
  std::size_t column = 0;  ///< from 1; only in raw text
  std::string excerpt;
};

/// The first `most` of `words`, quoted, and how many more there are.
std::string list_words(const detail::Grammar& grammar, std::span<const detail::Symbol> words,
                       std::size_t most);

}  // namespace troupe::report
