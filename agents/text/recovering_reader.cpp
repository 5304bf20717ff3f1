#include "agents/text/recovering_reader.hpp"

#include "agents/text/prefix_expectation.hpp"

namespace troupe::detail::text {

RecoveringReader::Outcome RecoveringReader::read() {
  if (history_.size() == 2 * history_length)
    history_.erase(history_.begin(), history_.begin() + history_length);
  PrefixExpectation parser(recognizer_, prefix_);
  const Word word = source_.next(at_, parser);
  history_.push_back({prefix_, at_, word});
  if (word.is_end()) return parser.takes(Token::nothing) ? Outcome::end : Outcome::error;
  if (parser.after(word.token) == none<Prefix>) return Outcome::error;
  prefix_ = parser.after(word.token);
  at_ = word.end;
  return Outcome::word;
}

AppliedRepair RecoveringReader::repair(WordSource& view, Ending ending) {
  const auto recent = std::span(history_).last(std::min(history_.size(), history_length));
  LocalRepair found = find_repair(recognizer_, completions_, view, recent, ending);
  AppliedRepair made{.error = last().word,
                     .expected = recognizer_.continuations(prefix_),
                     .undone = recent.size() - 1 - found.checkpoint,
                     .from = recent[found.checkpoint],
                     .assumed = std::move(found.assumed)};
  history_.clear();
  has_repaired_ = true;
  prefix_ = made.from.prefix;
  at_ = made.from.at;
  Expectation anything;
  for (std::size_t i = 0; i < found.skipped; ++i)
    at_ = made.skipped.emplace_back(i == 0 ? made.from.word : view.next(at_, anything)).end;
  for (const Symbol symbol : made.assumed)
    prefix_ = recognizer_.extend(prefix_, recognizer_.language().lexicon.token_of(symbol));
  return made;
}

void RecoveringReader::collect_garbage(std::vector<Prefix*> others) {
  others.push_back(&prefix_);
  for (Checkpoint& checkpoint : history_) others.push_back(&checkpoint.prefix);
  recognizer_.keep_only(others);
}

}  // namespace troupe::detail::text
