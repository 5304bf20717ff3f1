#include "agents/network/piece_search.hpp"

#include "agents/engine/pieces.hpp"
#include "forest/model/values.hpp"

namespace troupe::detail::network {

PieceSearch::PieceSearch(SentenceContext context, std::unique_ptr<Transport> transport,
                         std::span<const Token> tokens)
    : language_(context.wiring->language()), sentence_(std::move(transport)) {
  context.pruned = false;
  context.report = reports_.reporter([] {});
  sentence_.begin(context, tokens);
}

std::vector<Piece> PieceSearch::pieces() {
  const std::vector<TreeReports::TreeReport> trees = reports_.take();
  const auto values = sentence_.forest().values;
  std::vector<SymbolSpan> spans;
  spans.reserve(trees.size());
  for (const auto& [symbol, tree] : trees) {
    spans.push_back({symbol, sentence_.offset(tree.from), sentence_.offset(tree.to),
                     values ? values->fingerprint(tree.value) : 0});
  }
  return cover(language_.analysis, sentence_.tokens(), spans,
               [&](std::span<const std::size_t> one) {
                 const auto& [symbol, tree] = trees[one.front()];
                 const ItemName name{owner_of(symbol), tree.from, tree.to, tree.value};
                 sentence_.collect({&name, 1});
                 return sentence_.forest().below(sentence_.forest().roots);
               });
}

}  // namespace troupe::detail::network
