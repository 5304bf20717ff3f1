#include "agents/text/error_recovery.hpp"

#include "agents/text/recovering_reader.hpp"

namespace troupe::detail::text {
namespace {

void add_repair(RecoveredText& text, AppliedRepair repair, const WordSource& source,
                const Lexicon& lexicon) {
  SyntaxError& error = text.errors.emplace_back(SyntaxError{.prefix = std::move(repair.expected)});
  if (!repair.error.is_end()) error.word = source.text_of(repair.error);
  error.prefix.length = text.words.size();

  text.words.resize(text.words.size() - repair.undone);
  text.tokens.resize(text.tokens.size() - repair.undone);
  for (const Word& word : repair.skipped) {
    check_length(text.words.size());
    text.edits.push_back({static_cast<std::uint32_t>(text.tokens.size()), none<Symbol>});
    text.words.push_back(source.text_of(word));
  }
  for (const Symbol symbol : repair.assumed) {
    check_length(text.tokens.size());
    text.edits.push_back({static_cast<std::uint32_t>(text.tokens.size()), symbol});
    text.tokens.push_back(lexicon.token_of(symbol));
  }
}

}  // namespace

RecoveredText recover_from_errors(const lr::Automaton& automaton,
                                  const Lazy<ShortestCompletions>& completions,
                                  WordSource& source) {
  PrefixRecognizer recognizer(automaton);
  RecoveringReader reader(recognizer, completions, source, recognizer.empty_prefix(), 0);
  for (RecoveredText text;;) {
    if (recognizer.is_full()) reader.collect_garbage();
    const RecoveringReader::Outcome outcome = reader.read();
    if (outcome == RecoveringReader::Outcome::end) return text;
    if (outcome == RecoveringReader::Outcome::error) {
      add_repair(text, reader.repair(), source, automaton.language().lexicon);
      continue;
    }
    check_length(std::max(text.words.size(), text.tokens.size()));
    text.words.push_back(source.text_of(reader.last().word));
    text.tokens.push_back(reader.last().word.token);
  }
}

}  // namespace troupe::detail::text
