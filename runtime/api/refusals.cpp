#include "runtime/api/refusals.hpp"

#include <map>
#include <set>
#include <tuple>

#include "agents/semantics/restrictions.hpp"
#include "base/text/number.hpp"
#include "forest/model/values.hpp"

namespace troupe::detail {
namespace {

/// A value that begins so is no filter's: it is not UTF-8. The index of a refusal follows it, or
/// nothing in a derivation that has a refused child.
constexpr std::string_view refusal_mark = "\xFF\xFErefused ";

std::optional<std::string_view> after_mark(const Value& value) {
  const auto* const text = std::get_if<std::string>(&value);
  if (text == nullptr || !text->starts_with(refusal_mark)) return std::nullopt;
  return std::string_view(*text).substr(refusal_mark.size());
}

class RefusalRecorder {
 public:
  RefusalRecorder(const Filter& filter, const Grammar& written)
      : filter_(filter), written_(written) {
    if (const auto* const file = filter.target<RestrictionFilter>()) lines_ = &file->filter;
  }

  Value value_of(const Derivation& derivation) {
    const auto is_refused = [](const auto& child) { return after_mark(child.value).has_value(); };
    if (std::ranges::any_of(derivation.children, is_refused)) return std::string(refusal_mark);
    if (std::optional<Value> value = filter_(derivation)) return std::move(*value);
    RestrictionLine line = denying_line(*lines_, derivation);
    const auto [entry, is_new] = indices_.try_emplace(
        {derivation.from, derivation.to, derivation.rule_index, line.number}, refusals_.size());
    if (is_new) {
      refusals_.push_back({.rule = std::string(derivation.rule),
                           .rule_line = written_.rule(id_at<RuleId>(derivation.rule_index)).line,
                           .from = derivation.from,
                           .to = derivation.to,
                           .restriction = std::move(line.text),
                           .restriction_line = line.number});
    }
    return std::string(refusal_mark) + std::to_string(entry->second);
  }

  std::vector<Refusal> refusals_in(const Forest& forest) const {
    const Forest parses = forest.below(forest.roots);
    std::set<std::size_t> used;
    for (const NodeId id : parses.ids()) {
      const Forest::Node& node = parses.node(id);
      if (node.is_word() || node.is_intermediate()) continue;
      const Value& value = (*forest.values)[node.value];
      if (const auto index = number_of<std::size_t>(after_mark(value).value_or("")))
        used.insert(*index);
    }
    std::vector<Refusal> found;
    for (const auto& [place, index] : indices_) {
      if (used.contains(index) && found.size() < limits::listed_refusals)
        found.push_back(refusals_[index]);
    }
    return found;
  }

 private:
  const Filter& filter_;
  const Filter* lines_ = &filter_;  // the one that may know its file's lines
  const Grammar& written_;
  std::vector<Refusal> refusals_;
  /// By span, rule and line of the restriction.
  std::map<std::tuple<std::size_t, std::size_t, std::size_t, std::size_t>, std::size_t> indices_;
};

}  // namespace

std::vector<Refusal> find_refusals(const ParserData& parser, std::span<const Token> words) {
  if (!parser.semantics.filter) return {};
  const Language& language = *parser.grammar->language;
  RefusalRecorder recorder(parser.semantics.filter, language.grammar.written());
  const auto oracle = make_oracle(
      language, {[&](const Derivation& derivation) { return recorder.value_of(derivation); },
                 parser.semantics.symbols});
  const auto engine = single_threaded_engine(language.grammar).compile({language, oracle.get()});
  const auto sentence = engine->make_parser({});
  sentence->parse(words);
  run_to_end(*sentence);
  return recorder.refusals_in(sentence->forest());
}

}  // namespace troupe::detail
