#include "runtime/tasks/parse_task.hpp"

namespace troupe::detail {

/// What an abandoned sentence has built may be all the memory there is.
LocalParseTask::~LocalParseTask() {
  if (borrowed_ == nullptr) return;
  borrowed_.reset();
  return_free_memory();
}

Progress LocalParseTask::advance(ParseResult& result) {
  const Budget::Scope scope(budget_);
  if (borrowed_ == nullptr) begin();
  if (const Progress progress = borrowed_->parser->advance(); progress != Progress::done) {
    budget_.check();
    return progress;
  }
  conclude(result);
  borrowed_->parser->release();
  pool_.give_back(std::move(borrowed_), result.message_counts.messages);
  return Progress::done;
}

void LocalParseTask::begin() {
  borrowed_ = pool_.take(std::move(wake_));
  SentenceParser& parser = *borrowed_->parser;
  if (auto* const chart = parser.as<ChartAnswering>()) chart->expect(input_.demand);
  if (input_.graph == nullptr) {
    parser.parse(input_.sentence);
  } else {
    parser.as<GraphParsing>()->parse_graph(*input_.graph);
  }
}

void LocalParseTask::conclude(ParseResult& result) {
  SentenceParser& parser = *borrowed_->parser;
  result.length = input_.sentence.size();
  if (auto* const chart = parser.as<ChartAnswering>()) result.answers = chart->take_answers();
  result.take_records(parser);
  if (input_.graph != nullptr) {
    result.forest = parser.take_forest();
  } else if (result.answers) {
    result.status = Status::complete;
    result.count = result.answers->count;
  } else if (parser.forest().roots.empty()) {
    const ViablePrefix& prefix = result.viable_prefix = parser.viable_prefix();
    const bool open = prefix.length == result.length && !prefix.next.empty();
    result.status = open ? Status::incomplete : Status::dead;
  } else {
    result.status = Status::complete;
    result.count = borrowed_->counter.count(parser.forest());
    if (input_.demand.needs_forest()) result.forest = parser.take_forest();
  }
}

}  // namespace troupe::detail
