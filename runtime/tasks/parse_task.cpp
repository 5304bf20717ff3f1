#include "runtime/tasks/parse_task.hpp"

#include "base/limits/process_memory.hpp"

namespace troupe::detail {

/// What an abandoned sentence has built may be all the memory there is.
LocalParseTask::~LocalParseTask() {
  if (borrowed_ == nullptr) return;
  pool_.drop(std::move(borrowed_));
  return_free_memory();
}

Progress LocalParseTask::advance(ParseResult& result) {
  if (borrowed_ == nullptr) borrowed_ = pool_.take(std::move(wake_));
  if (const Progress progress = work(result); progress != Progress::done) return progress;
  const bool has_chart = result.answers && result.answers->chart;
  if (MemoryAccount* const account = borrowed_->account.get()) {
    const std::size_t held = account->bytes();
    result.bytes = has_chart ? held : result.own_bytes();
    account->set(held - std::min(held, result.bytes));
  }
  // A chart's shards go on charging its account, which can serve no other sentence.
  if (has_chart && borrowed_->account) {
    pool_.drop(std::move(borrowed_));
  } else {
    pool_.give_back(std::move(borrowed_), result.message_counts.messages);
  }
  return Progress::done;
}

Progress LocalParseTask::work(ParseResult& result) {
  const Budget::Scope scope(budget_, borrowed_->account.get());
  if (input_.demand.alignment) {
    result.length = input_.sentence.size();
    result.moves = aligner_.align(input_.sentence);
    return Progress::done;
  }
  if (!std::exchange(begun_, true)) begin();
  if (const Progress progress = borrowed_->parser->advance(); progress != Progress::done) {
    check_budget();
    return progress;
  }
  conclude(result);
  borrowed_->parser->release();
  return Progress::done;
}

void LocalParseTask::begin() {
  check_budget();
  if (!borrowed_->parser) borrowed_->parser = pool_.engine().make_parser(borrowed_->waker.waker());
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
    if (!result.answers->chart) result.forest.values = parser.values();
  } else if (parser.forest().roots.empty()) {
    result.viable_prefix = parser.viable_prefix();
    result.status = status_without_tree(result.viable_prefix, result.length);
  } else {
    result.status = Status::complete;
    result.count = borrowed_->counter.count(parser.forest());
    if (input_.demand.needs_forest()) result.forest = parser.take_forest();
  }
}

}  // namespace troupe::detail
