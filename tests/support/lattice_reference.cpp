#include "tests/support/lattice_reference.hpp"
#include "tests/support/derivation_count.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

namespace troupe::testing {

LatticeReference::LatticeReference(const Grammar& grammar, const Lattice& lattice)
    : states_(lattice.states),
      top_(id_at<Symbol>(grammar.symbol_count()), lattice.start, lattice.end) {
  add_rule(std::get<0>(top_), std::array{grammar.start(), none<Symbol>}, 0, lattice.start);
  for (std::uint32_t from = 0; from < states_; ++from) {
    ways_[{none<Symbol>, from, from}].emplace_back();
    for (const RuleId rule : grammar.rules())
      add_rule(grammar.rule(rule).left, grammar.right(rule), std::log(grammar.rule(rule).weight),
               from);
    for (const Lattice::Arc& arc : lattice.arcs) {
      const auto symbol =
          arc.kind == Lattice::Kind::silent ? none<Symbol> : grammar.find_word(arc.text);
      if (symbol)
        ways_[{*symbol, from, arc.to}].push_back({{{none<Symbol>, from, arc.from}}, arc.log});
    }
  }
  find_best();
}

void LatticeReference::find_best() {
  for (bool changed = true; std::exchange(changed, false);) {
    for (const auto& [name, ways] : ways_) {
      for (const auto& [children, own] : ways) {
        const auto derives = [&](const Name& child) { return best_.contains(child); };
        if (!std::ranges::all_of(children, derives)) continue;
        double log = own;
        for (const Name& child : children) log += best_[child];
        if (std::isinf(log) || (derives(name) && best_[name] >= log)) continue;
        best_[name] = log;
        changed = true;
      }
    }
  }
}

void LatticeReference::add_rule(Symbol left, std::span<const Symbol> right, double log,
                                std::uint32_t from) {
  std::vector<std::pair<Way, std::uint32_t>> all{{{{}, log}, from}};
  for (const Symbol symbol : right) {
    for (const auto& [way, at] : std::exchange(all, {})) {
      for (std::uint32_t to = 0; to < states_; ++to)
        all.emplace_back(way, to).first.children.emplace_back(symbol, at, to);
    }
  }
  for (const auto& [way, to] : all) ways_[{left, from, to}].push_back(way);
}

std::string LatticeReference::count() {
  const auto found = count(top_);
  return found ? std::to_string(*found) : "inf";
}

std::optional<std::uint64_t> LatticeReference::count(const Name& name) {
  return count_derivations(name, counts_, [&](const Name& parent) {
    std::vector<std::vector<Name>> live;
    for (const Way& way : ways_[parent]) {
      if (std::ranges::all_of(way.children,
                              [&](const Name& child) { return best_.contains(child); }))
        live.push_back(way.children);
    }
    return live;
  });
}

}  // namespace troupe::testing
