#include "agents/text/token_feed.hpp"

namespace troupe::detail::text {

void TokenFeed::note(const Splice& change) {
  constexpr std::size_t most_changes = 1024;
  all_may_differ_ = all_may_differ_ || changes_.size() == most_changes;
  if (all_may_differ_) return;
  std::size_t start = change.start;
  std::size_t end = start + change.removed;
  const auto first = std::ranges::lower_bound(
      changes_, start, {}, [](const Splice& known) { return known.start + known.added; });
  const auto last = std::ranges::upper_bound(changes_, end, {}, &Splice::start);
  std::size_t removed = 0;
  std::size_t added = 0;
  for (const Splice& touched : std::span(first, last)) {
    start = std::min(start, touched.start);
    end = std::max(end, touched.start + touched.added);
    removed += touched.removed;
    added += touched.added;
  }
  for (Splice& later : std::span(last, changes_.end()))
    later.start += change.added - change.removed;
  changes_.insert(changes_.erase(first, last), {start, end - start - added + removed,
                                                end - start - change.removed + change.added});
}

std::vector<Edit> TokenFeed::send(std::size_t size, const Source& source, UndoRecord<Token>& undo) {
  if (std::exchange(all_may_differ_, false)) changes_ = {{0, sent_.size(), size}};
  std::vector<Edit> edits;
  for (const auto& [start, removed, added] : changes_)
    replace(start, removed, source(start, start + added), undo, edits);
  changes_.clear();
  return edits;
}

std::vector<Edit> TokenFeed::send_instead(const std::vector<Token>& tokens,
                                          UndoRecord<Token>& undo) {
  all_may_differ_ = true;
  std::vector<Edit> edits;
  replace(0, sent_.size(), tokens, undo, edits);
  return edits;
}

void TokenFeed::restore(UndoRecord<Token>& undo) {
  all_may_differ_ = all_may_differ_ || !undo.empty();
  undo.restore(sent_);
}

void TokenFeed::replace(std::size_t start, std::size_t count, const std::vector<Token>& tokens,
                        UndoRecord<Token>& undo, std::vector<Edit>& edits) {
  const auto apply = [&](const Edit& edit) {
    undo.note(edit, sent_);
    edit.apply_to(sent_, edit.token);
    edits.push_back(edit);
  };
  const std::vector<Token> old = sent_.slice(start, start + count);
  const auto [head, removed, added] = difference(old, tokens);
  for (std::size_t i = head + removed; i-- > head + added;)
    apply({Edit::Kind::remove, start + i, {}});
  for (std::size_t i = head; i < head + added; ++i) {
    if (i >= head + removed) {
      apply({Edit::Kind::insert, start + i, tokens[i]});
    } else if (old[i] != tokens[i]) {
      apply({Edit::Kind::replace, start + i, tokens[i]});
    }
  }
}

}  // namespace troupe::detail::text
