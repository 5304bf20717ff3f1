#include "agents/engine/engine.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "base/limits/limits.hpp"
#include "base/text/unicode.hpp"

namespace troupe::detail {
namespace {

/// A large LCFRS is read off a treebank. Its table is all conflicts, which a chart does not mind.
bool suits_chart(const Grammar& grammar) {
  if (grammar.kind() != GrammarKind::lcfrs) return false;
  std::size_t count = 0;
  for (const RuleId rule : grammar.rules()) {
    const auto is_phrase = [&](Symbol child) { return !grammar.is_word(child); };
    if (std::ranges::any_of(grammar.right(rule), is_phrase) && ++count > limits::lr_lcfrs_rules)
      return true;
  }
  return false;
}

const EngineEntry& usual_engine(const Grammar& grammar) {
  return suits_chart(grammar) ? *std::ranges::find(registry(), "intersect", &EngineEntry::name)
                              : incremental_engine(grammar);
}

}  // namespace

// Defines `registry`.
#include "registry.inc"

const EngineEntry& incremental_engine(const Grammar& grammar) {
  return *std::ranges::find(registry(), grammar.kind(), &EngineEntry::kind);
}

const EngineEntry& single_threaded_engine(const Grammar& grammar) {
  return choose_engine(grammar.kind() == GrammarKind::cfg ? "intersect" : "", grammar);
}

std::string EngineEntry::objection(const Grammar& grammar, bool filtered) const {
  const bool plain = grammar.kind() == GrammarKind::cfg;
  const char* const feature =
      grammar.kind() == GrammarKind::shuffle ? "shuffles (||)" : "arguments";
  if (!plain && kind != grammar.kind()) {
    return fmt::format(
        "{}: the {} engine cannot take a grammar with {}; parse it with the option engine = {}",
        grammar.source(), name, feature, usual_engine(grammar).name);
  }
  if (filtered && !plain) {
    return fmt::format(
        "{}: a filter judges phrases of neighbouring words, so it cannot take a grammar with {}",
        grammar.source(), feature);
  }
  if ((filtered || grammar.features() != nullptr) && !takes_filters) {
    return fmt::format(
        "the {} engine takes no {}, since its phrases have no one span; use the option engine "
        "= glr",
        name, filtered ? "filter" : "feature grammar");
  }
  return {};
}

const EngineEntry& choose_engine(std::string_view name, const Grammar& grammar, bool filtered) {
  const auto all = registry();
  const auto found =
      std::ranges::find(all, name.empty() ? usual_engine(grammar).name : name, &EngineEntry::name);
  if (found == all.end()) {
    std::vector<std::string_view> names;
    for (const EngineEntry& engine : all) names.push_back(engine.name);
    throw Error(
        fmt::format("no engine is called {}; there are {}", quote(name), fmt::join(names, ", ")));
  }
  const std::string objection = found->objection(grammar, filtered);
  if (!objection.empty()) throw Error(objection);
  return *found;
}

}  // namespace troupe::detail
