// Reconstructs the derivations of items from a shard's chart, which stores only the items.
//
// A tree's derivations come with the two parts of the rule's last join, so that a whole right side
// needs no node in the forest.

#pragma once

#include <vector>

#include "agents/network/derivation_finder.hpp"
#include "agents/network/semiring_evaluator.hpp"

namespace troupe::detail::network {

class ChartReader final : public DerivationFinder {
 public:
  /// `chart` must outlive it.
  explicit ChartReader(const Chart& chart) : chart_(chart) {}

  /// Takes the bounds from a finished pass over costs from now on; null for none.
  void use_bounds(const SemiringEvaluator* costs) { costs_ = costs; }
  /// The bound of the parts' indices.
  std::size_t indices() const { return std::size_t{chart_.items.size()} + chart_.length(); }
  /// The start symbol's trees over all words. It may not exist.
  DerivationPart root() const;

  /// The item starts in this shard, or has no words.
  double find(const ItemName& item, double limit,
              std::vector<ChartDerivation>& derivations) override;

 private:
  /// A tree of the last symbol that is joined.
  struct Right {
    std::uint32_t split;
    DerivationPart tree;
  };

  DerivationPart part_of(const BlockItem* item, Owner owner, std::uint32_t from,
                         std::uint32_t to) const;
  DerivationPart tree(Symbol symbol, std::uint32_t from, std::uint32_t to) const;
  DerivationPart prefix(AgentId id, std::uint32_t from, std::uint32_t to) const;
  void find_rules(Symbol symbol);
  void find_joins(AgentId id, RuleId rule);
  std::span<const Right> rights(Symbol symbol);
  void add_rights(std::span<const BlockItem> items, Symbol symbol, Range splits, bool imported);
  void offer(RuleId rule, const DerivationPart& left, const DerivationPart& right);

  const Chart& chart_;
  const SemiringEvaluator* costs_ = nullptr;

  // For the current call.
  std::uint32_t from_ = 0;
  std::uint32_t to_ = 0;
  double limit_ = unlimited;
  double left_out_ = unlimited;
  std::vector<ChartDerivation>* derivations_ = nullptr;
  std::vector<Right> rights_;
  std::vector<std::pair<Symbol, Range>> known_rights_;
};

}  // namespace troupe::detail::network
