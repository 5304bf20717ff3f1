// The tokens that a session's engine has, and the edits that make them those of its text.

#pragma once

#include <functional>
#include <vector>

#include "agents/engine/undo_record.hpp"
#include "base/containers/splice.hpp"

namespace troupe::detail::text {

class TokenFeed {
 public:
  /// Gives the tokens from one index up to another.
  using Source = std::function<std::vector<Token>(std::size_t, std::size_t)>;

  std::size_t bytes() const { return 2 * sent_.bytes(); }
  void shrink_to_fit() { sent_.shrink_to_fit(); }

  /// To be called for each change of the text's tokens.
  void note(const Splice& change);
  /// Returns the edits that give the engine the `size` tokens of the text, and notes them in
  /// `undo`.
  std::vector<Edit> send(std::size_t size, const Source& source, UndoRecord<Token>& undo);
  /// The same for tokens that are not the text's.
  std::vector<Edit> send_instead(const std::vector<Token>& tokens, UndoRecord<Token>& undo);
  /// For edits that the engine has refused.
  void restore(UndoRecord<Token>& undo);

 private:
  void replace(std::size_t start, std::size_t count, const std::vector<Token>& tokens,
               UndoRecord<Token>& undo, std::vector<Edit>& edits);

  IndexedList<Token> sent_;
  /// From those to the text's, unless all may differ. They are apart and in order, and each start
  /// counts the text's tokens.
  std::vector<Splice> changes_;
  bool all_may_differ_ = false;
};

}  // namespace troupe::detail::text
