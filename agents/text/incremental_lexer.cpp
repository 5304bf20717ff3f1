#include "agents/text/incremental_lexer.hpp"

#include <fmt/format.h>

namespace troupe::detail::text {
namespace {

std::uint32_t narrow(std::size_t number) { return static_cast<std::uint32_t>(number); }

Segment word_segment(const Checkpoint& read, std::size_t reach) {
  return {narrow(read.word.end - read.at), narrow(read.word.end - read.word.start),
          narrow(reach - read.at), read.word.token, read.prefix};
}

/// Puts a repair in the place of the words that it undoes, which are the last of `segments`.
void add_repair(std::vector<Segment>& segments, AppliedRepair repair, std::size_t reach,
                const Lexicon& lexicon, bool is_deferred = false) {
  const std::size_t begin = repair.from.at;
  Segment made{.reach = narrow(reach - begin), .prefix = repair.from.prefix};
  const std::size_t kept = segments.size() - repair.undone;
  for (std::uint32_t offset = 0; const Segment& undone : std::span(segments).subspan(kept)) {
    made.reach = std::max(made.reach, offset + undone.reach);
    offset += undone.bytes;
  }
  segments.resize(kept);

  const auto shift = [&](Word& word) { word = {word.start - begin, word.end - begin, word.token}; };
  shift(repair.error);
  std::ranges::for_each(repair.skipped, shift);
  if (!repair.skipped.empty()) made.bytes = narrow(repair.skipped.back().end);
  std::vector<Token> assumed;
  for (const Symbol symbol : repair.assumed) assumed.push_back(lexicon.token_of(symbol));
  made.repair = std::make_shared<const Segment::Repair>(
      Segment::Repair{std::move(repair), std::move(assumed), is_deferred});
  segments.push_back(std::move(made));
}

std::size_t repair_bytes(const Segment& segment) {
  if (!segment.repair) return 0;
  const AppliedRepair& applied = segment.repair->applied;
  return sizeof(Segment::Repair) + heap_bytes(applied.expected.next) + heap_bytes(applied.skipped) +
         2 * heap_bytes(applied.assumed);
}

void check_words(std::size_t words, std::size_t most) {
  if (words > most)
    throw LengthError(
        fmt::format("the text is past the limit of {} words (the option max_words)", most));
}

}  // namespace

IncrementalLexer::IncrementalLexer(const Tokenizer& tokenizer, Tokens way, std::size_t most_words)
    : tokenizer_(tokenizer),
      way_(way == Tokens::all ? Tokens::lex : way),
      most_words_(most_words),
      lexed_(std::make_shared<LexedText>(
          LexedText{EditableText({!tokenizer.language().grammar.declarations().has_code_points,
                                  tokenizer.wants_crlf()})})) {
  if (!tokenizer.can_recover()) return;
  recognizer_.emplace(tokenizer.automaton({}));
  lexed_->segments.unsummarised(lexed_->segments.at(0)).prefix = recognizer_->empty_prefix();
}

std::size_t IncrementalLexer::bytes() const {
  return lexed_->text.bytes() + lexed_->segments.bytes() + repair_bytes_ +
         (recognizer_ ? recognizer_->bytes() : 0);
}

void IncrementalLexer::shrink_to_fit() {
  own().text.shrink_to_fit();
  lexed_->segments.shrink_to_fit();
  if (recognizer_) recognizer_->keep_only(prefixes());
}

LexedText& IncrementalLexer::own() {
  if (lexed_.use_count() > 1) lexed_ = std::make_shared<LexedText>(*lexed_);
  // Unlike reading the count, changing it waits for another thread's last use of its snapshot.
  return *std::shared_ptr<LexedText>(lexed_);
}

void IncrementalLexer::replace(std::size_t start, std::size_t end, std::string_view text) {
  LexedText& lexed = own();
  const Splice change = lexed.text.replace(start, end, text);
  if (change.removed == 0 && change.added == 0) return;
  auto& segments = lexed.segments;
  // An expression may also look at the byte before its segment.
  const Handle first = lexed.find_or_end(&SegmentSum::bytes, change.start);
  const Handle last = lexed.find_or_end(&SegmentSum::bytes, change.start + change.removed);
  std::size_t bytes = change.added;
  for (Handle at = last;; at = segments.previous(at)) {
    segments.modify(at, [&](Segment& segment) {
      bytes += segment.bytes;
      segment.bytes = at == first ? narrow(bytes - change.removed) : 0;
      segment.reach = 0;
    });
    if (at == first) break;
  }
  const std::size_t from = segments.index_of(first);
  for (;;) {
    const Handle earlier = lexed.find(&SegmentSum::reach, change.start);
    if (earlier == none<Handle> || segments.index_of(earlier) >= from) return;
    segments.modify(earlier, [](Segment& segment) { segment.reach = 0; });
  }
}

void IncrementalLexer::update(const std::function<void(const Splice&)>& tell, bool makes_sentence) {
  if (const std::size_t repairs = lexed_->total().repairs; makes_sentence && repairs > 0) {
    const Handle last = lexed_->find(&SegmentSum::repairs, repairs - 1);
    if (lexed_->segments[last].repair->is_deferred)
      own().segments.modify(last, [](Segment& segment) { segment.reach = 0; });
  }
  while (lexed_->total().stale > 0) {
    const Handle stale = own().find(&SegmentSum::stale, 0);
    Run run{stale, makes_sentence};
    if (!recognizer_) {
      read_with_follower(run);
    } else if (!read_with_recovery(run, stale)) {
      run = {lexed_->history_start(stale), makes_sentence};
      read_with_recovery(run, stale);
    }
    tell(commit(std::move(run)));
  }
  check_words(lexed_->total().words, most_words_);
}

bool IncrementalLexer::read_with_recovery(Run& run, Handle stale) {
  const auto& old = lexed_->segments;
  WordSource words = source();
  words.record_visits();
  RecoveringReader reader(*recognizer_, tokenizer_.completions(), words, old[run.first].prefix,
                          begin_of(run.first));
  // If it has gone back for an error, the old segments are of no use until that is repaired.
  for (std::size_t next_comparison = run.first == stale ? 0 : SIZE_MAX;;) {
    if (recognizer_->is_full()) reader.collect_garbage(prefixes(run.segments));
    const RecoveringReader::Outcome outcome = reader.read();
    const bool is_error = outcome == RecoveringReader::Outcome::error;
    if (is_error) {
      if (!run.makes_sentence && defer_repair(run, reader.last(), words)) return true;
      if (!reader.has_history() && run.first == stale && lexed_->history_start(stale) != stale)
        return false;
      AppliedRepair repair = reader.repair();
      add_repair(run.segments, std::move(repair), words.take_reach(),
                 tokenizer_.language().lexicon);
      next_comparison = 0;
    } else {
      run.segments.push_back(word_segment(reader.last(), words.take_reach()));
      if (outcome == RecoveringReader::Outcome::end) return true;
    }
    check_words(run.segments.size() / 2, most_words_);
    if (run.segments.size() < next_comparison) continue;
    const Handle met = old_segment_at(reader.at(), stale, is_error);
    if (met == none<Handle>) {
      next_comparison = run.segments.size() + run.segments.size() / 16;
    } else if (recognizer_->are_equal(old[met].prefix, reader.prefix(), SIZE_MAX)) {
      run.last = met;
      return true;
    } else {
      // A comparison may go down through all the words before it.
      next_comparison = run.segments.size() + run.segments.size() / 4;
    }
  }
}

bool IncrementalLexer::defer_repair(Run& run, const Checkpoint& error, WordSource& words) {
  const std::string_view text = lexed_->text.normalised();
  const auto may_begin_word = [&](char byte) { return tokenizer_.tables().may_begin_word(byte); };
  Expectation anything;
  if (std::ranges::any_of(text.substr(error.word.end), may_begin_word) ||
      !words.next(error.word.end, anything).is_end())
    return false;
  AppliedRepair repair{error.word, recognizer_->continuations(error.prefix), 0, error};
  if (!error.word.is_end()) repair.skipped = {error.word};
  const std::size_t at = error.word.is_end() ? error.at : error.word.end;
  add_repair(run.segments, std::move(repair), text.size() + 1, tokenizer_.language().lexicon, true);
  // Without a prefix, no later reading stops at this end.
  run.segments.push_back(word_segment(
      {none<Prefix>, at, {text.size(), text.size(), Token::nothing}}, text.size() + 1));
  return true;
}

void IncrementalLexer::read_with_follower(Run& run) {
  const SegmentSum before = lexed_->segments.before(run.first);
  std::vector<Token> tokens;
  DeferredFollower parser([&] {
    const std::vector<Token> earlier = lexed_->tokens(0, before.tokens);
    tokens.insert(tokens.begin(), earlier.begin(), earlier.end());
    return tokenizer_.follower_of(tokens);
  });
  WordSource words = source();
  words.record_visits();
  for (std::size_t at = before.bytes; run.last == none<Handle>;) {
    const Word word = words.next(at, parser);
    run.segments.push_back(word_segment({none<Prefix>, at, word}, words.take_reach()));
    run.segments.back().needs_all_before = parser.take_was_asked();
    if (word.is_end()) return;
    check_words(run.segments.size(), most_words_);
    tokens.push_back(word.token);
    run.last = old_segment_at(at = word.end, run.first, false);
  }
}

Handle IncrementalLexer::old_segment_at(std::size_t offset, Handle stale, bool after_repair) const {
  const auto& old = lexed_->segments;
  const Handle met = lexed_->find_or_end(&SegmentSum::bytes, offset);
  if (old[met].reach == 0) return none<Handle>;
  const SegmentSum before = old.before(met);
  const std::size_t index = old.index_of(met);
  if (before.bytes != offset || index <= old.index_of(stale) ||
      before.needs_all_before < lexed_->total().needs_all_before)
    return none<Handle>;
  // A repair has looked at the words before it, back to the repair before.
  const Handle repair = lexed_->find(&SegmentSum::repairs, before.repairs);
  const bool is_clear = repair == none<Handle> || (after_repair && old[old.previous(met)].repair) ||
                        old.index_of(repair) - index >= RecoveringReader::history_length;
  return is_clear ? met : none<Handle>;
}

std::vector<Prefix*> IncrementalLexer::prefixes(std::span<Segment> fresh) {
  auto& old = own().segments;
  std::vector<Prefix*> all;
  for (Handle at = old.at(0); at != none<Handle>; at = old.next(at))
    all.push_back(&old.unsummarised(at).prefix);
  for (Segment& segment : fresh) all.push_back(&segment.prefix);
  return all;
}

Splice IncrementalLexer::commit(Run run) {
  auto& segments = lexed_->segments;
  const std::size_t index = segments.index_of(run.first);
  Splice tokens{segments.before(run.first).tokens, 0, 0};
  std::size_t count = 0;
  std::size_t bytes = repair_bytes_;
  for (Handle at = run.first; at != run.last; at = segments.next(at), ++count) {
    tokens.removed += SegmentSum::of(segments[at]).tokens;
    bytes -= repair_bytes(segments[at]);
  }
  for (const Segment& segment : run.segments) {
    tokens.added += SegmentSum::of(segment).tokens;
    bytes += repair_bytes(segment);
  }
  segments.splice(index, count, std::move(run.segments));
  repair_bytes_ = bytes;
  return tokens;
}

Completion IncrementalLexer::complete(std::size_t offset) {
  const Completer completer(tokenizer_, lexed_->text.normalised().substr(0, offset), way_);
  const Handle first = lexed_->find(&SegmentSum::reach, completer.name_start());
  if (!recognizer_)
    return completer.follow(lexed_->tokens(0, lexed_->segments.before(first).tokens),
                            begin_of(first));
  if (recognizer_->is_full()) recognizer_->keep_only(prefixes());
  const Handle earliest = lexed_->history_start(first);
  const auto from = [&](Handle segment) {
    return completer.recognize(*recognizer_, lexed_->segments[segment].prefix, begin_of(segment),
                               segment == earliest);
  };
  const std::optional<Completion> found = from(first);
  return found ? *found : *from(earliest);
}

bool IncrementalLexer::ends_inside_word() {
  const std::string_view text = lexed_->text.normalised();
  const Handle first = lexed_->find(&SegmentSum::reach, text.size());
  return lexed_->segments.before(first).repairs == 0 &&
         Completer(tokenizer_, text, way_)
             .reaches_open_word(*recognizer_, lexed_->segments[first].prefix, begin_of(first));
}

}  // namespace troupe::detail::text
