// The recogniser of viable prefixes and the shortest completions, against the reference.

#include <doctest/doctest.h>

#include "agents/text/shortest_completion.hpp"
#include "base/limits/budget.hpp"
#include "tests/support/reference.hpp"
#include "troupe/interrupt.hpp"

namespace recognizer_test {

using namespace troupe::testing;
using text::Prefix;

bool has_completion(const Grammar& grammar, Words words, std::size_t length) {
  if (length == 0) return Reference(grammar, words).count() != "0";
  words.emplace_back();
  return std::ranges::any_of(Words{"a", "b", "c"}, [&](const std::string& word) {
    words.back() = word;
    return has_completion(grammar, words, length - 1);
  });
}

TEST_CASE("prefixes, next words and completions of random sentences are exact") {
  unsigned completed = 0;
  for (unsigned seed = 0; seed < scaled(600); ++seed) {
    Random random(seed);
    const std::string rules = random.grammar();
    const auto language = language_of(rules);
    const Grammar& grammar = language->grammar;
    if (!language->analysis.productive(grammar.start())) continue;
    Words words = random.sentence(grammar, 5);
    words.resize(random.below(words.size() + 1));
    CAPTURE(rules);
    CAPTURE(joined(words));

    const lr::Automaton automaton(*language, lr::AttachmentFlags::without);
    text::PrefixRecognizer recognizer(automaton);
    Prefix prefix = recognizer.empty_prefix();
    std::size_t length = 0;
    for (const Token token : tokens_of(*language, words)) {
      if (recognizer.extend(prefix, token) == none<Prefix>) break;
      prefix = recognizer.extend(prefix, token);
      if (random.chance(50)) recognizer.keep_only(std::array{&prefix});
      ++length;
    }
    const auto [viable, next] = Reference::viable_prefix(grammar, words);
    REQUIRE(length == viable);
    words.resize(length);
    const ViablePrefix found = recognizer.continuations(prefix);
    CHECK(names_of(grammar, found.next) == next);
    CHECK(found.may_end == has_completion(grammar, words, 0));
    CHECK(recognizer.is_sentence(prefix) == found.may_end);

    const Words rest = names_of(
        grammar,
        text::ShortestCompletions(recognizer.states().items()).of(recognizer, prefix, 100));
    if (rest.size() > 3) continue;
    for (std::size_t fewer = 0; fewer < rest.size(); ++fewer)
      CHECK(!has_completion(grammar, words, fewer));
    words.insert(words.end(), rest.begin(), rest.end());
    CHECK(has_completion(grammar, words, 0));
    if (!rest.empty()) ++completed;
  }
  CHECK(completed > scaled(60));
}

/// Returns whether `work` has polled its budget so often, and was then stopped.
bool is_stopped_at(std::int64_t poll, const std::function<void()>& work) {
  const troupe::InterruptCheck check([] { return true; });
  meter.polls_left = poll;
  try {
    work();
    return false;
  } catch (const troupe::CancelledError&) {
    return true;
  }
}

TEST_CASE("work that is stopped at any step leaves all prefixes as they were") {
  const auto language = language_of("S -> 'x' A 'y' | 'z' 'w'\nA -> A A | 'a'");
  const lr::Automaton automaton(*language, lr::AttachmentFlags::without);
  for (const bool collects : {false, true}) {
    std::int64_t poll = 0;
    for (bool stopped = true; stopped; ++poll) {
      text::PrefixRecognizer recognizer(automaton);
      const auto read = [&](std::string_view text) {
        Prefix prefix = recognizer.empty_prefix();
        for (const Token token : tokens_of(*language, words_of(text)))
          prefix = recognizer.extend(prefix, token);
        return prefix;
      };
      Prefix ambiguous = read("x a a a a a a");
      Prefix plain = read("z");
      stopped = is_stopped_at(poll, [&] {
        if (collects) return recognizer.keep_only(std::array{&plain, &ambiguous});
        recognizer.continuations(ambiguous);
      });
      CHECK(names_of(language->grammar, recognizer.continuations(plain).next) == Words{"w"});
      CHECK(names_of(language->grammar, recognizer.continuations(ambiguous).next) ==
            Words{"a", "y"});
    }
    CHECK(poll > 10);
  }
}

}  // namespace recognizer_test
