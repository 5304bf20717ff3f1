// The public `Grammar`: loading, checking, and restrictions.

#include <fmt/format.h>

#include <set>

#include "agents/semantics/restrictions.hpp"
#include "base/text/unicode.hpp"
#include "grammar/formats/rule_list.hpp"
#include "runtime/api/handles.hpp"

namespace troupe {
namespace {

using detail::Access;
using detail::LineReader;

EngineInfo info_of(const detail::EngineEntry& entry) {
  return {entry.name, entry.has_table, entry.has_steps, entry.has_agents, entry.takes_graphs};
}

detail::GrammarSource source_with(detail::TextFile file, const GrammarOptions& options) {
  return {std::move(file),    options.start,  options.ignore_case,
          options.precedence, options.tagged, options.unknown};
}

Restrictions restrictions_of(LineReader lines,
                             const std::shared_ptr<const detail::LoadedGrammar>& grammar) {
  const auto loading = detail::Budget::Limits::of(grammar->limits)
                           .for_loading(lines.name() + ": loading the restrictions");
  const detail::ScopedBudget budget(loading, grammar->bytes);
  const auto file =
      std::make_shared<const detail::TextFile>(detail::TextFile{lines.name(), lines.rest()});
  Restrictions restrictions =
      read_restrictions(LineReader::of_text(file->text, file->name), *grammar->language);
  detail::check_budget();
  const std::size_t bytes =
      std::max(detail::ScopedBudget::bytes(), grammar->bytes) - grammar->bytes;
  if (Filter& filter = restrictions.semantics.filter)
    filter = detail::RestrictionFilter{std::move(filter), file, grammar, bytes};
  return restrictions;
}

}  // namespace

std::shared_ptr<detail::MemoryAccount> detail::LoadedGrammar::charge_to(
    const std::shared_ptr<MemoryAccount>& memory) const {
  if (memory == nullptr) return nullptr;
  const std::lock_guard guard(mutex);
  std::erase_if(charges, [](const auto& entry) { return entry.second.expired(); });
  if (auto known = charges[memory.get()].lock()) return known;
  auto account = MemoryAccount::under(memory, MemoryAccount::Kind::work);
  account->add(static_cast<std::int64_t>(bytes));
  account->check(source.file.name + ": the grammar");
  account->fix();
  charges[memory.get()] = account;
  return account;
}

troupe::Grammar Access::grammar(const std::string& name,
                                const std::function<void(LoadedGrammar&)>& load,
                                const Limits& limits) {
  const auto loading = Budget::Limits::of(limits).for_loading(name + ": loading the grammar");
  const ScopedBudget budget(loading);
  auto data = std::make_shared<LoadedGrammar>();
  data->limits = limits;
  load(*data);
  data->tokenizer.emplace(*data->language);
  data->bytes = ScopedBudget::bytes();
  check_budget();
  troupe::Grammar grammar;
  grammar.data_ = std::move(data);
  return grammar;
}

Grammar Grammar::read(const std::string& path, const GrammarOptions& options) {
  LineReader lines = LineReader::open(path, options.encoding);
  const auto load = [&](detail::LoadedGrammar& loaded) {
    loaded.read(source_with({lines.name(), lines.rest()}, options),
                detail::beside(path, options.encoding));
  };
  return Access::grammar(lines.name(), load, options.limits);
}

Grammar Grammar::load(const std::string& path, std::string_view start, Case letters) {
  return read(path, {.start = std::string(start), .ignore_case = letters == Case::ignored});
}

Grammar Grammar::from_text(std::string_view text, std::string_view start, Case letters) {
  return from_files({.text = std::string(text)},
                    {.start = std::string(start), .ignore_case = letters == Case::ignored});
}

Grammar Grammar::from_files(const GrammarFiles& files, const GrammarOptions& options) {
  const std::string name = detail::visible(files.name);
  const auto sibling = [&](const std::string& wanted) -> std::optional<std::string> {
    const auto found = files.siblings.find(wanted);
    if (found == files.siblings.end()) return std::nullopt;
    return LineReader::of_text(found->second, detail::visible(wanted)).rest();
  };
  const auto load = [&](detail::LoadedGrammar& loaded) {
    loaded.read(source_with({name, LineReader::of_text(files.text, name).rest()}, options),
                sibling);
  };
  return Access::grammar(name, load, options.limits);
}

Grammar Grammar::from_rules(std::span<const GrammarRule> rules, const GrammarOptions& options) {
  const std::string name = "<rules>";
  const auto load = [&](detail::LoadedGrammar& loaded) {
    loaded.source = source_with({name, detail::text_of_rules(rules)}, options);
    loaded.language = loaded.source.language_of(
        detail::grammar_of_rules(name, rules, options.start, options.tagged));
  };
  return Access::grammar(name, load, options.limits);
}

GrammarFiles Grammar::files() const {
  return {data_->source.file.name, data_->source.file.text, data_->source.siblings};
}

Grammar Grammar::with_start(std::string_view start) const {
  const auto load = [&](detail::LoadedGrammar& loaded) {
    detail::GrammarSource copy = data_->source;
    copy.start = start;
    loaded.read(std::move(copy));
  };
  return Access::grammar(data_->source.file.name, load, data_->limits);
}

GrammarSummary Grammar::summary() const {
  const detail::Grammar& grammar = data_->language->grammar.written();
  const detail::Grammar& parsed = data_->language->grammar;
  GrammarSummary summary{
      .file = grammar.source(),
      .kind = grammar.features() != nullptr ? GrammarSummary::Kind::features
                                            : static_cast<GrammarSummary::Kind>(grammar.kind()),
      .start = grammar.name(grammar.start()),
      .start_origin = static_cast<GrammarSummary::StartOrigin>(grammar.start_origin()),
      .words = grammar.word_count(),
      .has_regular_expressions = grammar.has_patterns(),
      .tokens = grammar.declarations().tokens,
      .has_skips = grammar.declarations().skips.has_value()};
  for (const detail::Symbol symbol : grammar.nonterminals()) {
    if (grammar.is_helper(symbol)) continue;
    ++summary.nonterminals;
    summary.rules += grammar.rules_of(symbol).size();
  }
  for (const detail::RuleId rule : parsed.rules()) {
    summary.has_weights |= parsed.rule(rule).weighted;
    if (parsed.backbone(rule) != rule) continue;
    const std::size_t length = parsed.rule(rule).length;
    ++summary.type1_agents;
    summary.type2_agents += std::min<std::size_t>(length, 1);
    summary.type3_agents += std::max<std::size_t>(length, 1) - 1;
  }
  return summary;
}

std::vector<std::string> Grammar::warnings() const {
  const detail::Grammar& grammar = data_->language->grammar.written();
  std::vector<std::string> lines;
  for (const detail::ReaderWarning& warning : grammar.warnings()) {
    if (warning.is_about_nltk) continue;
    lines.push_back(
        fmt::format("{}:{}: warning: {}", grammar.source(), warning.line, warning.message));
  }
  std::vector<detail::Symbol> undefined;
  for (const detail::Symbol symbol : grammar.nonterminals()) {
    if (grammar.rules_of(symbol).empty()) undefined.push_back(symbol);
  }
  if (undefined.empty()) return lines;
  const std::string& name = grammar.name(undefined.front());
  std::string hint = detail::quoting_hint(grammar, name);
  if (undefined.size() > 1)
    hint = fmt::format("; checking the grammar lists it and {} more", undefined.size() - 1);
  lines.push_back(fmt::format("{}:{}: warning: {} has no rules and matches nothing{}",
                              grammar.source(), grammar.line(undefined.front()), name, hint));
  return lines;
}

std::vector<GrammarFinding> Grammar::check(std::string_view engine) const {
  const detail::Language& language = *data_->language;
  const auto checking_limits = detail::Budget::Limits::of(data_->limits)
                                   .for_loading(data_->source.file.name + ": checking the grammar");
  const detail::ScopedBudget budget(checking_limits, data_->bytes);
  const auto compiled = detail::choose_engine(engine, language.grammar).compile({language});
  const detail::Grammar& written = language.grammar.written();
  const detail::Analysis analysis(written);
  std::vector<detail::Finding> findings = detail::inspect(analysis);
  std::ranges::move(detail::ambiguous_operators(analysis), std::back_inserter(findings));
  if (const auto* const checking = compiled->as<detail::GrammarChecking>()) {
    std::set<std::string> messages;  // since variants repeat them
    for (detail::Finding& finding : checking->findings()) {
      finding.symbol = language.grammar.origin(finding.symbol);
      if (messages.insert(finding.message).second || &written == &language.grammar)
        findings.push_back(std::move(finding));
    }
  }
  std::ranges::stable_sort(findings, {}, &detail::Finding::line);
  std::vector<GrammarFinding> named;
  named.reserve(findings.size());
  for (detail::Finding& finding : findings) {
    named.push_back({std::string(finding.kind), written.name(finding.symbol), finding.line,
                     finding.warning, std::move(finding.message)});
  }
  return named;
}

EngineInfo Grammar::choose_engine(std::string_view name, bool filtered) const {
  return info_of(detail::choose_engine(name, data_->language->grammar, filtered));
}

std::vector<EngineInfo> engines() {
  std::vector<EngineInfo> all;
  std::ranges::transform(detail::registry(), std::back_inserter(all), info_of);
  return all;
}

Restrictions Grammar::load_restrictions(const std::string& path,
                                        const std::string& encoding) const {
  return restrictions_of(LineReader::open(path, encoding), data_);
}

Restrictions Grammar::restrictions_from_text(std::string_view text) const {
  return restrictions_of(LineReader::of_text(text, "<restrictions>"), data_);
}

/// Restrictions have interned the few words that they tell apart.
void detail::intern_tokens_for(const Semantics& semantics, const Language& language) {
  const auto* const restrictions = semantics.filter.target<RestrictionFilter>();
  if (restrictions != nullptr && restrictions->grammar->language.get() != &language)
    throw Error(restrictions->file->name + ": these restrictions were read for another grammar");
  if (semantics.filter && restrictions == nullptr) language.lexicon.intern_all();
}

}  // namespace troupe
