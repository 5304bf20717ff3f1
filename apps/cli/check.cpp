// `troupe check`: a grammar's size, and its symbols that need a second look.

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "grammar/model/findings.hpp"
#include "apps/cli/commands.hpp"
#include "apps/cli/loading.hpp"
#include "base/text/json.hpp"

namespace troupe::cli {
namespace {

using detail::Finding;
using detail::Grammar;
using detail::raw;

struct AgentCounts {
  explicit AgentCounts(const Grammar& grammar) : type1(grammar.rule_count()) {
    for (const detail::RuleId rule : grammar.rules()) {
      if (!grammar.right(rule).empty()) ++type2;
    }
    type3 = grammar.occurrence_count() - type1 - type2;
  }

  std::size_t type1;
  std::size_t type2 = 0;
  std::size_t type3 = 0;
};

/// Without the helpers that stand for operators.
struct WrittenCounts {
  explicit WrittenCounts(const Grammar& grammar) {
    for (const detail::Symbol symbol : grammar.nonterminals()) {
      if (grammar.is_helper(symbol)) continue;
      ++nonterminals;
      rules += grammar.rules_of(symbol).size();
    }
  }

  std::size_t rules = 0;
  std::size_t nonterminals = 0;
};

/// The findings that are also listed by name.
constexpr std::array<std::string_view, 5> listed{"undefined", "unreachable", "unproductive",
                                                 "nullable", "cyclic"};

/// By `GrammarKind`: for JSON, and for people.
constexpr std::array<std::pair<std::string_view, std::string_view>, 3> kinds{
    {{"cfg", "context-free"}, {"shuffle", "with shuffles"}, {"lcfrs", "LCFRS"}}};

std::string start_origin(const Grammar& grammar) {
  switch (grammar.start_origin()) {
    case detail::StartOrigin::directive: return "from %start";
    case detail::StartOrigin::option: return "from --start";
    default: return "the left side of the first rule";
  }
}

std::string as_text(const Grammar& grammar, const std::vector<Finding>& findings) {
  const AgentCounts agents(grammar);
  const WrittenCounts written(grammar);
  std::string text = fmt::format(
      "grammar       {} ({})\nstart symbol  {} ({})\nrules         {}\n"
      "nonterminals  {}\nwords         {}\nagents        {} ({} Type-1, {} Type-2, {} Type-3)\n\n",
      grammar.source(), kinds.at(raw(grammar.kind())).second, grammar.name(grammar.start()),
      start_origin(grammar), written.rules, written.nonterminals, grammar.word_count(),
      grammar.occurrence_count(), agents.type1, agents.type2, agents.type3);
  for (const Finding& finding : findings) {
    text += fmt::format("{}:{}: {}: {}\n", grammar.source(), finding.line,
                        finding.warning ? "warning" : "note", finding.message);
  }
  const auto warnings = std::ranges::count_if(findings, &Finding::warning);
  return text + (warnings == 0 ? "no warnings\n"
                               : fmt::format("{} warning{}\n", warnings, warnings == 1 ? "" : "s"));
}

std::string as_json(const Grammar& grammar, const std::vector<Finding>& findings) {
  const AgentCounts agents(grammar);
  const WrittenCounts written(grammar);
  Json object{
      {"file", grammar.source()},
      {"kind", kinds.at(raw(grammar.kind())).first},
      {"start", grammar.name(grammar.start())},
      {"rules", written.rules},
      {"nonterminals", written.nonterminals},
      {"words", grammar.word_count()},
      {"agents", {{"type1", agents.type1}, {"type2", agents.type2}, {"type3", agents.type3}}}};
  for (const std::string_view kind : listed) {
    std::vector<std::string_view> names;
    for (const Finding& finding : findings) {
      if (finding.kind == kind) names.emplace_back(grammar.name(finding.symbol));
    }
    std::ranges::sort(names);
    object[std::string(kind)] = names;
  }
  Json& all = object["findings"] = Json::array();
  for (const Finding& finding : findings) {
    all.push_back({{"kind", finding.kind},
                   {"symbol", grammar.name(finding.symbol)},
                   {"line", finding.line},
                   {"warning", finding.warning},
                   {"message", finding.message}});
  }
  return json_line(object);
}

}  // namespace

Exit check(const Settings& settings, Console& console) {
  const auto language = load_language(settings);
  std::vector<Finding> findings = detail::inspect(language->analysis);
  if (const auto compile = detail::registered(settings.options.engine, language->grammar).compile) {
    std::ranges::move(compile(*language, nullptr)->findings(), std::back_inserter(findings));
    std::ranges::stable_sort(findings, {}, &Finding::line);
  }
  console.print((settings.format == "json" ? as_json : as_text)(language->grammar, findings));
  return Exit::success;
}

}  // namespace troupe::cli
