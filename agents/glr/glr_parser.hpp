// One stack's way through a sentence: which level comes next, with which lookahead, and which
// levels an edit takes away.

#pragma once

#include <span>
#include <vector>

#include "agents/glr/deterministic_parser.hpp"
#include "agents/glr/level_builder.hpp"
#include "agents/lr/automaton.hpp"

namespace troupe::detail::glr {

class GlrCourse final : public Course {
 public:
  /// `automaton` must outlive it. `extend` may be null.
  GlrCourse(const lr::Automaton& automaton, ExtensionMaker extend);

  /// `atlas`, which may be null, must outlive it.
  void record_steps(const lr::Atlas* atlas) {
    blank_steps_.emplace(space_.language.grammar, atlas);
  }

  void begin(Mode mode, Judge* judge) override;
  void end() override;
  void rewind(std::size_t at) override;
  bool advance(std::span<const Token> tokens) override;

  Forest& forest() override { return space_.forest; }
  Prospect prospect() const override;
  Traffic take_traffic() override { return space_.actions.take(); }
  std::optional<std::vector<std::string>> incomplete_trees(std::size_t length,
                                                           std::size_t most) override;
  std::string take_steps() override { return steps_ ? steps_->take() : std::string(); }

 private:
  /// How things stood before a level.
  struct Mark {
    Workspace::Mark space;
    Token ahead;  // with which the level was made
  };

  bool advance_whole(std::span<const Token> tokens);
  bool advance_edited(std::span<const Token> tokens);
  bool conclude(std::span<const Token> tokens);
  void step(std::span<const Token> tokens, Token ahead);
  void redo_top(std::span<const Token> tokens, Token ahead);
  void drop_from(std::size_t level);
  void restore(const Mark& mark);
  std::uint32_t top() const { return space_.stack.levels() - 1; }
  /// The one place to which the word after the top level leads; if they are several, it is not
  /// alone.
  std::optional<Stack::Target> shift_of(std::span<const Token> tokens);
  void find_roots();

  const lr::Automaton& automaton_;
  Workspace space_;
  std::unique_ptr<Extension> extension_;
  Parser parser_{space_, extension_.get()};
  FastPath fast_path_{space_};
  Mode mode_ = Mode::whole;
  std::vector<Mark> marks_;  // of every level if there may be edits, else of the top one
  std::optional<Steps> blank_steps_;
  std::optional<Steps> steps_;
  bool done_ = false;
};

}  // namespace troupe::detail::glr
