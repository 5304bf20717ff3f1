#include "runtime/tasks/parse_task.hpp"

namespace troupe::detail {

void Attempt::begin(std::span<const Token> sentence, const Demand& demand, const WordGraph* graph) {
  budget_ = Budget(engine_.limits());
  sentence_ = sentence;
  demand_ = demand;
  graph_ = graph;
  begun_ = true;
}

Progress Attempt::advance(Outcome& outcome) {
  const Budget::Scope scope(budget_);
  try {
    if (strategy_ == nullptr) strategy_ = engine_.make_strategy(waker_.waker());
    if (!std::exchange(running_, true)) {
      strategy_->expect(demand_);
      graph_ == nullptr ? strategy_->parse(sentence_) : strategy_->parse_graph(*graph_);
    }
    if (const Progress progress = strategy_->advance(); progress != Progress::done) {
      budget_.check();
      return progress;
    }
    conclude(outcome);
    return Progress::done;
  } catch (...) {
    abandon();
    throw;
  }
}

void Attempt::abandon() {
  strategy_.reset();
  counter_ = Counter();
  begun_ = running_ = false;
  return_free_memory();
}

void Attempt::conclude(Outcome& outcome) {
  outcome.extract = strategy_->take_extract();
  Forest& forest = strategy_->forest();
  outcome.traffic = strategy_->take_traffic();
  outcome.steps = strategy_->take_steps();
  if (graph_ != nullptr) {
    outcome.forest = strategy_->take_forest();
  } else if (outcome.extract) {
    outcome.status = Status::complete;
    outcome.count = outcome.extract->count;
  } else if (forest.roots.empty()) {
    outcome.prospect = strategy_->prospect();
    const bool open = outcome.prospect.viable == sentence_.size() && !outcome.prospect.next.empty();
    outcome.status = open ? Status::incomplete : Status::dead;
  } else {
    outcome.status = Status::complete;
    outcome.count = counter_.count(forest);
    if (demand_.needs_forest()) outcome.forest = strategy_->take_forest();
  }
  strategy_->release();
  begun_ = running_ = false;
}

}  // namespace troupe::detail
