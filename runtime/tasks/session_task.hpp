// What parses a sentence that is being edited.
//
// Edits return at once, and reach the strategy even while it works on earlier ones. A question is
// answered when the work of the edits before it is done; the edits after it wait for that.

#pragma once

#include <future>
#include <string>
#include <vector>

#include "agents/engine/edit_buffer.hpp"
#include "agents/engine/sentence_parser.hpp"
#include "troupe/status.hpp"

namespace troupe::detail {

struct Question {
  bool forest = false;
  bool pieces = false;
  /// If an edit comes before the answer is ready, it goes ahead, and the promise is broken.
  bool yields = false;
  std::size_t incomplete = 0;  ///< how many such trees are wanted
  /// To a cluster: it is the sentence's only question, so a `SingleDriver` answers it.
  bool single = false;
  Demand demand = {};  ///< of such a question, in place of `forest`
};

struct Snapshot {
  std::size_t length = 0;
  Status status = Status::dead;
  std::string count;
  Prospect prospect;  ///< `next` is empty unless all words before the first gap are viable
  Traffic traffic;    ///< since the last snapshot
  Forest forest;
  std::vector<Piece> pieces;
  std::string steps;                                   ///< since the last snapshot
  std::optional<std::vector<std::string>> incomplete;  ///< as `Strategy::incomplete_trees`
  std::optional<Goals> goals;
  std::optional<Extract> extract;  ///< from a `SingleDriver`, as in an `Outcome`
};

/// For one thread at a time.
class Driver {
 public:
  Driver() = default;
  Driver(const Driver&) = delete;
  Driver& operator=(const Driver&) = delete;
  virtual ~Driver() = default;

  virtual void post(const Edit& edit) = 0;
  /// If the sentence has failed, the future throws why. The next edit then parses it afresh.
  virtual std::future<Snapshot> ask(Question question) = 0;
};

}  // namespace troupe::detail
