#include "agents/network/tree_notifier.hpp"

namespace troupe::detail::network {

void TreeNotifier::deliver(const NetworkSentence& sentence) {
  for (const auto& [symbol, tree] : reports_.take()) {
    const Name name{symbol, tree.from, tree.to, tree.value};
    if (tree.anti) {
      hide(name);
    } else {
      show(name, sentence);
    }
  }
}

void TreeNotifier::follow_move(const NetworkSentence& sentence) {
  std::vector<Name> moved;
  for (const auto& [name, told] : shown_) {
    const auto [symbol, from, to, value] = name;
    if (sentence.offset(from) != told.from || sentence.offset(to) != told.to) moved.push_back(name);
  }
  for (const Name& name : moved) hide(name);
  for (const Name& name : moved) show(name, sentence);
}

void TreeNotifier::withdraw_all() noexcept {
  try {
    while (!shown_.empty()) hide(Name(shown_.begin()->first));
  } catch (...) {
    shown_.clear();  // the sentence has failed already, and that is what will be reported
  }
}

void TreeNotifier::show(const Name& name, const NetworkSentence& sentence) {
  const auto [symbol, from, to, value] = name;
  const auto& checker = sentence.context().checker;
  const TreeChange change{true, symbol, sentence.offset(from), sentence.offset(to),
                          checker ? (*checker->values())[value] : Value()};
  // A tree at a removed position is only waiting for its anti-message.
  if (change.from == none<std::uint32_t> || change.to == none<std::uint32_t>) return;
  shown_.emplace(name, change);
  watcher_(change);
}

void TreeNotifier::hide(const Name& name) {
  auto entry = shown_.extract(name);
  if (entry.empty()) return;
  entry.mapped().appeared = false;
  watcher_(entry.mapped());
}

}  // namespace troupe::detail::network
