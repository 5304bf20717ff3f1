// A grammar, and after a ¶ a text for it. Every way to cut the text keeps its words in order, and
// error recovery makes a sentence of it.
#include <algorithm>
#include <string>
#include <string_view>
#include <vector>

#include "agents/text/tokenizer.hpp"
#include "base/text/text_positions.hpp"
#include "grammar/precedence/precedence.hpp"
#include "tests/fuzz/target.hpp"

namespace troupe::fuzzing {
namespace {

void check_words(const std::vector<std::string_view>& words, std::string_view text) {
  const char* at = text.data();
  for (const std::string_view word : words) {
    insist(!word.empty() && word.data() >= at);
    at = word.data() + word.size();
  }
  insist(at <= text.data() + text.size());
}

bool is_sentence(const Language& language, const std::vector<Token>& tokens) {
  const auto engine = choose_engine("glr", language.grammar).compile({language});
  const auto parser = engine->make_parser({});
  parser->parse(tokens);
  run_to_end(*parser);
  return !parser->forest().roots.empty();
}

}  // namespace

void take(std::string_view bytes) {
  const std::size_t mark = std::min(bytes.find("¶"), bytes.size());
  const Language language(
      with_precedence(read_grammar(LineReader::of_text(bytes.substr(0, mark), "g"))),
      {.ignore_case = bytes.size() % 4 == 0});
  std::string typed;
  const std::string text =
      LineReader::of_text(bytes.substr(std::min(mark + 2, bytes.size()), 60), "t").rest(typed);
  const TextPositions positions(text, typed);
  for (std::size_t at = 0; at < text.size(); ++at)
    insist(positions.typed_offset(at) <= positions.typed_offset(at + 1));

  const Budget::Limits limits{.seconds = 2};
  const ScopedBudget budget(limits);
  const text::Tokenizer tokenizer(language);
  for (const Tokens way : {Tokens::words, Tokens::chars, Tokens::lex}) {
    std::vector<std::string_view> words;
    const std::vector<Token> tokens = tokenizer.cut(text, way, &words);
    check_words(words, text);
    const text::RecoveredText recovered = tokenizer.recover(text, way);
    check_words(recovered.words, text);
    insist(recovered.errors.empty() == is_sentence(language, tokens));
    insist(is_sentence(language, recovered.tokens));
  }
  check_words(tokenizer.lattice(text).words, text);
}

}  // namespace troupe::fuzzing
