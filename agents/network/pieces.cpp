#include "agents/network/pieces.hpp"

#include <algorithm>
#include <tuple>

#include "grammar/forest/enumerator.hpp"
#include "grammar/forest/values.hpp"

namespace troupe::detail::network {

PieceSearch::PieceSearch(Context context, std::unique_ptr<Carrier> carrier,
                         std::span<const Token> tokens)
    : language_(context.wiring->language()), sentence_(std::move(carrier)) {
  context.pruned = false;
  context.report = sightings_.reporter([] {});
  sentence_.begin(context, tokens);
}

std::vector<Piece> PieceSearch::pieces() {
  using Sighting = Sightings::Sighting;
  const auto tokens = sentence_.tokens();
  const std::vector<Sighting> trees = sightings_.take();
  std::vector<std::vector<const Sighting*>> starting(tokens.size());
  for (const Sighting& seen : trees) {
    if (seen.tree.from != seen.tree.to) starting[sentence_.offset(seen.tree.from)].push_back(&seen);
  }

  // From the right: how many pieces the rest needs, and the tree to begin it with, if any.
  std::vector<std::size_t> needed(tokens.size());
  needed.push_back(0);
  std::vector<const Sighting*> best(tokens.size());
  const auto rank = [&](const Sighting* seen) {
    const std::uint32_t end = sentence_.offset(seen->tree.to);
    const auto& values = sentence_.forest().values;
    return std::tuple(needed[end], ~end, language_.analysis.depth(seen->symbol), seen->symbol,
                      values ? values->fingerprint(seen->tree.value) : 0);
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
    sentence_.collect(best[at]->symbol, {&best[at]->tree.ref, 1});
    const Forest forest = sentence_.forest().below(sentence_.forest().roots);
    pieces.push_back({at, *Enumerator(forest, Cycles::skip).next()});
    at = sentence_.offset(best[at]->tree.to);
  }
  return pieces;
}

}  // namespace troupe::detail::network
