// Notifies a `TreeWatcher` of each partial tree that appears or is withdrawn, with word offsets in
// place of the network's positions.
//
// A tree is withdrawn with the span that it appeared with. When an edit moves a tree that stays, it
// is withdrawn and appears again, so what the watcher has been told always adds up to the truth.

#pragma once

#include <map>
#include <tuple>

#include "agents/network/network_sentence.hpp"
#include "agents/network/tree_reports.hpp"

namespace troupe::detail::network {

class TreeNotifier {
 public:
  TreeNotifier(TreeWatcher watcher, Waker wake)
      : watcher_(std::move(watcher)), wake_(std::move(wake)) {}

  decltype(SentenceContext::report) reporter() const { return reports_.reporter(wake_); }
  /// Passes on what the hubs have reported since the last call.
  void deliver(const NetworkSentence& sentence);
  /// For after an edit that has changed the offsets of later words.
  void follow_move(const NetworkSentence& sentence);
  /// For a sentence that has failed.
  void withdraw_all() noexcept;

 private:
  using Name = std::tuple<Symbol, Position, Position, ValueId>;

  void show(const Name& name, const NetworkSentence& sentence);
  void hide(const Name& name);

  TreeWatcher watcher_;
  Waker wake_;
  TreeReports reports_;
  std::map<Name, TreeChange> shown_;
};

}  // namespace troupe::detail::network
