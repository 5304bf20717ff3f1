#include "grammar/formats/counted_rules.hpp"

#include <fmt/format.h>

#include <charconv>
#include <cmath>
#include <filesystem>
#include <set>

#include "base/text/failure.hpp"
#include "base/text/number.hpp"
#include "base/text/unicode.hpp"
#include "troupe/error.hpp"

namespace troupe::detail {
namespace {

/// disco-dop also writes fractions and hexadecimal floats.
std::optional<double> count_of(std::string_view text) {
  if (text.starts_with("0x")) {
    double value = 0;
    const char* const last = text.data() + text.size();
    const auto [end, fault] = std::from_chars(text.data() + 2, last, value, std::chars_format::hex);
    return end == last && fault == std::errc() ? std::optional(value) : std::nullopt;
  }
  const std::size_t slash = text.find('/');
  const std::optional<double> above = number_of<double>(text.substr(0, slash));
  if (!above || slash == std::string_view::npos) return above;
  const double below = number_of<double>(text.substr(slash + 1)).value_or(0);
  return below > 0 ? std::optional(*above / below) : std::nullopt;
}

/// Equal for equal clauses.
std::string key_of(const Clause& clause) {
  std::string key;
  const auto append = [&](const Clause::Predicate& predicate) {
    key += predicate.name;
    for (const auto& argument : predicate.arguments) {
      key += '\t';
      for (const auto& [variable, word] : argument)
        key += fmt::format(" {}/{}", variable, raw(word));
    }
    key += '\n';
  };
  append(clause.left);
  std::ranges::for_each(clause.right, append);
  return key;
}

}  // namespace

void CountedRules::read_lines(LineReader lines,
                              const std::function<void(std::string_view)>& read_line) {
  source_ = lines.name();
  while (const auto line = lines.next()) {
    line_ = static_cast<std::uint32_t>(lines.line());
    if (!trimmed(*line).empty()) read_line(trimmed(*line));
  }
}

void CountedRules::read_rules(const std::function<void(Fields)>& read_rule) {
  read_lines(file_.lines(), [&](std::string_view line) { read_rule(split_words(line)); });
  rule_count_ = clauses_.size();
}

void CountedRules::refuse(const std::string& cause) const { refuse_at(source_, line_, cause); }

void CountedRules::refuse_without_lexicon(std::string_view format) const {
  throw Error(fmt::format("{}: the words of {} grammar are in {}, which is not there", file_.name,
                          format, lexicon_path()));
}

void CountedRules::add(Clause clause, std::string_view count) {
  const double times = count_of(count).value_or(0);
  if (!std::isfinite(times) || times <= 0) refuse(quote(count) + " is not a count above 0");
  if (!std::isfinite(totals_[clause.left.name] += times))
    refuse("the counts of " + visible(clause.left.name) + " are too large to add up");
  if (const auto [known, fresh] = by_text_.try_emplace(key_of(clause), clauses_.size()); !fresh) {
    clauses_[known->second].weight = clauses_[known->second].weight.value_or(0) + times;
    return;
  }
  clause.weight = times;
  clause.line = line_;
  clauses_.push_back(std::move(clause));
}

std::string CountedRules::lexicon_path() const {
  return std::filesystem::path(unpacked_name(file_.name)).replace_extension(".lex");
}

bool CountedRules::read_lexicon() {
  const std::string path = lexicon_path();
  const std::optional<std::string> text = file_.siblings(std::filesystem::path(path).filename());
  if (!text) return false;
  read_lines(LineReader::of_text(*text, path), [&](std::string_view line) { read_entry(line); });
  return true;
}

Clause CountedRules::entry(std::string tag, std::string_view word, std::uint32_t line) {
  return {.left = {std::move(tag), {{{{}, builder_.word(word, line)}}}}, .line = line};
}

/// A word may have spaces if a tab follows it. rparse writes no counts, and tags with their
/// fan-out.
void CountedRules::read_entry(std::string_view line) {
  const auto has_counts = [](Fields tags) {
    return !tags.empty() && tags.size() % 2 == 0 && count_of(tags[1]);
  };
  std::string_view word = trimmed(line.substr(0, line.find('\t')));
  const std::vector<std::string_view> fields = split_words(line);
  if (word.size() == line.size() || has_counts(Fields(fields).subspan(1))) word = fields[0];
  const std::vector<std::string_view> tags = split_words(line.substr(word.size()));
  const auto has_fan_out = [&](std::string_view tag) {
    return !suffix_.empty() && tag.ends_with(suffix_);
  };
  if (!tags.empty() && !has_counts(tags) && std::ranges::all_of(tags, has_fan_out)) {
    for (const std::string_view tag : tags) add(entry(std::string(tag), word, line_), "1");
    return;
  }
  if (tags.empty() || tags.size() % 2 != 0)
    refuse("expected a word and its tags with their counts, as in: saw VB 3 NN 1");
  for (std::size_t i = 0; i < tags.size(); i += 2)
    add(entry(std::string(tags[i]) + suffix_, word, line_), tags[i + 1]);
}

void CountedRules::choose_start(std::span<const std::string_view> roots) {
  const std::span rules = std::span(clauses_).first(rule_count_);
  for (const std::string_view root : roots) {
    const auto found = std::ranges::find(
        rules, root, [](const Clause& own) -> std::string_view { return own.left.name; });
    if (found != rules.end()) return builder_.declare_start(root, found->line);
  }
  std::set<std::string_view> used;
  for (const Clause& clause : rules) {
    for (const Clause::Predicate& child : clause.right) used.insert(child.name);
  }
  for (const Clause& clause : rules) {
    if (!used.contains(clause.left.name) && clause.left.arguments.size() == 1)
      return builder_.declare_start(clause.left.name, clause.line);
  }
}

void CountedRules::add_context_free(const Clause& clause) {
  GrammarBuilder::RuleSpec spec{.left = builder_.nonterminal(clause.left.name, clause.line),
                                .weight = clause.weight,
                                .line = clause.line};
  for (const Clause::Predicate& child : clause.right)
    spec.right.push_back(builder_.nonterminal(child.name, clause.line));
  if (clause.right.empty()) spec.right.push_back(clause.left.arguments[0][0].word);
  builder_.add(spec);
}

void CountedRules::finish(std::span<const std::string_view> roots, bool context_free) {
  choose_start(roots);
  const std::string lexicon = lexicon_path();
  ClauseBuilder checked(builder_);
  for (std::size_t i = 0; i < clauses_.size(); ++i) {
    Clause& clause = clauses_[i];
    clause.weight = clause.weight.value_or(1) / totals_[clause.left.name];
    context_free ? add_context_free(clause)
                 : checked.add(clause, i < rule_count_ ? file_.name : lexicon);
  }
}

}  // namespace troupe::detail
