#include "agents/text/lexed_text.hpp"

namespace troupe::detail::text {
namespace {

Word moved(const Word& word, std::size_t by) {
  return {word.start + by, word.end + by, word.token};
}

/// Of a segment that begins at `begin`.
Word word_in(const Segment& segment, std::size_t begin, std::size_t index) {
  if (segment.repair) return moved(segment.repair->applied.skipped[index], begin);
  return {begin + segment.bytes - segment.word_bytes, begin + segment.bytes, segment.token};
}

/// Gives `visit` each segment, and the sum of those before it.
void each_segment(const LexedText& lexed, auto visit) {
  SegmentSum before;
  for (Handle at = lexed.segments.at(0); at != none<Handle>; at = lexed.segments.next(at)) {
    poll_budget();
    visit(lexed.segments[at], before);
    before = before + SegmentSum::of(lexed.segments[at]);
  }
}

}  // namespace

Handle LexedText::find_or_end(Unit unit, std::size_t number) const {
  const Handle found = find(unit, number);
  return found != none<Handle> ? found : segments.at(segments.size() - 1);
}

Handle LexedText::history_start(Handle segment) const {
  const std::size_t index = segments.index_of(segment);
  const std::size_t repairs = segments.before(segment).repairs;
  const std::size_t after_repair =
      repairs == 0 ? 0 : segments.index_of(find(&SegmentSum::repairs, repairs - 1)) + 1;
  return segments.at(
      std::max(after_repair, index - std::min(index, RecoveringReader::history_length)));
}

Word LexedText::word(std::size_t index) const {
  const Handle segment = find(&SegmentSum::words, index);
  const SegmentSum before = segments.before(segment);
  return word_in(segments[segment], before.bytes, index - before.words);
}

std::size_t LexedText::word_after(std::size_t typed_offset) const {
  const std::size_t offset = text.normalised_offset(typed_offset);
  const Handle segment = find_or_end(&SegmentSum::bytes, offset);
  const SegmentSum before = segments.before(segment);
  std::size_t index = before.words;
  if (const auto& repair = segments[segment].repair) {
    const std::vector<Word>& skipped = repair->applied.skipped;
    const auto found = std::ranges::upper_bound(skipped, offset - before.bytes, {}, &Word::end);
    index += static_cast<std::size_t>(found - skipped.begin());
  }
  // The byte may be in an accent or a line end that the word before has taken in.
  return index > 0 && text.typed_offset(word(index - 1).end) > typed_offset ? index - 1 : index;
}

std::size_t LexedText::tokens_before_word(std::size_t index) const {
  return segments.before(find_or_end(&SegmentSum::words, index)).tokens;
}

std::size_t LexedText::words_before_token(std::size_t index) const {
  const Handle segment = find_or_end(&SegmentSum::tokens, index);
  const auto& repair = segments[segment].repair;
  return segments.before(segment).words + (repair ? repair->applied.skipped.size() : 0);
}

std::size_t LexedText::words_of_tokens(std::size_t count) const {
  if (count == 0) return 0;
  const Handle segment = find(&SegmentSum::tokens, count - 1);
  return segments.before(segment).words + SegmentSum::of(segments[segment]).words;
}

std::pair<Word, ViablePrefix> LexedText::error(std::size_t number) const {
  const Handle segment = find(&SegmentSum::repairs, number);
  const SegmentSum before = segments.before(segment);
  const AppliedRepair& repair = segments[segment].repair->applied;
  ViablePrefix prefix = repair.expected;
  prefix.length = before.words + repair.undone;
  return {moved(repair.error, before.bytes), std::move(prefix)};
}

std::vector<Token> LexedText::tokens(std::size_t from, std::size_t to) const {
  if (from == to) return {};
  Handle at = find(&SegmentSum::tokens, from);
  const std::size_t earlier = from - segments.before(at).tokens;
  std::vector<Token> found;
  for (; found.size() < earlier + to - from; at = segments.next(at)) {
    const Segment& segment = segments[at];
    if (segment.is_word()) found.push_back(segment.token);
    if (segment.repair)
      found.insert(found.end(), segment.repair->assumed.begin(), segment.repair->assumed.end());
  }
  found.erase(found.begin(), found.begin() + static_cast<std::ptrdiff_t>(earlier));
  found.resize(to - from);
  return found;
}

std::vector<Token> LexedText::unrepaired_tokens() const {
  std::vector<Token> found;
  each_segment(*this, [&](const Segment& segment, const SegmentSum& /*before*/) {
    for (std::size_t i = 0; i < SegmentSum::of(segment).words; ++i)
      found.push_back(word_in(segment, 0, i).token);
  });
  return found;
}

RecoveredText LexedText::recovered(std::string_view copy) const {
  const auto view = [&](const Word& word) {
    return copy.substr(word.start, word.end - word.start);
  };
  RecoveredText made;
  made.words.reserve(total().words);
  each_segment(*this, [&](const Segment& segment, const SegmentSum& before) {
    const SegmentSum own = SegmentSum::of(segment);
    for (std::size_t i = 0; i < own.words; ++i)
      made.words.push_back(view(word_in(segment, before.bytes, i)));
    if (!segment.repair) return;
    auto [word, prefix] = error(before.repairs);
    made.errors.push_back({word.is_end() ? std::nullopt : std::optional(view(word)), prefix});
    made.edits.insert(made.edits.end(), own.words, {before.tokens, none<Symbol>});
    for (std::uint32_t at = before.tokens; const Symbol symbol : segment.repair->applied.assumed)
      made.edits.push_back({at++, symbol});
  });
  return made;
}

}  // namespace troupe::detail::text
