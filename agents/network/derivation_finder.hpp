// The keys of chart items, and the interface that reconstructs an item's derivations on demand.

#pragma once

#include <array>
#include <cstdint>
#include <limits>
#include <vector>

#include "agents/network/message.hpp"

namespace troupe::detail::network {

/// A Type-3 agent, a symbol's hub, a semantic agent's verdicts on a rule, or one of the manager's
/// lists.
enum class Owner : std::uint32_t { nobody = 0x7FFFFFFC, wants, words, roots };

constexpr Owner owner_of(AgentId agent) { return id_at<Owner>(raw(agent)); }
constexpr Owner owner_of(Symbol symbol) { return id_at<Owner>(~raw(symbol)); }
constexpr Owner owner_of(RuleId rule) { return id_at<Owner>(raw(rule) | 0x40000000U); }
constexpr bool is_agent(Owner owner) { return raw(owner) < 0x40000000U; }
/// None unless the owner is a symbol's hub.
constexpr Symbol symbol_of(Owner owner) {
  return owner > Owner::roots ? id_at<Symbol>(~raw(owner)) : none<Symbol>;
}

/// A hash whose upper half is good. Keys add the low bits of their positions to that half, so that
/// in a long sentence neighbours share their cache lines.
constexpr std::uint64_t mix(std::uint32_t a, std::uint32_t b, std::uint64_t odd) {
  return a * odd + b * 0xD6E8FEB86659FD93;
}

/// All trees of a symbol, or all prefixes of a rule up to a Type-3 agent, with one span and value.
struct ItemName {
  Owner owner = Owner::nobody;
  Position from{};
  Position to{};
  ValueId value{};

  bool operator==(const ItemName&) const = default;
  std::uint64_t hash() const {
    return mix(raw(owner) + raw(value) * 0x9E3779B1U, raw(from) / 8 * 0x85EBCA6BU + raw(to) / 8,
               0x9E3779B97F4A7C15) +
           (std::uint64_t{raw(from) % 8 * 9 + raw(to) % 8} << 32U);
  }
  friend std::size_t hash_value(const ItemName& name) { return name.hash(); }
};

/// An item as a part of a derivation. A cost is the negated logarithm of a weight.
struct DerivationPart {
  ItemName name;
  /// A small number that only this item has, if the finder knows one.
  std::uint32_t index = none<std::uint32_t>;
  /// No tree of the item costs less, if the finder has such bounds.
  float bound = 0;

  bool exists() const { return name.owner != Owner::nobody; }
};

/// One way to derive an item.
struct ChartDerivation {
  RuleId rule = none<RuleId>;  ///< none for a rule's prefix
  std::array<DerivationPart, 2> parts;
  double bound = 0;  ///< the cost of the rule, and the bounds of the parts
};

inline constexpr double unlimited = std::numeric_limits<double>::infinity();

/// Reads a chart while no message is under way.
class DerivationFinder {
 public:
  DerivationFinder() = default;
  DerivationFinder(const DerivationFinder&) = delete;
  DerivationFinder& operator=(const DerivationFinder&) = delete;
  virtual ~DerivationFinder() = default;

  /// Appends the derivations of an item whose bound is at most `limit`, in any order. Returns the
  /// least bound of the others.
  virtual double find(const ItemName& item, double limit,
                      std::vector<ChartDerivation>& derivations) = 0;
};

}  // namespace troupe::detail::network
