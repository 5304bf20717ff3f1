// The interface of the task that parses a sentence while it is edited, here or on a node.
//
// Edits return at once, and reach the parser even while it works on earlier ones. A query is
// answered when the work of the edits before it is done; the edits after it wait for that.
//
// If that work goes past a limit, the task goes back to its words at the last answer. The edits
// that are on their way rest on those that it has refused. So it drops all edits, and refuses all
// queries, until it is told to resume.

#pragma once

#include <future>
#include <span>
#include <string>
#include <vector>

#include "agents/engine/edit.hpp"
#include "runtime/tasks/parse_result.hpp"

namespace troupe::detail {

struct SessionQuery {
  bool forest = false;
  bool pieces = false;
  /// If an edit comes before the answer is ready, it goes ahead, and the promise is broken.
  bool skippable = false;
  std::size_t incomplete = 0;  ///< how many such trees are wanted
  /// To a cluster: it is the sentence's only question, so the sentence is parsed whole.
  bool single = false;
  Demand demand = {};  ///< of such a question, in place of `forest`
  /// With `forest`: the first tree's nodes over this word would do instead.
  std::optional<std::size_t> path = {};
};

/// Sessions that count as one holder of memory. The default is none.
struct SessionShare {
  std::shared_ptr<MemoryAccount> account;
  /// For a node, which makes an account of its own.
  std::uint64_t number = 0;
  std::size_t limit = 0;
};

/// For one thread at a time.
class SessionTask {
 public:
  SessionTask() = default;
  SessionTask(const SessionTask&) = delete;
  SessionTask& operator=(const SessionTask&) = delete;
  virtual ~SessionTask() = default;

  virtual void post(const Edit& edit) = 0;
  /// For edits that a query follows at once. They may wait for that.
  virtual void post_all(std::span<const Edit> edits) {
    for (const Edit& edit : edits) post(edit);
  }
  /// A failure that is not `rolled_back` leaves the edits as they are, and the next one has the
  /// sentence parsed afresh.
  virtual std::future<ParseResult> ask(SessionQuery query) = 0;
  /// Takes edits again after a refusal.
  virtual void resume() = 0;
  /// How many of the queries so far have only edits before them that will not be refused any more.
  virtual std::uint64_t settled() const = 0;
};

}  // namespace troupe::detail
