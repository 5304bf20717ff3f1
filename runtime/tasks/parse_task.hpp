// The task of parsing one whole sentence or graph. A `TaskActor` advances it until it is done.

#pragma once

#include <memory>
#include <vector>

#include "agents/plans/aligner.hpp"
#include "base/limits/budget.hpp"
#include "runtime/tasks/parse_result.hpp"
#include "runtime/tasks/parser_pool.hpp"

namespace troupe::detail {

struct ParseInput {
  std::vector<Token> sentence;
  Demand demand = {};
  /// If set, it is parsed in place of the sentence, and the result has no count and no status.
  const WordGraph* graph = nullptr;
  std::exception_ptr refusal = {};  ///< if set, the sentence fails with it at once
  Budget::Seconds spent = {};       ///< on it before the task
  std::size_t text_bytes = 0;       ///< that its caller holds for it
};

/// Dropping it abandons the sentence.
class ParseTask {
 public:
  ParseTask() = default;
  ParseTask(const ParseTask&) = delete;
  ParseTask& operator=(const ParseTask&) = delete;
  virtual ~ParseTask() = default;

  /// Does a short stretch of work, and fills `result` when it says `done`. After that, or after an
  /// exception, it is of no further use.
  virtual Progress advance(ParseResult& result) = 0;
};

/// Gives the sentence to an engine's parser in this process, and watches the limits between its
/// stretches of work. An alignment is one stretch.
class LocalParseTask final : public ParseTask {
 public:
  /// The references must outlive it. `wake` wakes the actor that advances it. The time counts
  /// from now.
  LocalParseTask(ParserPool& pool, const plans::Aligner& aligner, const ParseInput& input,
                 const Budget::Limits& limits, Waker wake)
      : pool_(pool),
        aligner_(aligner),
        input_(input),
        budget_(limits, input.spent),
        wake_(std::move(wake)) {}
  ~LocalParseTask() override;

  Progress advance(ParseResult& result) override;

  Budget& budget() { return budget_; }

 private:
  Progress work(ParseResult& result);
  void begin();
  void conclude(ParseResult& result);

  ParserPool& pool_;
  const plans::Aligner& aligner_;
  const ParseInput& input_;
  Budget budget_;
  Waker wake_;
  std::unique_ptr<ParserPool::Entry> borrowed_;
  bool begun_ = false;
};

}  // namespace troupe::detail
