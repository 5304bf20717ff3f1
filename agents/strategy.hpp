// What every way of parsing looks like to the runtime: a state machine for one sentence.
//
// A strategy knows no threads. Its host gives it words, and calls `advance` until that says `done`;
// only then may the host read results.

#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "grammar/forest/forest.hpp"
#include "grammar/lookahead.hpp"

namespace troupe::detail {

enum class Progress {
  done,
  busy,     ///< call `advance` again
  waiting,  ///< others are at work, and the host is woken when they have finished
};

/// How far the grammar goes along with the input.
struct Prospect {
  std::size_t viable = 0;    ///< how many leading words some sentence begins with
  std::vector<Symbol> next;  ///< the words that can follow those, sorted
};

struct Traffic {
  std::uint64_t messages = 0;
  std::uint64_t anti_messages = 0;

  Traffic& operator+=(const Traffic& other) {
    messages += other.messages;
    anti_messages += other.anti_messages;
    return *this;
  }
};

class Strategy {
 public:
  Strategy() = default;
  Strategy(const Strategy&) = delete;
  Strategy& operator=(const Strategy&) = delete;
  virtual ~Strategy() = default;

  /// Starts on a sentence that is known to its end. The last one must have been released.
  virtual void parse(std::span<const Token> sentence) = 0;

  /// Drops the sentence, and frees its memory but for a little that the next one can use.
  virtual void release() = 0;

  /// Does a short stretch of work. If it throws, the strategy is of no further use.
  virtual Progress advance() = 0;

  /// The sentence's trees. The host may move them away.
  virtual Forest& forest() = 0;
  /// Only for a sentence without trees.
  virtual Prospect prospect() const = 0;
  /// The messages since the last call.
  virtual Traffic take_traffic() = 0;
};

}  // namespace troupe::detail
