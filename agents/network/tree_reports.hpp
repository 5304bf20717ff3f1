// A thread-safe queue of the trees that hubs report for one sentence, until its parser takes them.

#pragma once

#include <memory>
#include <mutex>
#include <utility>
#include <vector>

#include "agents/network/sentence_context.hpp"
#include "base/concurrency/waker.hpp"

namespace troupe::detail::network {

class TreeReports {
 public:
  struct TreeReport {
    Symbol symbol;
    Message tree;
  };

  /// For `SentenceContext::report`. It may outlive this. `wake` is called when there is news.
  decltype(SentenceContext::report) reporter(Waker wake) const {
    return [log = log_, wake = std::move(wake)](Symbol symbol, const Message& tree) {
      const std::lock_guard guard(log->mutex);
      log->news.push_back({symbol, tree});
      if (log->news.size() == 1) wake();
    };
  }

  /// Those of one hub come in its own order.
  std::vector<TreeReport> take() {
    const std::lock_guard guard(log_->mutex);
    return std::exchange(log_->news, {});
  }

 private:
  struct Log {
    std::mutex mutex;
    std::vector<TreeReport> news;
  };

  std::shared_ptr<Log> log_ = std::make_shared<Log>();
};

}  // namespace troupe::detail::network
