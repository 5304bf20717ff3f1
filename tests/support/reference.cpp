#include "tests/support/reference.hpp"

#include <algorithm>
#include <iterator>

#include "tests/support/derivation_count.hpp"
#include "tests/support/viable_prefix.hpp"

namespace troupe::testing {
namespace {

constexpr int most_steps = 3000;

}  // namespace

Reference::Reference(const Grammar& grammar, Words words)
    : Reference(grammar, std::move(words), false) {}

Reference::Reference(const Grammar& grammar, Words words, bool open)
    : grammar_(grammar), words_(std::move(words)) {
  const std::size_t n = words_.size();
  for (const Symbol word : grammar.words()) {
    for (std::size_t i = 0; i < n; ++i) {
      if (grammar.name(word) == words_[i]) derived_.insert({word, i, i + 1});
    }
    if (open) derived_.insert({word, n, n});
  }
  for (std::size_t before = SIZE_MAX; std::exchange(before, derived_.size()) != derived_.size();) {
    for (const RuleId rule : grammar.rules()) {
      for (std::size_t from = 0; from <= n; ++from) {
        for (std::size_t to = from; to <= n; ++to) {
          const Span span{grammar.rule(rule).left, from, to};
          if (!derives(span) && !splits(rule, from, to).empty()) derived_.insert(span);
        }
      }
    }
  }
}

std::vector<Reference::Split> Reference::splits(RuleId rule, std::size_t from,
                                                std::size_t to) const {
  const auto end_of = [&](const Split& split) { return split.empty() ? from : split.back().to; };
  std::vector<Split> found{{}};
  for (const Symbol symbol : grammar_.right(rule)) {
    std::vector<Split> longer;
    for (const Split& split : found) {
      for (std::size_t end = end_of(split); end <= to; ++end) {
        const Span next{symbol, end_of(split), end};
        if (derives(next)) longer.emplace_back(split).push_back(next);
      }
    }
    found = std::move(longer);
  }
  std::erase_if(found, [&](const Split& split) { return end_of(split) != to; });
  return found;
}

std::string Reference::count() {
  if (!derives(whole())) return "0";
  const auto total = count(whole());
  return total ? std::to_string(*total) : "inf";
}

std::optional<std::uint64_t> Reference::count(const Span& span) {
  return count_derivations(span, counts_, [&](const Span& own) {
    if (grammar_.is_word(own.symbol)) return std::vector<Split>(1);
    std::vector<Split> ways;
    for (const RuleId rule : grammar_.rules_of(own.symbol))
      std::ranges::move(splits(rule, own.from, own.to), std::back_inserter(ways));
    return ways;
  });
}

std::optional<std::vector<Reference::Tree>> Reference::trees(int repeats) {
  steps_ = 0;
  auto found = derives(whole()) ? trees(whole(), repeats) : std::vector<Tree>{};
  if (steps_ > most_steps) return std::nullopt;
  return found;
}

std::vector<Reference::Tree> Reference::trees(const Span& span, int repeats) {
  if (grammar_.is_word(span.symbol)) return {{span, none<RuleId>, {}}};
  if (on_path_[span] == repeats || ++steps_ > most_steps) return {};
  ++on_path_[span];
  std::vector<Tree> found;
  for (const RuleId rule : grammar_.rules_of(span.symbol)) {
    for (const Split& split : splits(rule, span.from, span.to)) {
      std::vector<Tree> partial{{span, rule, {}}};
      for (const Span& child : split) {
        std::vector<Tree> longer;
        for (const Tree& below : trees(child, repeats)) {
          for (const Tree& tree : partial) {
            if (++steps_ <= most_steps) longer.emplace_back(tree).children.push_back(below);
          }
        }
        partial = std::move(longer);
      }
      found.insert(found.end(), partial.begin(), partial.end());
    }
  }
  --on_path_[span];
  return found;
}

std::string Reference::brackets(const Tree& tree) const {
  if (tree.rule == none<RuleId>) return grammar_.name(tree.span.symbol);
  Words children;
  for (const Tree& child : tree.children) children.push_back(brackets(child));
  return "(" + grammar_.name(tree.span.symbol) + " " + joined(children) + ")";
}

bool Reference::viable(const Grammar& grammar, const Words& words) {
  const Reference open(grammar, words, true);
  return open.derives(open.whole());
}

std::pair<std::size_t, Words> Reference::viable_prefix(const Grammar& grammar, const Words& words) {
  return find_viable_prefix(grammar, words, viable);
}

}  // namespace troupe::testing
