// Parses one file in the JSpeech Grammar Format (W3C Note, 5 June 2000) into imports and rules.
#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "grammar/formats/formats.hpp"

namespace troupe::detail {

struct JsgfFile {
  struct Piece {
    /// The sign itself for ( ) [ ] | * +, and else what opens it: / for a weight, < for a rule,
    /// { for a tag, and " for a word.
    char kind;
    std::uint32_t line;
    std::string text;
    double weight = 0;
  };
  struct Rule {
    std::string name;
    bool is_public;
    std::uint32_t line;
    std::vector<Piece> pieces;  ///< their brackets match
  };
  struct Import {
    std::string name;  ///< of a rule or `*`, after its grammar's
    std::uint32_t line;
  };

  /// Throws `Error` with the place of the first mistake.
  explicit JsgfFile(const GrammarFile& file);

  std::string source;
  std::string name;
  std::vector<Import> imports;
  std::vector<Rule> rules;
  std::map<std::string, std::size_t> indices;  ///< of the rules
};

}  // namespace troupe::detail
