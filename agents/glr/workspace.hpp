// What the parts of a GLR parser share for one sentence, and how another algorithm joins them.

#pragma once

#include <memory>

#include "agents/engine/left_to_right_parser.hpp"
#include "agents/glr/reduction_paths.hpp"
#include "agents/glr/step_log.hpp"

namespace troupe::detail::glr {

/// Its parts point at each other, so it stays where it is made.
struct Workspace {
  /// Between two levels.
  struct Mark {
    Stack::Mark stack;
    Paths::Mark paths;
    Forest::Mark forest;
    std::uint64_t standing;
  };

  explicit Workspace(const Language& parsed) : language(parsed) {}
  Workspace(const Workspace&) = delete;
  Workspace& operator=(const Workspace&) = delete;
  ~Workspace() = default;

  void begin(std::shared_ptr<lr::States> automaton, Judge* filter);
  void end();
  Mark mark() const { return {stack.mark(), paths.mark(), forest.mark(), actions.standing()}; }
  void restore(const Mark& mark);

  /// The vertex of a level at which a stack has all of its symbol; none if there is none.
  VertexId accepting(std::uint32_t level) const;
  /// Makes that vertex's nodes the roots, and returns it.
  VertexId find_roots(std::uint32_t level);
  /// Adds the symbols that the vertices of a level wait for.
  void add_expected(std::uint32_t level, std::vector<Symbol>& symbols) const;

  const lr::Items& items() const { return states->items(); }
  LandingId landing(std::uint32_t level, Symbol symbol) {
    return stack.landing(*states, level, symbol);
  }

  const Language& language;
  std::shared_ptr<lr::States> states;
  Judge* judge = nullptr;  ///< null without a filter
  Steps* steps = nullptr;  ///< null unless they are recorded
  Forest forest;
  Stack stack;
  Paths paths{stack, forest};
  Actions actions;
  /// For a grammar with shuffles: how one whose operands are all nullable derives nothing.
  std::function<Forest::Choice(RuleId)> empty_shuffle;
};

/// Further actions on the same stack.
class Extension {
 public:
  /// How a rule's last reduction goes on.
  struct Completion {
    bool wanted = true;
    LandingId landing = none<LandingId>;  ///< if not the whole one
    /// The extension's name for what was there of the derivation before, if anything.
    std::uint32_t begun = none<std::uint32_t>;
  };

  Extension() = default;
  Extension(const Extension&) = delete;
  Extension& operator=(const Extension&) = delete;
  virtual ~Extension() = default;

  /// Acts on the top level, once that has all its vertices. It may delete some, and drop runs.
  virtual void act(const lr::Horizon& ahead) = 0;
  /// For the rule that ends at `item`, whose symbols but the last are the run `prefix`, or none.
  /// `last` is `Completion::begun` of the last symbol.
  virtual Completion completion(lr::Item item, NodeId prefix, std::uint32_t last) const = 0;
  /// Forgets what it did from `level` on.
  virtual void drop_from(std::uint32_t level) = 0;
  /// Up to `most` trees over all words so far that still lack something, in brackets.
  virtual std::vector<std::string> incomplete_trees(std::size_t most) = 0;
};

using ExtensionMaker = std::unique_ptr<Extension> (*)(Workspace&);

}  // namespace troupe::detail::glr
