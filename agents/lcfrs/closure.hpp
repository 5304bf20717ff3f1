// The closure of an LCFRS LR state under predict and resume. It holds the components that may begin
// there, each with the regular set of addresses at which it lies below the kernel.
//
// The sets are those of one automaton, whose nodes are the components and whose edges are
// daughters. Two components have the same set if the subset construction never parts them.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "agents/lcfrs/address_bounds.hpp"
#include "agents/lcfrs/address_expression.hpp"
#include "agents/lcfrs/normal_form.hpp"

namespace troupe::detail::lcfrs {

/// A daughter, from 1, and its component. The root of a tree is daughter 0, which is no step.
using Descent = std::pair<std::uint32_t, Label>;
/// For each component, the descents with which it can begin.
using Descents = Lists<Label, Descent>;

/// Names a regular set within its closure. The default is the kernel's, the empty address.
enum class AddressSet : std::uint32_t {};

class Closure {
 public:
  /// `seeds` are what the kernel reads next. `descents` must outlive the closure.
  Closure(const Descents& descents, std::vector<Descent> seeds);

  /// Sorted.
  std::span<const Label> components() const { return components_; }
  /// None if the component does not begin here.
  AddressSet set_of(Label component) const {
    const auto found = std::ranges::lower_bound(components_, component);
    if (found == components_.end() || *found != component) return none<AddressSet>;
    return sets_[static_cast<std::size_t>(found - components_.begin()) + 1];
  }
  /// Node 0 is the kernel, and the components follow.
  DaughterSteps steps() const;
  /// A node that the addresses of `set` lead to.
  std::size_t node_of(AddressSet set) const {
    return static_cast<std::size_t>(std::ranges::find(sets_, set) - sets_.begin());
  }
  const AddressBounds& addresses(AddressSet set) const { return addresses_[set]; }
  std::size_t bytes() const {
    return 16 * (sets_.size() + seeds_.size()) + sizeof(AddressBounds) * addresses_.size();
  }
  /// As a regular expression, such as `21*`; if that is long, by its number, such as `#4`.
  std::string spell(AddressSet set) const;

 private:
  void find_sets(const DaughterSteps& steps);
  void measure_sets(const DaughterSteps& steps);

  const Descents& descents_;
  std::vector<Descent> seeds_;
  std::vector<Label> components_;
  std::vector<AddressSet> sets_;  // by node
  Table<AddressSet, AddressBounds> addresses_;
};

}  // namespace troupe::detail::lcfrs
