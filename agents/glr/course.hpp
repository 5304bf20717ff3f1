// One stack's way through a sentence: which level comes next, with which lookahead, and which
// levels an edit takes away.

#pragma once

#include <span>
#include <vector>

#include "agents/glr/fast_path.hpp"
#include "agents/glr/parser.hpp"
#include "grammar/lr/automaton.hpp"

namespace troupe::detail::glr {

class Course {
 public:
  enum class Mode {
    whole,    ///< the sentence is known to its end
    edited,   ///< the top level is ready for any word
    watched,  ///< all levels are, so that the nodes depend on the words alone
    pieces,   ///< a stack begins at every word, with every symbol
  };

  /// `automaton` must outlive it. `extend` may be null.
  Course(const lr::Automaton& automaton, ExtensionMaker extend);

  /// `judge` and `steps` may be null, and must last until `end`.
  void begin(Mode mode, Judge* judge, Steps* steps);
  void end();
  /// The word at `at` has changed, and perhaps those after it.
  void rewind(std::size_t at);
  /// Does a short stretch of work, and returns whether it is all done.
  bool advance(std::span<const Token> tokens);

  Forest& forest() { return space_.forest; }
  std::size_t words_read() const { return top(); }
  Extension* extension() const { return extension_.get(); }
  /// Once it is done, unless a whole sentence has trees, or a judge.
  Prospect prospect() const;
  /// Actions count as messages, and those that an edit undoes as anti-messages.
  Traffic take_traffic();

 private:
  /// How things stood before a level.
  struct Mark {
    Stack::Mark stack;
    Paths::Mark paths;
    Forest::Mark forest;
    std::uint64_t standing;  // actions that were not undone
    Token ahead;             // with which the level was made
  };

  bool advance_whole(std::span<const Token> tokens);
  bool advance_edited(std::span<const Token> tokens);
  bool conclude(std::span<const Token> tokens);
  void step(std::span<const Token> tokens, Token ahead);
  void redo_top(std::span<const Token> tokens, Token ahead);
  void drop_from(std::size_t level);
  void restore(const Mark& mark);
  std::uint32_t top() const { return space_.stack.levels() - 1; }
  /// Where the word after the top level leads.
  IdRange<TargetId> shifts(std::span<const Token> tokens);
  VertexId accepting() const;
  void find_roots();

  const lr::Automaton& automaton_;
  Workspace space_;
  std::unique_ptr<Extension> extension_;
  Parser parser_{space_, extension_.get()};
  FastPath fast_path_{space_};
  Mode mode_ = Mode::whole;
  std::vector<Mark> marks_;  // of every level if there may be edits, else of the top one
  std::uint64_t undone_ = 0;
  Traffic reported_;
  bool done_ = false;
};

}  // namespace troupe::detail::glr
