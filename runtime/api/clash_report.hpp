// Puts into words why only the features reject a sentence.

#pragma once

#include "runtime/api/parsed_input.hpp"
#include "troupe/result.hpp"

namespace troupe::detail {

struct ClashReport {
  std::string message;
  std::optional<FeatureClash> clash = {};
  Span child = {};  ///< the words of the phrase that does not fit
};

/// For a sentence that the backbone of a feature grammar accepts, and that has no tree.
ClashReport report_clash(const ParsedInput& input, std::span<const Token> tokens,
                         std::span<const std::string_view> words);

}  // namespace troupe::detail
