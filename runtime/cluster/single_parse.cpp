#include "runtime/cluster/single_parse.hpp"

#include <utility>

namespace troupe::detail {

SingleDriver::SingleDriver(Engine& engine, Waker answered)
    : answered_(std::move(answered)),
      host_(
          engine.runtime(), [this] { return turn(); }, engine.alarm()),
      attempt_(engine, host_.waker()) {}

std::future<Snapshot> SingleDriver::ask(Question question) {
  std::future<Snapshot> answer = answer_.get_future();
  attempt_.begin(tokens_, question.demand);
  host_.wake();
  return answer;
}

Progress SingleDriver::turn() {
  if (!attempt_.begun()) return Progress::done;
  try {
    Outcome outcome;
    if (const Progress progress = attempt_.advance(outcome); progress != Progress::done)
      return progress;
    Snapshot snapshot{tokens_.size(),           outcome.status,
                      std::move(outcome.count), std::move(outcome.prospect),
                      outcome.traffic,          std::move(outcome.forest)};
    snapshot.extract = std::move(outcome.extract);
    answer_.set_value(std::move(snapshot));
  } catch (...) {
    answer_.set_exception(std::current_exception());
  }
  answered_();
  return Progress::done;
}

}  // namespace troupe::detail
