// The way of a left-to-right parser through one sentence, and the strategy that is made of it.
//
// An engine that runs on one thread writes only a course. Edits, pieces, watchers, and errors under
// a filter are then the same for all.

#pragma once

#include <memory>
#include <optional>

#include "agents/semantics/oracle.hpp"
#include "agents/engine/sentence_parser.hpp"

namespace troupe::detail {

inline constexpr std::uint64_t actions_a_stretch = 1 << 14;

/// A level that was made for any word is made again for the actual one if it has more nodes. That
/// keeps the memory of a right-recursive list linear.
inline constexpr std::size_t most_kept_nodes = 1024;

class Course {
 public:
  enum class Mode {
    whole,    ///< the sentence is known to its end
    edited,   ///< it is ready for any next word
    watched,  ///< it was so at every word, and the nodes depend on the words alone
    pieces,   ///< every symbol may begin at every word
  };

  struct Span {
    std::uint32_t from;
    std::uint32_t to;
  };

  Course() = default;
  Course(const Course&) = delete;
  Course& operator=(const Course&) = delete;
  virtual ~Course() = default;

  /// `judge` may be null, and must last until `end`.
  virtual void begin(Mode mode, Judge* judge) = 0;
  virtual void end() = 0;
  /// The word at `at` has changed, and perhaps those after it. The forest loses nodes at its end.
  virtual void rewind(std::size_t at) = 0;
  /// Does a short stretch of work, and returns whether it is all done.
  virtual bool advance(std::span<const Token> tokens) = 0;
  /// Makes the next `advance` take `graph` in place of the tokens. Returns false if it cannot.
  virtual bool take_graph(const WordGraph& /*graph*/) { return false; }

  virtual Forest& forest() = 0;
  /// Whether a node's span in that forest counts words. If not, these two translate.
  virtual bool counts_words() const { return true; }
  virtual Forest extract(std::span<const NodeId> tops) { return forest().below(tops); }
  /// Of a nonterminal's node, if it covers neighbouring words.
  virtual std::optional<Span> span_of(NodeId id) {
    return Span{forest().node(id).from, forest().node(id).to};
  }

  /// Once it is done, unless a whole sentence has trees, or a judge.
  virtual Prospect prospect() const = 0;
  /// Actions count as messages, and those that an edit undoes as anti-messages.
  virtual Traffic take_traffic() = 0;

  // As for a strategy.
  virtual std::optional<std::vector<std::string>> incomplete_trees(std::size_t /*length*/,
                                                                   std::size_t /*most*/) {
    return std::nullopt;
  }
  virtual std::optional<Goals> goals() const { return std::nullopt; }
  virtual std::string take_steps() { return {}; }
};

/// Counts a course's actions.
struct Actions {
  std::uint64_t standing() const { return done - undone; }
  /// Goes back to when that many were standing.
  void undo(std::uint64_t before) { undone = done - before; }
  Traffic take() {
    const Traffic before = std::exchange(reported, {done, undone});
    return {done - before.messages, undone - before.anti_messages};
  }

  std::uint64_t done = 0;
  std::uint64_t undone = 0;
  Traffic reported;
};

/// Makes the course for the sentence itself if its argument is true, and else one that assists.
using CourseMaker = std::function<std::unique_ptr<Course>(bool)>;

/// `language` and `oracle`, which may be null, must outlive the strategy.
std::unique_ptr<Strategy> make_course_strategy(const Language& language, const Oracle* oracle,
                                               CourseMaker make);

}  // namespace troupe::detail
