// Tells a session's observer which trees have appeared in the forest of a left-to-right parser, and
// which an edit has withdrawn.

#pragma once

#include <algorithm>
#include <vector>

#include "agents/engine/sentence_parser.hpp"
#include "forest/model/values.hpp"

namespace troupe::detail {

class TreeNotifier {
 public:
  explicit TreeNotifier(TreeWatcher watcher) : watcher_(std::move(watcher)) {}

  /// The forest was cut back to `size` nodes.
  void note_size(std::size_t size) { known_ = std::min(known_, size); }

  /// `span_of` gives the `Span` of a node, or nothing for one that is not to be shown.
  void notify(const Forest& forest, auto span_of) {
    withdraw_from(known_);
    while (known_ < forest.node_count()) {
      const auto id = id_at<NodeId>(known_++);
      const Forest::Node& node = forest.node(id);
      const auto span = span_of(id);
      if (!span) continue;
      const Value value = forest.values ? (*forest.values)[node.value] : Value();
      shown_.push_back({id, {true, node.symbol, span->from, span->to, value}});
      watcher_(shown_.back().change);
    }
  }

  /// For a sentence that has failed.
  void withdraw_all() noexcept {
    try {
      withdraw_from(0);
    } catch (...) {
      shown_.clear();  // the first failure is what will be reported
    }
  }

 private:
  struct Shown {
    NodeId node;
    TreeChange change;
  };

  void withdraw_from(std::size_t first) {
    while (!shown_.empty() && raw(shown_.back().node) >= first) {
      TreeChange change = std::move(shown_.back().change);
      shown_.pop_back();
      change.appeared = false;
      watcher_(change);
    }
  }

  TreeWatcher watcher_;
  std::size_t known_ = 0;  // leading nodes that the watcher has heard of
  std::vector<Shown> shown_;
};

}  // namespace troupe::detail
