#include "tests/support/subset_reference.hpp"
#include "tests/support/derivation_count.hpp"
#include "tests/support/viable_prefix.hpp"

#include <algorithm>
#include <bit>

#include <fmt/format.h>

namespace troupe::testing {
namespace {

/// Every way to divide the bits of `words` into parts; if `in_order`, in consecutive stretches.
std::vector<std::vector<unsigned>> partitions(unsigned words, std::size_t part_count,
                                              bool in_order) {
  std::vector<std::vector<unsigned>> all{std::vector<unsigned>(part_count)};
  for (; words != 0; words &= words - 1) {
    std::vector<std::vector<unsigned>> longer;
    for (const auto& parts : all) {
      for (std::size_t part = part_count; part-- > 0;) {
        longer.emplace_back(parts)[part] |= words & ~(words - 1);
        if (in_order && parts[part] != 0) break;
      }
    }
    all = std::move(longer);
  }
  return all;
}

/// Whether each operand's words all come before those of its successors.
bool keeps(const OperandOrder& order, const std::vector<unsigned>& parts) {
  for (std::uint32_t i = 0; i < parts.size(); ++i) {
    for (const std::uint32_t j : order.successors(i)) {
      if (parts[j] != 0 && (parts[i] >> std::countr_zero(parts[j])) != 0) return false;
    }
  }
  return true;
}

}  // namespace

SubsetReference::SubsetReference(const Grammar& grammar, Words words, bool is_open)
    : grammar_(grammar),
      words_(std::move(words)),
      whole_(grammar.start(), {((1U << words_.size()) - 1) | (is_open ? open : 0)}) {
  explore(whole_);
  for (std::size_t known = SIZE_MAX; std::exchange(known, derived_.size()) != derived_.size();) {
    for (const auto& [phrase, ways] : ways_) {
      if (derived_.contains(phrase)) continue;
      if (std::ranges::any_of(ways, [&](const Children& way) { return derived(way); }))
        derived_.insert(phrase);
    }
  }
}

void SubsetReference::explore(const Phrase& phrase) {
  if (ways_.contains(phrase)) return;
  std::vector<Children>& ways = ways_[phrase];
  if (grammar_.is_word(phrase.first)) ways.emplace_back();
  for (const RuleId rule : grammar_.rules_of(phrase.first)) {
    for (const Children& children : distribute(rule, phrase)) {
      if (!std::ranges::all_of(children, [&](const Phrase& child) { return fits(child); }))
        continue;
      ways.push_back(children);
      for (const Phrase& child : children) explore(child);
    }
  }
}

std::vector<SubsetReference::Children> SubsetReference::distribute(RuleId rule,
                                                                   const Phrase& phrase) const {
  const bool in_order = !grammar_.rule(rule).shuffle;
  const OperandOrder& order = grammar_.order(rule);
  std::vector<Children> all(1);
  for (const Symbol child : grammar_.right(rule))
    all[0].emplace_back(child, std::vector<Argument>(grammar_.fan_out(child)));
  std::vector<Variable> variables;
  auto argument = phrase.second.begin();
  for (const Variable& variable : grammar_.yield(rule)) {
    if (!variable.is_end()) {
      variables.push_back(variable);
      continue;
    }
    std::vector<Children> longer;
    for (const auto& parts : partitions(*argument & ~open, variables.size(), in_order)) {
      if (!keeps(order, parts)) continue;
      for (Children children : all) {
        Argument more = *argument & open;
        for (std::size_t i = parts.size(); i-- > 0;) {
          const bool closed = std::ranges::any_of(order.successors(variables[i].child),
                                                  [&](std::uint32_t j) { return parts[j] != 0; });
          children[variables[i].child].second[variables[i].argument] =
              parts[i] | (closed ? 0 : more);
          if (in_order && parts[i] != 0) more = 0;
        }
        longer.push_back(std::move(children));
      }
    }
    all = std::move(longer);
    variables.clear();
    ++argument;
  }
  return all;
}

bool SubsetReference::fits(const Phrase& phrase) const {
  if (!grammar_.is_word(phrase.first) || phrase.second[0] == open) return true;
  const Argument own = phrase.second[0] & ~open;
  return std::popcount(own) == 1 &&
         words_[static_cast<std::size_t>(std::countr_zero(own))] == grammar_.name(phrase.first);
}

bool SubsetReference::derived(const Children& children) const {
  return std::ranges::all_of(children,
                             [&](const Phrase& child) { return derived_.contains(child); });
}

std::string SubsetReference::count() {
  const auto found = count(whole_);
  return found ? std::to_string(*found) : "inf";
}

std::optional<std::uint64_t> SubsetReference::count(const Phrase& phrase) {
  return count_derivations(phrase, counts_, [&](const Phrase& parent) {
    std::vector<Children> live = ways_[parent];
    std::erase_if(live, [&](const Children& children) { return !derived(children); });
    return live;
  });
}

Words SubsetReference::trees() const {
  Words all = trees(whole_);
  std::ranges::sort(all);
  return all;
}

Words SubsetReference::trees(const Phrase& phrase) const {
  const std::string& name = grammar_.name(phrase.first);
  if (grammar_.is_word(phrase.first))
    return {fmt::format("{}={}", std::countr_zero(phrase.second[0]), name)};
  Words all;
  for (const Children& children : ways_.at(phrase)) {
    if (!derived(children)) continue;
    Words begun{"(" + name + (children.empty() ? " " : "")};
    for (const Phrase& child : children) {
      Words longer;
      for (const std::string& tree : trees(child)) {
        for (const std::string& text : begun) longer.push_back(fmt::format("{} {}", text, tree));
      }
      begun = std::move(longer);
    }
    for (const std::string& text : begun) all.push_back(text + ')');
  }
  return all;
}

bool SubsetReference::viable(const Grammar& grammar, const Words& words) {
  const SubsetReference reference(grammar, words, true);
  return reference.derived_.contains(reference.whole_);
}

std::pair<std::size_t, Words> SubsetReference::viable_prefix(const Grammar& grammar,
                                                             const Words& words) {
  return find_viable_prefix(grammar, words, viable);
}

}  // namespace troupe::testing
