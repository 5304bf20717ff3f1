#include "apps/protocol/check_report.hpp"

#include <algorithm>
#include <array>

#include "apps/protocol/failure.hpp"

namespace troupe::protocol {
namespace {

using detail::Json;

/// The findings that are also listed by name.
constexpr std::array<std::string_view, 5> listed_kinds{"undefined", "unreachable", "unproductive",
                                                       "nullable", "cyclic"};

/// In the order of `GrammarSummary::Kind`.
constexpr std::array json_kinds{"cfg", "shuffle", "lcfrs", "features"};

}  // namespace

Json check_report(const GrammarSummary& grammar, const std::vector<GrammarFinding>& findings) {
  Json object{{"file", grammar.file},
              {"kind", json_kinds.at(static_cast<std::size_t>(grammar.kind))},
              {"start", grammar.start},
              {"rules", grammar.rules},
              {"nonterminals", grammar.nonterminals},
              {"words", grammar.words},
              {"agents",
               {{"type1", grammar.type1_agents},
                {"type2", grammar.type2_agents},
                {"type3", grammar.type3_agents}}}};
  for (const std::string_view kind : listed_kinds) {
    std::vector<std::string_view> names;
    for (const GrammarFinding& finding : findings) {
      if (finding.kind == kind) names.emplace_back(finding.symbol);
    }
    std::ranges::sort(names);
    object[std::string(kind)] = names;
  }
  Json& all = object["findings"] = Json::array();
  for (const auto& [kind, symbol, line, warning, message] : findings)
    all.push_back({{"kind", kind},
                   {"symbol", symbol},
                   {"line", line},
                   {"warning", warning},
                   {"message", with_flags(message)}});
  return object;
}

}  // namespace troupe::protocol
