#include "agents/engine/pieces.hpp"

#include <algorithm>
#include <tuple>

#include "forest/queries/enumerator.hpp"

namespace troupe::detail {

std::vector<Piece> cover(const Analysis& analysis, std::span<const Token> tokens,
                         std::span<const SymbolSpan> stretches,
                         const std::function<Forest(std::size_t)>& forest_of) {
  std::vector<std::vector<const SymbolSpan*>> starting(tokens.size());
  for (const SymbolSpan& stretch : stretches) {
    if (stretch.from == stretch.to || analysis.grammar().is_helper(stretch.symbol)) continue;
    starting[stretch.from].push_back(&stretch);
  }

  // From the right: how many pieces the rest needs, and the tree to begin it with, if any.
  std::vector<std::size_t> needed(tokens.size());
  needed.push_back(0);
  std::vector<const SymbolSpan*> best(tokens.size());
  const auto rank = [&](const SymbolSpan* stretch) {
    return std::tuple(needed[stretch->to], ~stretch->to, analysis.depth(stretch->symbol),
                      stretch->symbol, stretch->fingerprint);
  };
  for (std::size_t at = tokens.size(); at-- > 0;) {
    needed[at] = needed[at + 1] + 1;
    const auto first = std::ranges::min_element(starting[at], {}, rank);
    if (first == starting[at].end() || std::get<0>(rank(*first)) >= needed[at]) continue;
    best[at] = *first;
    needed[at] = std::get<0>(rank(*first)) + 1;
  }

  std::vector<Piece> pieces;
  for (std::uint32_t at = 0; at < tokens.size();) {
    if (best[at] == nullptr) {
      if (tokens[at] != Token::any) pieces.push_back({at, {}});
      ++at;
      continue;
    }
    const Forest forest = forest_of(static_cast<std::size_t>(best[at] - stretches.data()));
    pieces.push_back({at, *TreeEnumerator(analysis.grammar(), forest, Cycles::skip).next()});
    at = best[at]->to;
  }
  return pieces;
}

}  // namespace troupe::detail
