// The example grammars that the build puts into the program, each with a sentence.

#pragma once

#include <string_view>
#include <vector>

#include "apps/service/grammar_document.hpp"

namespace troupe::service {

struct Example {
  std::string_view key;  ///< by which links name it, so it must not change
  std::string_view title;
  std::string_view sentence;
  GrammarDocument grammar;
};

/// A server without a grammar serves the first.
const std::vector<Example>& examples();

}  // namespace troupe::service
