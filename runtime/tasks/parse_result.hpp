// All that a parser has found about one sentence, whether that was given whole or edited. It is the
// same in this process and from a node, and the public `Result` is a view of it.

#pragma once

#include <exception>
#include <optional>
#include <string>
#include <vector>

#include "agents/engine/capabilities.hpp"
#include "agents/engine/sentence_parser.hpp"
#include "agents/plans/moves.hpp"
#include "troupe/status.hpp"

namespace troupe::detail {

/// Of a sentence of `length` words that has no tree.
inline Status status_without_tree(const ViablePrefix& prefix, std::size_t length) {
  return prefix.length == length && !prefix.next.empty() ? Status::incomplete : Status::dead;
}

struct ParseResult {
  /// Takes the counts, the steps and the trace that `parser` has gathered since it was last asked.
  void take_records(EditableParser& parser) {
    message_counts = parser.take_message_counts();
    if (auto* const recording = parser.as<StepRecording>()) steps = recording->take_steps();
    if (auto* const tracing = parser.as<MessageTracing>()) trace = tracing->take_trace();
  }

  /// How much memory it holds, in the units of `Forest::size`.
  std::size_t size() const {
    std::size_t sum = forest.size() + steps.size() / 16 + (moves ? moves->size() / 2 : 0);
    if (!answers) return sum;
    for (const Tree& tree : answers->trees) sum += tree.size();
    return sum + (answers->chart ? 16 * length * length : 0);
  }

  /// What its own parts take on the heap, without a chart.
  std::size_t own_bytes() const;

  std::exception_ptr failure;  ///< if set, the rest means nothing
  std::size_t length = 0;
  Status status = Status::dead;
  std::string count = "0";  ///< may be empty if it was not demanded
  Forest forest;            ///< empty if there are `answers`, or no trees or weights were demanded
  std::optional<Answers> answers;
  std::optional<plans::Moves> moves;  ///< if an alignment was demanded, in place of what is parsed
  ViablePrefix viable_prefix;         ///< of a whole sentence, only if it has no tree
  MessageCounts message_counts;
  std::string steps;
  std::vector<TracedMessage> trace;
  /// The memory that it holds, if a limit was in force. While `counted` lasts, some account has
  /// that.
  std::size_t bytes = 0;
  std::weak_ptr<void> counted;

  // Only of an edited sentence.
  bool rolled_back = false;  ///< whether the failure refuses the edits since the last answer
  std::vector<Piece> pieces;
  std::optional<std::vector<std::string>> incomplete;
  std::optional<Goals> goals;
  std::optional<Tree> path;  ///< in place of the forest
};

}  // namespace troupe::detail
