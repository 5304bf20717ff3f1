// `troupe check`: a grammar's size, and its symbols that need a second look.

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "apps/cli/commands.hpp"
#include "apps/cli/loading.hpp"
#include "apps/protocol/check_report.hpp"

namespace troupe::cli {
namespace {

// By the summary's enumerations.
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
                        finding.warning ? "warning" : "note", with_flags(finding.message));
  }
  const auto warnings = std::ranges::count_if(findings, &GrammarFinding::warning);
  return text + (warnings == 0 ? "no warnings\n"
                               : fmt::format("{} warning{}\n", warnings, warnings == 1 ? "" : "s"));
}

}  // namespace

Exit check(const Settings& settings, Console& console) {
  const Grammar grammar = load_grammar(settings);
  const std::vector<GrammarFinding> findings = grammar.check(settings.options.engine);
  console.print(settings.format == "json"
                    ? json_line(protocol::check_report(grammar.summary(), findings))
                    : as_text(grammar.summary(), findings));
  return Exit::success;
}

}  // namespace troupe::cli
