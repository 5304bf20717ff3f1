#include "agents/engine/pieces.hpp"

#include <algorithm>
#include <map>
#include <tuple>

#include "forest/queries/enumerator.hpp"
#include "forest/queries/ranker.hpp"

namespace troupe::detail {
namespace {

/// The spans that begin at one word, by where they end, with the longest and the nearest to the
/// start symbol first. One word without a tree is a piece too, and has no span.
using PieceChoices = std::map<std::uint32_t, std::vector<std::size_t>, std::greater<>>;

std::vector<PieceChoices> choices_of(const Analysis& analysis, std::size_t length,
                                     std::span<const SymbolSpan> spans) {
  std::vector<PieceChoices> choices(length);
  for (std::size_t i = 0; i < spans.size(); ++i) {
    const SymbolSpan& own = spans[i];
    if (own.from != own.to && !analysis.grammar().is_helper(own.symbol))
      choices[own.from][own.to].push_back(i);
  }
  for (std::uint32_t at = 0; at < length; ++at) {
    choices[at].try_emplace(at + 1);
    for (auto& [to, indices] : choices[at]) {
      std::ranges::sort(indices, {}, [&](std::size_t i) {
        const SymbolSpan& own = spans[i];
        return std::tuple(analysis.depth(own.symbol), own.symbol, own.fingerprint);
      });
    }
  }
  return choices;
}

/// Leaves only the choices that are in a cover with the fewest pieces.
void keep_fewest(std::vector<PieceChoices>& choices) {
  std::vector<std::size_t> needed(choices.size(), SIZE_MAX);
  needed.push_back(0);
  for (std::size_t at = choices.size(); at-- > 0;) {
    for (const auto& [to, indices] : choices[at]) needed[at] = std::min(needed[at], needed[to] + 1);
    std::erase_if(choices[at], [&](const auto& own) { return needed[own.first] >= needed[at]; });
  }
  std::vector<bool> reached(needed.size());
  for (std::size_t at = 0; at < choices.size(); ++at) {
    if (at > 0 && !reached[at]) choices[at].clear();
    for (const auto& [to, indices] : choices[at]) reached[to] = true;
  }
}

struct ChosenPiece {
  std::uint32_t to = 0;
  Tree tree;
  double log = 0;  // of the weight of the pieces from here on
};

std::vector<ChosenPiece> heaviest_pieces(const Grammar& grammar,
                                         const std::vector<PieceChoices>& choices,
                                         const ForestOfSpans& forest_of) {
  std::vector<ChosenPiece> chosen(choices.size() + 1);
  for (std::size_t at = choices.size(); at-- > 0;) {
    for (const auto& [to, indices] : choices[at]) {
      ChosenPiece own{to, {}, chosen[to].log};
      if (!indices.empty()) {
        const Forest forest = forest_of(indices);
        TreeRanker ranker(grammar, forest);
        own.tree = *ranker.next();
        own.log += ranker.log_weight();
      }
      if (chosen[at].to == 0 || own.log > chosen[at].log) chosen[at] = std::move(own);
    }
  }
  return chosen;
}

std::vector<ChosenPiece> longest_pieces(const Grammar& grammar,
                                        const std::vector<PieceChoices>& choices,
                                        const ForestOfSpans& forest_of) {
  std::vector<ChosenPiece> chosen(choices.size());
  for (std::size_t at = 0; at < choices.size(); at = chosen[at].to) {
    const auto& [to, indices] = *choices[at].begin();
    chosen[at].to = to;
    if (indices.empty()) continue;
    const Forest forest = forest_of({indices.data(), 1});
    chosen[at].tree = *TreeEnumerator(grammar, forest, Cycles::skip).next();
  }
  return chosen;
}

}  // namespace

std::vector<Piece> cover(const Analysis& analysis, std::span<const Token> tokens,
                         std::span<const SymbolSpan> spans, const ForestOfSpans& forest_of,
                         bool heaviest) {
  std::vector<PieceChoices> choices = choices_of(analysis, tokens.size(), spans);
  keep_fewest(choices);
  std::vector<ChosenPiece> chosen =
      (heaviest ? heaviest_pieces : longest_pieces)(analysis.grammar(), choices, forest_of);
  std::vector<Piece> pieces;
  for (std::uint32_t at = 0; at < tokens.size(); at = chosen[at].to) {
    if (!chosen[at].tree.empty() || tokens[at] != Token::any)
      pieces.push_back({at, std::move(chosen[at].tree)});
  }
  return pieces;
}

}  // namespace troupe::detail
