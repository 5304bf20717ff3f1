// `troupe check`: a grammar's size, and its symbols that need a second look.

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "apps/cli/commands.hpp"
#include "apps/cli/loading.hpp"

namespace troupe::cli {
namespace {

/// The findings that are also listed by name.
constexpr std::array<std::string_view, 5> listed_kinds{"undefined", "unreachable", "unproductive",
                                                       "nullable", "cyclic"};

// By the summary's enumerations.
constexpr std::array json_kinds{"cfg", "shuffle", "lcfrs", "features"};
constexpr std::array text_kinds{"context-free", "with shuffles", "LCFRS", "with features"};
constexpr std::array start_origins{"the left side of the first rule", "from %start",
                                   "from --start"};

std::string as_text(const GrammarSummary& grammar, const std::vector<GrammarFinding>& findings) {
  std::string text = fmt::format(
      "grammar       {} ({})\nstart symbol  {} ({})\nrules         {}\n"
      "nonterminals  {}\nwords         {}\nagents        {} ({} Type-1, {} Type-2, {} Type-3)\n\n",
      grammar.file, text_kinds.at(static_cast<std::size_t>(grammar.kind)), grammar.start,
      start_origins.at(static_cast<std::size_t>(grammar.start_origin)), grammar.rules,
      grammar.nonterminals, grammar.words,
      grammar.type1_agents + grammar.type2_agents + grammar.type3_agents, grammar.type1_agents,
      grammar.type2_agents, grammar.type3_agents);
  for (const GrammarFinding& finding : findings) {
    text += fmt::format("{}:{}: {}: {}\n", grammar.file, finding.line,
                        finding.warning ? "warning" : "note", finding.message);
  }
  const auto warnings = std::ranges::count_if(findings, &GrammarFinding::warning);
  return text + (warnings == 0 ? "no warnings\n"
                               : fmt::format("{} warning{}\n", warnings, warnings == 1 ? "" : "s"));
}

std::string as_json(const GrammarSummary& grammar, const std::vector<GrammarFinding>& findings) {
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
                   {"message", message}});
  return json_line(object);
}

}  // namespace

Exit check(const Settings& settings, Console& console) {
  const Grammar grammar = load_grammar(settings);
  std::vector<GrammarFinding> findings = grammar.check(settings.options.engine);
  for (GrammarFinding& finding : findings) finding.message = with_flags(std::move(finding.message));
  console.print((settings.format == "json" ? as_json : as_text)(grammar.summary(), findings));
  return Exit::success;
}

}  // namespace troupe::cli
