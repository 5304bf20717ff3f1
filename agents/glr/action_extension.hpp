// The interface through which another algorithm, such as L*, adds its actions to a GLR parser.

#pragma once

#include <memory>

#include "agents/glr/shared_state.hpp"

namespace troupe::detail::glr {

/// Further actions on the same stack.
class ActionExtension {
 public:
  /// How a rule's last reduction goes on.
  struct Completion {
    bool wanted = true;
    GotoSetId goto_set = none<GotoSetId>;  ///< if not the whole one
    /// The extension's name for what was there of the derivation before, if anything.
    std::uint32_t begun = none<std::uint32_t>;
  };

  ActionExtension() = default;
  ActionExtension(const ActionExtension&) = delete;
  ActionExtension& operator=(const ActionExtension&) = delete;
  virtual ~ActionExtension() = default;

  /// Acts on the top level, once that has all its vertices. It may delete some, and drop rule
  /// prefixes.
  virtual void act(const lr::ItemLookahead& ahead) = 0;
  /// For the rule that ends at `item`, whose symbols but the last are the node `prefix`, or none.
  /// `last` is `Completion::begun` of the last symbol.
  virtual Completion completion(lr::Item item, NodeId prefix, std::uint32_t last) const = 0;
  /// Forgets what it did from `level` on.
  virtual void drop_from(std::uint32_t level) = 0;
};

using ExtensionFactory = std::unique_ptr<ActionExtension> (*)(SharedState&);

}  // namespace troupe::detail::glr
