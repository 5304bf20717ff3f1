// A grammar's size and findings as JSON, for `troupe check` and for the service.

#pragma once

#include <vector>

#include "base/text/json.hpp"
#include "troupe/grammar.hpp"

namespace troupe::protocol {

detail::Json check_report(const GrammarSummary& grammar,
                          const std::vector<GrammarFinding>& findings);

}  // namespace troupe::protocol
