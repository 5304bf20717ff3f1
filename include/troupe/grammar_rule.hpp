// A context-free rule, for a grammar that a program makes.

#pragma once

#include <optional>
#include <string>
#include <vector>

namespace troupe {

/// `{"NP", {{"Det"}, {"girl", true}}, 0.5}`. A name may have any characters, but at least one.
struct GrammarRule {
  struct Symbol {
    std::string name;
    bool is_word = false;
  };

  std::string left;
  std::vector<Symbol> right = {};
  std::optional<double> weight = {};
};

}  // namespace troupe
