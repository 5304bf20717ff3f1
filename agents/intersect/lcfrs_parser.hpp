// The intersection engine's parser for an LCFRS. After an edit it makes its whole chart again.
#pragma once

#include <memory>

#include "agents/engine/sentence_parser.hpp"
#include "agents/intersect/binary_lcfrs.hpp"

namespace troupe::detail::intersect {

/// `rules` must outlive it, and the charts that it answers with.
std::unique_ptr<SentenceParser> make_lcfrs_parser(const BinaryLcfrs& rules);

}  // namespace troupe::detail::intersect
