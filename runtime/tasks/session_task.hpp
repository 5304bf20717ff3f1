// The interface of the task that parses a sentence while it is edited, here or on a node.
//
// Edits return at once, and reach the parser even while it works on earlier ones. A query is
// answered when the work of the edits before it is done; the edits after it wait for that.

#pragma once

#include <future>
#include <string>
#include <vector>

#include "agents/engine/edit_buffer.hpp"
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
};

/// For one thread at a time.
class SessionTask {
 public:
  SessionTask() = default;
  SessionTask(const SessionTask&) = delete;
  SessionTask& operator=(const SessionTask&) = delete;
  virtual ~SessionTask() = default;

  virtual void post(const Edit& edit) = 0;
  /// If the sentence has failed, the future throws why. The next edit then parses it afresh.
  virtual std::future<ParseResult> ask(SessionQuery query) = 0;
};

}  // namespace troupe::detail
